#include "measure/mode_finder.h"

#include "measure/lines.h"

enum { PEAKS_A_WINDOW = 64, MOST_WINDOWS = 10, SHORTEST_WINDOW = 512, MOST_TRIED = 160 };

/* The mallet is still on the bar for the first of these, so the fit starts after it. */
static const double skipped_seconds = 0.003, longest_seconds = 4;

static const double lowest_hz = 27, fewest_cycles = 8, shortest_decay_seconds = 0.01;

/* Within this share of a mode's frequency, a fainter peak is in doubt. */
static const double crowded_share = 0.025;

/* A peak with this share of the energy that is no single mode is tried as two. */
static const double faintest_pair = 1e-4;

/* A mode must stand this far over the power that is left in a bin. Noise alone reaches about 15. */
static const double least_significance = 30;

typedef struct {
    Damped guess;
    double resolution, energy;
} Track;

typedef struct {
    Track tracks[PEAKS_A_WINDOW * MOST_WINDOWS];
    size_t count;
} Tracks;

static void follow(Tracks *tracks, size_t earlier, Track peak) {
    for (size_t i = 0; i < earlier; i++) {
        Track *track = &tracks->tracks[i];
        if (fabs(track->guess.turns - peak.guess.turns) < 0.5 * peak.resolution &&
            peak.energy < 40 * track->energy) {
            track->guess.loss = peak.energy > track->energy ? peak.guess.loss : track->guess.loss;
            track->energy = fmax(peak.energy, track->energy);
            return;
        }
    }
    tracks->tracks[tracks->count++] = peak;
}

/* Each window is half the one before, so its middle moves from the decay, where the peaks are few
 * and clear, back to the attack. A peak joins the track that is there, or starts one. */
static bool track_peaks(Wave wave, double top_hz, Tracks *tracks) {
    static const LineSearch search = {PEAKS_A_WINDOW, 12, 70};
    double scale = 1 / (wave_energy(wave) + 1e-300);
    size_t frames = wave.frames;
    for (int window = 0; window < MOST_WINDOWS && frames >= SHORTEST_WINDOW;
         window++, frames /= 2) {
        size_t size = fast_size_within(frames), bins = (size_t)(top_hz / wave.rate * (double)size);
        kiss_fft_cpx *transform = wave_transform(wave, size, true);
        double *power = transform ? malloc((bins + 1) * sizeof *power) : nullptr;
        for (size_t k = 0; power && k < bins; k++)
            power[k] = bin_power(transform[k]) * scale / (double)size;
        free(transform);
        if (!power)
            return false;
        Line lines[PEAKS_A_WINDOW];
        size_t count = lines_find(power, bins, 1 / (double)size, search, lines);
        for (size_t i = 0, earlier = tracks->count; i < count; i++)
            follow(tracks, earlier,
                   (Track){{lines[i].frequency_hz, 2 / (double)size},
                           1 / (double)size,
                           amplitude_of_db(2 * lines[i].level_db)});
        free(power);
    }
    return true;
}

static int by_energy(const void *left, const void *right) {
    const Track *a = left, *b = right;
    if (a->energy != b->energy)
        return a->energy > b->energy ? -1 : 1;
    return (a->guess.turns > b->guess.turns) - (a->guess.turns < b->guess.turns);
}

static bool is_plausible(Damped damped) {
    double decay_frames = NEPERS_OF_60_DB / damped.loss;
    return damped.turns * ANALYSIS_RATE > lowest_hz && damped.turns < 0.5 &&
           decay_frames * damped.turns > fewest_cycles &&
           decay_frames > shortest_decay_seconds * ANALYSIS_RATE &&
           isfinite(phasor_power(damped.weight));
}

static bool is_significant(double gain, Misfit misfit) {
    return gain > least_significance * misfit.after / (double)misfit.bins;
}

/* In half widths of the narrower peak. */
static double separation(const Ringing *ringing, Damped a, Damped b) {
    return 2 * fabs(a.turns - b.turns) / fmin(damped_width(ringing, a), damped_width(ringing, b));
}

/* What a strong mode leaves when its decay is not quite exponential must not pass for another.
 * Near one, only a peak that is fitted all but exactly is believed. */
