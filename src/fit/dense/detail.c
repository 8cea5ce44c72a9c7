#include "fit/dense/detail.h"

#include "measure/likeness/likeness.h"
#include "model/dense/bands.h"

/* Each choice is heard for about this long, under as many seeds as that takes. */
static const double heard_seconds = 2.5, most_seeds = 6;

/* A steady sound's choices differ by less than one seed's luck. */
enum { STEADY_SEEDS = 4 };

/* What a window that only one of the two sounds is heard in counts as, in dB. */
static const double unheard_db = 0.5;

/* Shaken things collide, however smooth they sound, so that `objects` always has an effect. */
static const double least_shaken_grain = 0.2;

/* A mode is a pure tone, unless a width is better by this much. */
static const double width_handicap_db = 0.25;

static const double swell_window_seconds = 0.25, most_swell_db = 6;

typedef bool (*RippleMeasure)(Wave wave, Ripple *ripple);

typedef struct {
    const Trial *trial;
    RippleMeasure measure;
    Ripple real;
    Wave wave;
    size_t seeds;
    Candidate candidate;
    bool has_failed;
} Judge;

/* For each octave: how far a choice is from the take, and the two values that it stands for. */
typedef struct {
    double misses_db[RIPPLE_OCTAVES], values[2][RIPPLE_OCTAVES];
} Choice;

static Judge judge_start(const Trial *trial, RippleMeasure measure) {
    Wave take = trial->strength->wave;
    size_t frames = smaller(take.frames, wave_frames_of(take, GRID_SECONDS));
    Judge judge = {trial, measure, .wave = wave_new(frames, take.rate)};
    judge.seeds = (size_t)clamp(heard_seconds / wave_seconds(judge.wave),
                                trial->texture->is_steady ? STEADY_SEEDS : 1, most_seeds);
    judge.has_failed = !judge.wave.samples || !measure(wave_part(take, 0, frames), &judge.real);
    return judge;
}

static bool judge_finish(Judge *judge) {
    free(judge->wave.samples);
    candidate_free(&judge->candidate);
    return !judge->has_failed;
}

static void add_misses(const Ripple *real, const Ripple *made, double misses_db[RIPPLE_OCTAVES]) {
    for (size_t w = 0; w < RIPPLE_WINDOWS; w++)
        for (size_t o = 0; o < RIPPLE_OCTAVES; o++) {
            double a = real->amounts[w][o], b = made->amounts[w][o];
            misses_db[o] += isnan(a) ? 0 : isnan(b) ? unheard_db : fabs(a - b);
        }
}

/* Hears the trial as it now stands, and gives each octave of `best` these values if they are
 * better by more than the handicap. */
static void consider(Judge *judge, double first, double second, double handicap_db, Choice *best) {
    double misses_db[RIPPLE_OCTAVES] = {};
    trial_candidate(judge->trial, TRIAL_WHOLE, &judge->candidate);
    for (uint64_t seed = 0; seed < judge->seeds && !judge->has_failed; seed++) {
        Ripple made;
        Audition audition = {judge->trial->kernels, 0, seed};
        judge->has_failed = !candidate_render(&judge->candidate, audition, judge->wave) ||
                            !judge->measure(judge->wave, &made);
        if (!judge->has_failed)
            add_misses(&judge->real, &made, misses_db);
    }
    for (size_t o = 0; o < RIPPLE_OCTAVES; o++) {
        double miss_db = misses_db[o] / (double)judge->seeds + handicap_db;
        if (miss_db < best->misses_db[o]) {
            best->misses_db[o] = miss_db;
            best->values[0][o] = first;
            best->values[1][o] = second;
        }
    }
}

static Choice no_choice(void) {
    Choice choice = {};
    for (size_t o = 0; o < RIPPLE_OCTAVES; o++)
        choice.misses_db[o] = INFINITY;
    return choice;
}

static void fill(double values[DENSE_BANDS], double value) {
    for (size_t b = 0; b < DENSE_BANDS; b++)
        values[b] = value;
}

/* An octave in which the take is not heard takes the nearest that is. */
static void spread_over_bands(const Ripple *real, const double octaves[RIPPLE_OCTAVES],
                              double bands[DENSE_BANDS]) {
    for (size_t b = 0; b < DENSE_BANDS; b++) {
        double place = maths_log2(band_place_hz((double)b + 0.5) / RIPPLE_LOWEST_HZ), nearest = 99;
        for (size_t o = 0; o < RIPPLE_OCTAVES; o++) {
            double distance = fabs(place - (double)o - 0.5);
            bool is_heard = false;
            for (size_t w = 0; w < RIPPLE_WINDOWS; w++)
                is_heard |= !isnan(real->amounts[w][o]);
            distance += is_heard ? 0 : 50;
            bands[b] = distance < nearest ? octaves[o] : bands[b];
            nearest = fmin(nearest, distance);
        }
    }
}

/* A bell's partial has no hiss round it, though that may be too faint for the ripple to show. */
static void keep_pure(FittedNote *note) {
    for (size_t b = 0; b < DENSE_BANDS; b++)
        if (note->is_pure[b]) {
            note->tone[b] = 1;
            note->widths_hz[b] = 0;
        }
}

