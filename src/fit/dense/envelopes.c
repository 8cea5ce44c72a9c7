#include "fit/dense/envelopes.h"

#include "fit/dense/knots.h"
#include "fit/dense/tail.h"
#include "model/dense/bands.h"

/* A steady sound, when it is struck, dies away in this time. */
static const double steady_decay_seconds = 0.3;

/* The start is short and has narrow cells, so it is heard under more seeds. */
static const double start_seconds = 0.25, start_renders = 10, heard_seconds = 5;

/* A correction counts half when it rests on this many independent values. */
static const double half_trust_values = 3;

/* Neighbouring bands of a click add in amplitude, so it has about a quarter more than this. */
static const double click_share = 0.65, shortest_click_seconds = 0.0012;

static const double most_correction = 4, most_cut = 1e-2, most_lift = 16;

static void measure_steady(FittedStrength *strength, const FilterBank *bank) {
    Contours *wanted = &strength->wanted;
    *wanted = (Contours){2, {0, steady_decay_seconds}};
    filter_bank_mean(bank, 0, wave_seconds(strength->wave), wanted->powers[0]);
    for (size_t b = 0; b < DENSE_BANDS; b++)
        wanted->powers[1][b] = wanted->powers[0][b] * 1e-6;
    strength->decay_seconds = steady_decay_seconds;
}

/* Makes the partials' sound. */
static Wave render_partials(FittedStrength *strength, const Trial *trial) {
    Wave wave = wave_new(strength->wave.frames, ANALYSIS_RATE);
    Candidate candidate = {};
    strength->decay_seconds = 1;
    strength->given = (Contours){2, {0, 0.001}};
    trial_candidate(trial, TRIAL_PARTIALS, &candidate);
    if (wave.samples && !candidate_render(&candidate, (Audition){trial->kernels}, wave)) {
        free(wave.samples);
        wave.samples = nullptr;
    }
    candidate_free(&candidate);
    return wave;
}

/* The bands add to the partials in power, and the remainder in amplitude, so the two may disagree.
 * Where the partials are most of the sound, their difference from it is mostly chance. */
static void share_out(Contours *wanted, const Contours *whole, const Contours *partials) {
    for (size_t k = 0; k < wanted->count; k++)
        for (size_t b = 0; b < DENSE_BANDS; b++) {
            double left = fmin(wanted->powers[k][b], whole->powers[k][b]);
            wanted->powers[k][b] =
                clamp(whole->powers[k][b] - partials->powers[k][b], left / 4, 1.5 * left);
        }
}

/* The wanted power at a time. */
static double wanted_at(const Contours *wanted, size_t b, double seconds) {
    size_t k = 0;
    while (k + 2 < wanted->count && wanted->times[k + 1] <= seconds)
        k++;
    double way = (seconds - wanted->times[k]) / (wanted->times[k + 1] - wanted->times[k]);
    return lerp(wanted->powers[k][b], wanted->powers[k + 1][b], fmin(way, 1));
}

static double click_length_seconds(size_t b) {
    return shortest_click_seconds + 0.7 / (band_place_hz((double)b + 1) - band_place_hz((double)b));
}

/* A contact is one impulse, whose spectrum is smooth and the same each time, where a burst of noise
 * would have holes at random. It gets what a band has in its filter's own time, and above what the
 * band had before. */
static void take_click(FittedStrength *strength) {
    enum { POINTS = 8 };
    const Contours *wanted = &strength->wanted;
    double start = strength->delay_seconds;
    for (size_t b = 0; b < DENSE_BANDS; b++) {
        double seconds = click_length_seconds(b), mean = 0;
        for (int i = 0; i < POINTS; i++)
            mean += wanted_at(wanted, b, start + seconds * (i + 0.5) / POINTS) / POINTS;
        double before = start > 2 * seconds ? wanted_at(wanted, b, start - seconds) : 0;
        double share = mean > before ? click_share * (1 - before / mean) : 0;
        strength->click_energies[b] = share * mean * seconds;
        for (size_t k = 0; k < wanted->count; k++)
            if (wanted->times[k] >= start && wanted->times[k] < start + seconds)
                strength->given.powers[k][b] *= 1 - share;
    }
}

static bool measure_hit(FittedStrength *strength, const Trial *trial, FilterBank *bank) {
    Wave take = strength->wave, wave = render_partials(strength, trial);
    Contours *wanted = &strength->wanted, *whole = malloc(2 * sizeof *whole);
    for (size_t n = 0; wave.samples && n < wave.frames; n++)
        wave.samples[n] = take.samples[n] - wave.samples[n];
    if (wave.samples)
        filter_bank_run(bank, wave);
    bool ok = wave.samples && whole && knots_choose(bank, wanted);
    if (ok) {
        Contours *partials = whole + 1;
        filter_bank_contours(bank, wanted);
        *whole = *partials = *wanted;
        for (size_t n = 0; n < wave.frames; n++)
            wave.samples[n] = take.samples[n] - wave.samples[n];
        filter_bank_run(bank, wave);
        filter_bank_contours(bank, partials);
        filter_bank_run(bank, take);
        filter_bank_contours(bank, whole);
        share_out(wanted, whole, partials);
        strength->decay_seconds = tail_decay_seconds(whole);
        tail_clean(bank, whole, strength->decay_seconds, wanted);
    }
    free(wave.samples);
    free(whole);
    return ok;
}