static bool is_taken(const Ringing *ringing, Damped damped, double energy, bool is_exact) {
    for (const Damped *known = ringing->known; known < ringing->known + ringing->count; known++) {
        double apart = fabs(known->turns - damped.turns), width = damped_width(ringing, *known);
        double widths = width + damped_width(ringing, damped);
        bool is_faint = energy < 0.05 * damped_energy(ringing, *known);
        if (apart < width ||
            (!is_exact && apart < (is_faint ? 2 * widths + crowded_share * known->turns : widths)))
            return true;
    }
    return false;
}

static Damped withdraw(Ringing *ringing, size_t index) {
    Damped mode = ringing->known[index];
    ringing->count--;
    memmove(&ringing->known[index], &ringing->known[index + 1],
            (ringing->count - index) * sizeof mode);
    return mode;
}

/* Two that largely cancel are most likely one whose envelope has another shape. */
static bool is_true_pair(const Ringing *ringing, const Damped pair[2], Misfit misfit,
                         double energy_before) {
    return damped_energy(ringing, pair[0]) + damped_energy(ringing, pair[1]) < 6 * energy_before &&
           is_plausible(pair[0]) && is_plausible(pair[1]) &&
           separation(ringing, pair[0], pair[1]) > 0.5 &&
           damped_harmony(ringing, pair[0], pair[1]) >
               (misfit.after < 2e-3 * misfit.before ? 0.15 : 0.7);
}

static size_t nearest_to(const Ringing *ringing, Damped mode) {
    size_t best = 0;
    for (size_t m = 1; m < ringing->count; m++)
        if (fabs(ringing->known[m].turns - mode.turns) <
            fabs(ringing->known[best].turns - mode.turns))
            best = m;
    return best;
}

static Misfit refit(const Ringing *ringing, Damped *mode, const Damped *around) {
    Damped moved = *mode;
    Misfit misfit = ringing_refine(ringing, &moved, 1, around);
    if (is_plausible(moved) && separation(ringing, moved, *mode) < 4 &&
        damped_energy(ringing, moved) < 4 * damped_energy(ringing, *mode))
        *mode = moved;
    return misfit;
}

/* As far as a neighbour may hide, but not so far that the bins are grouped more widely than the
 * peak. */
static double wide_reach(const Ringing *ringing, Damped mode) {
    double finest = fmax(5 * damped_width(ringing, mode), 95 / (double)ringing->size);
    return fmin(crowded_share * mode.turns, finest);
}

/* These two return how many modes there are in the end. */
static size_t refit_together(const Ringing *ringing, Damped modes[2]) {
    Damped pair[2] = {modes[0], modes[1]};
    double energy = damped_energy(ringing, modes[0]) + damped_energy(ringing, modes[1]);
    if (is_true_pair(ringing, pair, ringing_refine(ringing, pair, 2, nullptr), energy / 2)) {
        memcpy(modes, pair, sizeof pair);
        return 2;
    }
    Damped around = {(modes[0].turns + modes[1].turns) / 2,
                     fmin(wide_reach(ringing, modes[0]), wide_reach(ringing, modes[1])) * PI / 3};
    ringing_guess_pair(ringing, around, pair);
    Misfit fresh = ringing_refine(ringing, pair, 2, &around);
    if (fresh.after < 0.01 * fresh.before && is_true_pair(ringing, pair, fresh, energy)) {
        memcpy(modes, pair, sizeof pair);
        return 2;
    }
    if (separation(ringing, modes[0], modes[1]) > 6 ||
        damped_harmony(ringing, modes[0], modes[1]) > 0.7)
        return 2;
    modes[0] = modes[damped_energy(ringing, modes[1]) > damped_energy(ringing, modes[0])];
    refit(ringing, modes, nullptr);
    return 1;
}

/* Replaces one mode by two, if they fit the bins within this many turns of it far better. */
static bool split(const Ringing *ringing, Damped modes[2], double reach) {
    Damped around = {modes[0].turns, reach * PI / 3}, single = modes[0], pair[2];
    Misfit one = ringing_refine(ringing, &single, 1, &around);
    if (one.after < 1e-5 * one.before)
        return false;
    ringing_guess_pair(ringing, around, pair);
    Misfit two = ringing_refine(ringing, pair, 2, &around);
    double energy = damped_energy(ringing, modes[0]) * one.before /
                    fmax(one.before - one.after, 0.05 * one.before);
    bool is_inside =
        fmax(fabs(pair[0].turns - around.turns), fabs(pair[1].turns - around.turns)) < reach &&
        fmax(pair[0].loss, pair[1].loss) < 3 * around.loss;
    if (!is_inside || two.after > one.after / 8 || !is_significant(one.after - two.after, two) ||
        !is_true_pair(ringing, pair, two, 2 * energy))
        return false;
    memcpy(modes, pair, sizeof pair);
    return true;
}