bool detail_fit_ring(FittedNote *note, const Trial *trial) {
    /* The modes' share, and their width in Hz. */
    static const double choices[][2] = {{0, 0},    {0.25, 0},  {0.5, 0},   {0.7, 0},  {0.85, 0},
                                        {0.97, 0}, {0.7, 2},   {0.97, 2},  {0.5, 10}, {0.97, 8},
                                        {0.6, 40}, {0.97, 30}, {0.97, 100}};
    Judge judge = judge_start(trial, ripple_ring);
    Choice best = no_choice();
    for (size_t c = 0; c < COUNT_OF(choices) && note->mode_count > 0; c++) {
        fill(note->tone, choices[c][0]);
        fill(note->widths_hz, choices[c][1]);
        keep_pure(note);
        /* Grain is in the noise alone, so a sound that is not struck keeps some if it can. */
        double handicap_db = trial->texture->is_pitched ? 0 : 0.3 * choices[c][0];
        handicap_db += choices[c][1] > 0 ? width_handicap_db : 0;
        consider(&judge, choices[c][0], choices[c][1], handicap_db, &best);
    }
    spread_over_bands(&judge.real, best.values[0], note->tone);
    spread_over_bands(&judge.real, best.values[1], note->widths_hz);
    keep_pure(note);
    return judge_finish(&judge);
}

static double total_miss_db(const Choice *choice) {
    double sum = 0;
    for (size_t o = 0; o < RIPPLE_OCTAVES; o++)
        sum += choice->misses_db[o];
    return sum;
}

typedef struct {
    double objects, decay_seconds, range_db;
} GrainKind;

static void use_kind(Texture *texture, GrainKind kind) {
    texture->objects = kind.objects;
    texture->collision_decay_seconds = kind.decay_seconds;
    texture->grain_range_db = kind.range_db;
}

bool detail_fit_grain(FittedNote *note, Texture *texture, const Trial *trial) {
    /* A hit has no grain so rare and loud that it would be an outlier; a steady sound may. */
    static const GrainKind hits[] = {{40, 0.003, 12}, {24, 0.012, 12}, {12, 0.05, 10}};
    static const GrainKind flows[] = {{48, 0.005, 15}, {24, 0.016, 15}, {8, 0.06, 15},
                                      {24, 0.008, 26}, {12, 0.03, 24},  {4, 0.016, 22}};
    static const double depths[] = {0.4, 0.7, 0.9, 0.99};
    bool is_steady = trial->texture->is_steady;
    const GrainKind *kinds = is_steady ? flows : hits;
    size_t count = !texture ? 1 : is_steady ? COUNT_OF(flows) : COUNT_OF(hits), chosen = 0;
    Judge judge = judge_start(trial, ripple_grain);
    Choice plain = no_choice(), best = plain;
    double least = trial->texture->is_pitched ? 0 : least_shaken_grain;
    fill(note->grain, least);
    consider(&judge, least, 0, 0, &plain);
    for (size_t k = 0; k < count; k++) {
        Choice choice = plain;
        if (texture)
            use_kind(texture, kinds[k]);
        for (size_t d = 0; d < COUNT_OF(depths); d++) {
            fill(note->grain, depths[d]);
            consider(&judge, depths[d], 0, 0.1 * depths[d], &choice);
        }
        chosen = total_miss_db(&choice) < total_miss_db(&best) ? k : chosen;
        best = chosen == k ? choice : best;
    }
    if (texture)
        use_kind(texture, kinds[chosen]);
    spread_over_bands(&judge.real, best.values[0], note->grain);
    return judge_finish(&judge);
}

/* The variance of the level from one window to another. Each window's level is the mean of its
 * parts' levels, so that one loud crack is no swell. Negative when memory runs out. */
static double drift_of(Wave wave) {
    enum { PARTS = 10 };
    Wave power = wave_power(wave, wave_frames_of(wave, swell_window_seconds / PARTS));
    double sum = 0, squares = 0, count = 0;
    for (size_t first = 0; power.samples && first + PARTS < power.frames; first += PARTS) {
        double db = 0;
        for (size_t i = first; i < first + PARTS; i++)
            db += db_of_amplitude(power.samples[i] + 1e-20) / 2 / PARTS;
        sum += db;
        squares += db * db;
        count++;
    }
    free(power.samples);
    return !power.samples ? -1 : count > 0 ? fmax(squares - sum * sum / count, 0) / count : 0;
}

bool detail_fit_swell(Texture *texture, const Trial *trial) {
    Wave wave = wave_new(trial->strength->wave.frames, ANALYSIS_RATE);
    Candidate candidate = {};
    trial_candidate(trial, TRIAL_WHOLE, &candidate);
    bool ok = wave.samples && candidate_render(&candidate, (Audition){trial->kernels}, wave);
    double real = ok ? drift_of(trial->strength->wave) : -1, made = ok ? drift_of(wave) : -1;
    texture->swell_db = fmin(sqrt(fmax(real - made, 0)), most_swell_db);
    candidate_free(&candidate);
    free(wave.samples);
    return real >= 0 && made >= 0;
}
