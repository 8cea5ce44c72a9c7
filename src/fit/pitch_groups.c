#include "fit/pitch_groups.h"

/* The start of two hits of one note has spectra with about this cosine between them, or more. */
static const double least_likeness = 0.75;
enum { COMPARED_FRAMES = 32768 };

/* False when memory runs out, too. */
static bool have_same_peaks(Wave a, Wave b) {
    kiss_fft_cpx *first = wave_transform(a, COMPARED_FRAMES, false);
    kiss_fft_cpx *second = wave_transform(b, COMPARED_FRAMES, false);
    double shared = 0, own[2] = {};
    for (size_t k = 0; first && second && k <= COMPARED_FRAMES / 2; k++) {
        own[0] += bin_power(first[k]);
        own[1] += bin_power(second[k]);
        shared += sqrt(bin_power(first[k]) * bin_power(second[k]));
    }
    free(first);
    free(second);
    return shared > least_likeness * sqrt(own[0] * own[1]);
}

static bool has_strong_mode(const FoundModes *found, double hz) {
    for (size_t m = 0; m < found->count; m++)
        if (found->modes[m].share > 0.003 * found->modes[0].share &&
            octaves_between(found->modes[m].frequency_hz, hz) < SAME_NOTE_OCTAVES)
            return true;
    return false;
}

/* A soft hit and a hard one may disagree on the lowest strong mode, and still be one note. */
static size_t group_for(const FitPlan *plan, const PitchGroup *groups, size_t count,
                        const PitchGroup *hit) {
    bool is_told = plan->pitches_hz;
    for (size_t g = 0; g < count; g++)
        if (octaves_between(groups[g].pitch_hz, hit->pitch_hz) < SAME_NOTE_OCTAVES ||
            (!is_told && has_strong_mode(&groups[g].modes, hit->pitch_hz) &&
             has_strong_mode(&hit->modes, groups[g].pitch_hz)))
            return g;
    const Take *take = &plan->takes[hit->take];
    for (size_t g = 0; g < count && !is_told; g++)
        if (plan->takes[groups[g].take].file == take->file &&
            have_same_peaks(plan->takes[groups[g].take].wave, take->wave))
            return g;
    return count;
}

/* For a sound in which nothing rings cleanly, such as a drum that glides. */
static void assume_mode(const Take *take, FoundModes *found) {
    Wave start = wave_part(take->wave, 0, wave_frames_of(take->wave, 0.2));
    double peak = wave_peak(take->wave), most = 0;
    double decay_seconds =
        4 * NEPERS_OF_60_DB * wave_energy(take->wave) / (peak * peak * start.rate);
    found->count = 1;
    found->modes[0] = (FoundMode){100, clamp(decay_seconds, 0.02, 10), peak / 2, 1};
    for (int step = 0; step < 200; step++) {
        double hz = 35 * maths_exp2(step / 24.0), magnitude = wave_magnitude_at(start, hz);
        found->modes[0].frequency_hz = magnitude > most ? hz : found->modes[0].frequency_hz;
        most = fmax(most, magnitude);
    }
}

bool pitch_groups_find(const FitPlan *plan, PitchGroup *groups, size_t *count, size_t *group_of) {
    for (size_t t = 0; t < plan->count; t++) {
        const Take *take = &plan->takes[t];
        PitchGroup *hit = &groups[*count];
        group_of[t] = SIZE_MAX;
        hit->take = t;

        plan->progress(plan->context, 0.3 * (double)t / (double)plan->count);
        if (!take->is_alone)
            continue;
        if (!modes_find(take, &hit->modes))
            return false;
        if (hit->modes.count == 0)
            assume_mode(take, &hit->modes);
        hit->pitch_hz = plan->pitches_hz ? plan->pitches_hz[take->file]
                                         : fmin(modes_pitch(&hit->modes), HIGHEST_PITCH_HZ - 1);
        group_of[t] = group_for(plan, groups, *count, hit);
        if (group_of[t] == *count)
            ++*count;
        else if (hit->modes.count > groups[group_of[t]].modes.count)
            groups[group_of[t]] = *hit;
    }
    return true;
}