/* Noise that dies away is this much stronger while the mode sounds than on average. The first modes
 * must clear that too, or a burst of noise would seem to ring. */
static double early_noise(Wave noise, Damped mode) {
    Wave early = wave_part(noise, 0, 2 + wave_frames_of(noise, 1 / mode.loss / ANALYSIS_RATE));
    return clamp(wave_mean(early) / (wave_mean(noise) + 1e-30), 1, 12);
}

static void try_track(Ringing *ringing, Track track, Wave noise) {
    Damped mode = track.guess;
    if (is_taken(ringing, mode, INFINITY, true))
        return;
    /* Widened, a peak may swallow its neighbour, and then it fits its own few bins better. */
    Damped narrow = mode;
    Misfit misfit = ringing_refine(ringing, &mode, 1, nullptr), near = misfit;
    if (misfit.after > 0.1 * misfit.before)
        near = ringing_refine(ringing, &narrow, 1, &track.guess);
    if (near.after / near.before < 0.6 * misfit.after / misfit.before &&
        damped_width(ringing, narrow) < 8 * track.resolution) {
        mode = narrow;
        misfit = near;
    }
    double drift = fabs(mode.turns - track.guess.turns);
    if (is_plausible(mode) && drift < 2 * track.resolution + damped_width(ringing, mode) &&
        is_significant((misfit.before - misfit.after) /
                           (ringing->count < 2 ? early_noise(noise, mode) : 1),
                       misfit) &&
        misfit.after < 0.7 * misfit.before &&
        !is_taken(ringing, mode, damped_energy(ringing, mode),
                  misfit.after < 0.03 * misfit.before)) {
        ringing->known[ringing->count++] = mode;
        return;
    }
    Damped pair[2] = {track.guess};
    if (track.energy < faintest_pair)
        return;
    ringing_refine(ringing, pair, 1, &track.guess);
    if (is_plausible(pair[0]) && split(ringing, pair, wide_reach(ringing, pair[0])) &&
        !is_taken(ringing, pair[0], INFINITY, true) && !is_taken(ringing, pair[1], INFINITY, true))
        for (size_t m = 0; m < 2; m++)
            ringing->known[ringing->count++] = pair[m];
}

static size_t refit_alone(const Ringing *ringing, Damped modes[2], bool may_split) {
    refit(ringing, modes, &(Damped){modes[0].turns, modes[0].loss});
    double reach = 3 * damped_width(ringing, modes[0]), wide = wide_reach(ringing, modes[0]);
    return may_split && ((wide > 1.5 * reach && split(ringing, modes, wide)) ||
                         split(ringing, modes, reach))
               ? 2
               : 1;
}

/* Fits the first mode again, now that the others are known, and puts it last. */
static void revisit(Ringing *ringing, bool may_split) {
    Damped modes[2] = {withdraw(ringing, 0)};
    size_t near = nearest_to(ringing, modes[0]);
    bool has_neighbour = ringing->count > 0 && fabs(ringing->known[near].turns - modes[0].turns) <
                                                   4 * damped_width(ringing, modes[0]);
    if (has_neighbour)
        modes[1] = withdraw(ringing, near);
    size_t count =
        has_neighbour ? refit_together(ringing, modes)
                      : refit_alone(ringing, modes, may_split && ringing->count + 2 <= MOST_DAMPED);
    for (size_t m = 0; m < count; m++)
        ringing->known[ringing->count++] = modes[m];
}

static int by_share(const void *left, const void *right) {
    const FoundMode *a = left, *b = right;
    return (a->share < b->share) - (a->share > b->share);
}

/* Hum was there before the hit, and stays. */
static bool is_hum(const Take *take, FoundMode mode) {
    return wave_seconds(take->before) > 0.04 && mode.decay_seconds > 2 &&
           2 * wave_magnitude_at(take->before, mode.frequency_hz) / (double)take->before.frames >
               mode.amplitude / 2;
}