bool envelopes_measure(FittedStrength *strength, const Trial *trial) {
    FilterBank bank;
    bool ok = filter_bank_start(&bank, strength->wave.frames);
    if (ok && trial->texture->is_steady) {
        filter_bank_run(&bank, strength->wave);
        measure_steady(strength, &bank);
    } else {
        ok = ok && measure_hit(strength, trial, &bank);
    }
    strength->given = strength->wanted;
    if (ok && !trial->texture->is_steady)
        take_click(strength);
    filter_bank_free(&bank);
    return ok;
}

/* Renders of one length, and the sums of their powers at the points that lie within it. */
typedef struct {
    FilterBank bank;
    Wave wave;
    size_t renders, points;
} Hearing;

typedef struct {
    Hearing hearings[2];
    Contours heard, sums;
    double counts[MOST_FITTED_TIMES];
    uint64_t seed;
} Loop;

static bool start_hearing(Hearing *hearing, const Contours *wanted, double seconds,
                          double renders) {
    hearing->wave = wave_new((size_t)(seconds * ANALYSIS_RATE), ANALYSIS_RATE);
    hearing->renders = (size_t)renders;
    while (hearing->points < wanted->count &&
           wanted->times[smaller(hearing->points + 1, wanted->count - 1)] <= seconds)
        hearing->points++;
    return filter_bank_start(&hearing->bank, hearing->wave.frames) && hearing->wave.samples;
}

static bool hear(Loop *loop, Hearing *hearing, const Candidate *candidate, const Trial *trial) {
    for (size_t i = 0; i < hearing->renders; i++) {
        if (!candidate_render(candidate, (Audition){trial->kernels, 0, loop->seed++},
                              hearing->wave))
            return false;
        filter_bank_run(&hearing->bank, hearing->wave);
        if (trial->texture->is_steady)
            filter_bank_mean(&hearing->bank, 0, heard_seconds, loop->heard.powers[0]);
        else
            filter_bank_contours(&hearing->bank, &loop->heard);
        for (size_t k = 0; k < hearing->points; k++) {
            loop->counts[k]++;
            for (size_t b = 0; b < DENSE_BANDS; b++)
                loop->sums.powers[k][b] += loop->heard.powers[k][b];
        }
    }
    return true;
}

static void correct(FittedStrength *strength, const Loop *loop, bool is_steady) {
    const Contours *wanted = &strength->wanted;
    size_t last = wanted->count - 1;
    for (size_t b = 0; b < DENSE_BANDS; b++) {
        double width_hz = band_place_hz((double)b + 1) - band_place_hz((double)b);
        for (size_t k = 0; k <= last; k++) {
            size_t from = is_steady ? 0 : k;
            double seconds = (wanted->times[smaller(k + 1, last)] - wanted->times[k - (k > 0)]) / 2;
            double values = loop->counts[from] * (is_steady ? 1e3 : fmax(width_hz * seconds, 1));
            double heard = loop->sums.powers[from][b] / loop->counts[from];
            double ratio = clamp((wanted->powers[from][b] + 1e-30) / (heard + 1e-30),
                                 1 / most_correction, most_correction);
            double *given = &strength->given.powers[k][b];
            *given = clamp(*given * maths_pow(ratio, values / (values + half_trust_values)),
                           most_cut * wanted->powers[k][b], most_lift * wanted->powers[k][b]);
        }
    }
}

bool envelopes_correct(FittedStrength *strength, const Trial *trial, int rounds) {
    const Contours *wanted = &strength->wanted;
    bool is_steady = trial->texture->is_steady;
    double seconds = is_steady ? heard_seconds : wanted->times[wanted->count - 1] + HOP_SECONDS;
    Loop *loop = calloc(1, sizeof *loop);
    if (!loop)
        return false;
    size_t hearings = is_steady || seconds < 2 * start_seconds ? 1 : 2;
    bool ok =
        start_hearing(loop->hearings, wanted, seconds, clamp(heard_seconds / seconds, 1, 16)) &&
        (hearings == 1 || start_hearing(loop->hearings + 1, wanted, start_seconds, start_renders));
    Candidate candidate = {};
    loop->seed = 100 * (uint64_t)rounds;
    loop->heard = *wanted;
    for (int round = 0; ok && round < rounds; round++) {
        memset(&loop->sums, 0, sizeof loop->sums);
        memset(loop->counts, 0, sizeof loop->counts);
        trial_candidate(trial, TRIAL_BANDS, &candidate);
        for (size_t h = 0; ok && h < hearings; h++)
            ok = hear(loop, &loop->hearings[h], &candidate, trial);
        if (ok)
            correct(strength, loop, is_steady);
    }
    candidate_free(&candidate);
    for (size_t h = 0; h < COUNT_OF(loop->hearings); h++) {
        filter_bank_free(&loop->hearings[h].bank);
        free(loop->hearings[h].wave.samples);
    }
    free(loop);
    return ok;
}
