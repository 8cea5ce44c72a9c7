#include "measure/settled_modes.h"

/* Shares of the energy. */
static const double little_explained = 0.3, partly_explained = 0.85, well_explained = 0.97,
                    least_left = 1e-4;

/* The end of a glide passes for a short mode, up to this much above the true one. */
static const double widest_remnant = 1.08;

/* Past these, a remnant is a mode in its own right, as of a bar or a bell. */
static const double longest_glide_seconds = 1, highest_glide_hz = 600;

/* A mode counts from this share of the strongest one's energy. */
static constexpr double least_share = 1e-3;

static const double first_wait_seconds = 0.02;
enum { MOST_WAITS = 5 }; /* each twice the last */

static double explained_share(const FoundModes *found) {
    double share = 0;
    for (size_t m = 0; m < found->count; m++)
        share += found->modes[m].share;
    return share;
}

static void trace_back(FoundModes *found, double seconds) {
    for (FoundMode *mode = found->modes; mode < found->modes + found->count; mode++)
        mode->amplitude *= maths_exp(NEPERS_OF_60_DB * seconds / mode->decay_seconds);
}

static bool is_remnant_of(FoundMode mode, FoundMode settled) {
    return mode.frequency_hz > settled.frequency_hz &&
           mode.frequency_hz < widest_remnant * settled.frequency_hz &&
           mode.decay_seconds < settled.decay_seconds / 2;
}

static bool is_remnant(const FoundModes *found, FoundMode mode) {
    for (const FoundMode *other = found->modes; other < found->modes + found->count; other++)
        if (is_remnant_of(mode, *other))
            return true;
    return false;
}

static void keep_lasting(const FoundModes *all, double seconds, FoundModes *kept) {
    kept->count = 0;
    for (const FoundMode *mode = all->modes; mode < all->modes + all->count; mode++)
        if (mode->decay_seconds > seconds && !is_remnant(all, *mode))
            kept->modes[kept->count++] = *mode;
}

/* True when the strongest that is left lies well under every mode that was found at the start. */
static bool has_fallen(const FoundModes *early, const FoundModes *later) {
    for (size_t m = 0; later->count > 0 && m < early->count; m++)
        if (early->modes[m].frequency_hz < widest_remnant * later->modes[0].frequency_hz)
            return false;
    return true;
}

static bool modes_find_after(const Take *take, double seconds, FoundModes *found) {
    Take rest = *take;
    rest.wave = wave_part(take->wave, wave_frames_of(take->wave, seconds), SIZE_MAX);
    found->count = 0;
    return wave_energy(rest.wave) < least_left * wave_energy(take->wave) ||
           modes_find(&rest, found);
}

static bool has_mode_at(const FoundModes *found, double hz) {
    for (size_t m = 0; m < found->count; m++)
        if (fabs(found->modes[m].frequency_hz / hz - 1) < 0.005)
            return true;
    return false;
}

static bool has_new_mode(const FoundModes *early, const FoundModes *later) {
    for (size_t m = 0; m < later->count; m++)
        if (later->modes[m].share > least_share * later->modes->share &&
            !has_mode_at(early, later->modes[m].frequency_hz))
            return true;
    return false;
}

/* A glide of a semitone or two makes the fundamental pass for two modes, which explain most of the
 * energy, and it smears the overtones. Unlike one of a true pair, the quicker is gone on a later
 * look, when it would have fallen only 30 dB, and modes have come clear that were not found before.
 */
static bool look_past_small_glide(const Take *take, FoundModes *found) {
    FoundMode *end = found->modes + found->count, *settled = found->modes, *remnant = settled;
    while (settled < end && !is_remnant_of(*remnant, *settled))
        settled++;
    if (settled == end)
        for (settled = found->modes; remnant < end && !is_remnant_of(*remnant, *settled);)
            remnant++;
    if (remnant == end || remnant->frequency_hz > highest_glide_hz ||
        remnant->decay_seconds > longest_glide_seconds ||
        remnant->amplitude < settled->amplitude / 4)
        return true;
    double wait = remnant->decay_seconds / 2;
    FoundModes all, later;
    if (!modes_find_after(take, wait, &all))
        return false;
    keep_lasting(&all, remnant->decay_seconds, &later);
    trace_back(&later, wait);
    if (has_mode_at(&later, settled->frequency_hz) && !has_mode_at(&all, remnant->frequency_hz) &&
        has_new_mode(found, &later) && modes_pitch(&later) < remnant->frequency_hz)
        *found = later;
    return true;
}

bool modes_find_settled(const Take *take, FoundModes *found) {
    const FoundModes early = *found;
    if (explained_share(&early) >= partly_explained)
        return look_past_small_glide(take, found);
    double best = 2 * little_explained;
    for (int i = 0; i < MOST_WAITS && best < well_explained; i++) {
        double wait = first_wait_seconds * (1 << i);
        FoundModes all, later;
        if (!modes_find_after(take, wait, &all))
            return false;
        keep_lasting(&all, wait, &later);
        if (explained_share(&later) <= best ||
            (explained_share(&early) >= little_explained && !has_fallen(&early, &later)))
            continue;
        best = explained_share(&later);
        trace_back(&later, wait);
        *found = later;
    }
    return best > 2 * little_explained || look_past_small_glide(take, found);
}