static void list_modes(const Take *take, const Ringing *ringing, double energy, FoundModes *found) {
    double since_onset = skipped_seconds * ANALYSIS_RATE - (double)take->lead_frames;
    for (size_t m = 0; m < ringing->count; m++) {
        Damped damped = ringing->known[m];

        FoundMode mode = {damped.turns * ANALYSIS_RATE,
                          NEPERS_OF_60_DB / damped.loss / ANALYSIS_RATE,
                          damped_amplitude(ringing, damped) * maths_exp(damped.loss * since_onset),
                          damped_energy(ringing, damped) / energy};
        if (mode.share > 1e-7 && mode.frequency_hz < take->top_hz && !is_hum(take, mode))
            found->modes[found->count++] = mode;
    }
    qsort(found->modes, found->count, sizeof(FoundMode), by_share);
}

bool modes_find(const Take *take, FoundModes *found) {
    Wave wave = wave_part(take->wave, wave_frames_of(take->wave, skipped_seconds),
                          wave_frames_of(take->wave, longest_seconds));
    found->count = 0;
    if (wave.frames < SHORTEST_WINDOW)
        return true;
    Ringing ringing;
    Tracks *tracks = calloc(1, sizeof *tracks);
    Wave noise = wave_whitened_power(wave, wave_frames_of(wave, skipped_seconds));
    bool ok = ringing_start(&ringing, wave) && tracks && noise.samples &&
              track_peaks(wave, take->top_hz, tracks);
    if (ok) {
        qsort(tracks->tracks, tracks->count, sizeof(Track), by_energy);
        for (size_t i = 0; i < smaller(tracks->count, MOST_TRIED); i++)
            if (ringing.count < MOST_DAMPED * 3 / 4)
                try_track(&ringing, tracks->tracks[i], wave_part(noise, 1, SIZE_MAX));
        for (int sweep = 0; sweep < 4; sweep++)
            for (size_t left = ringing.count; left > 0; left--)
                revisit(&ringing, sweep < 2);
        list_modes(take, &ringing, wave_energy(wave), found);
    }
    ringing_free(&ringing);
    free(tracks);
    free(noise.samples);
    return ok;
}

static double energy_from_onset(FoundMode mode) {
    return mode.amplitude * mode.amplitude * mode.decay_seconds;
}

/* A thump or a rumble dies within few cycles. A bar's first mode may be weak, but it outlasts the
 * others. A drum's rings for fewer cycles than its overtones, but has most of the energy. */
double modes_pitch(const FoundModes *found) {
    const FoundMode *first = found->modes, *end = first + found->count;
    double most_cycles = 0, longest = 0, pitch_hz = 0, total = 0;
    for (const FoundMode *mode = first; mode < end; mode++)
        total += energy_from_onset(*mode);
    for (const FoundMode *mode = first; mode < end && mode->share > 0.02 * first->share; mode++) {
        most_cycles = fmax(most_cycles, mode->frequency_hz * mode->decay_seconds);
        longest = fmax(longest, mode->decay_seconds);
    }
    for (const FoundMode *mode = first; mode < end; mode++) {
        double cycles = mode->frequency_hz * mode->decay_seconds;
        bool is_dominant = energy_from_onset(*mode) > total / 2 && cycles > 50;
        bool counts = mode->share > 0.02 * first->share
                          ? cycles > 0.15 * fmin(most_cycles, 2000) || is_dominant
                          : mode->share > 0.002 * first->share &&
                                mode->decay_seconds > 2 * longest && cycles > 0.5 * most_cycles &&
                                mode->decay_seconds < 40;
        if (counts && (pitch_hz == 0 || mode->frequency_hz < 0.9 * pitch_hz))
            pitch_hz = mode->frequency_hz;
    }
    return pitch_hz;
}

void modes_remove(const FoundModes *found, Wave wave) {
    for (const FoundMode *mode = found->modes; mode < found->modes + found->count; mode++) {
        double cosine = maths_cos_turns(mode->frequency_hz / wave.rate);
        double quick_seconds =
            fmin(mode->decay_seconds / 4, clamp(10 / mode->frequency_hz, 0.01, 0.1));
        double zero = decay_factor(mode->decay_seconds, wave.rate);
        double pole = decay_factor(quick_seconds, wave.rate), s1 = 0, s2 = 0;
        for (size_t n = 0; n < wave.frames; n++) {
            double in = wave.samples[n] + 1e-30, out = in + s1;
            s1 = s2 + 2 * cosine * (pole * out - zero * in);
            s2 = zero * zero * in - pole * pole * out;
            wave.samples[n] = fabs(out) < 1e-15 ? 0 : (float)out;
        }
    }
}
