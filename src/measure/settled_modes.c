#include "measure/settled_modes.h"

/* Shares of the energy. */
static const double little_explained = 0.3, partly_explained = 0.85, well_explained = 0.97,
                    least_left = 1e-4;

/* The end of a glide passes for a short mode, up to this much above the true one. */
static const double widest_remnant = 1.08;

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

static bool is_remnant(const FoundModes *found, FoundMode mode) {
    for (const FoundMode *other = found->modes; other < found->modes + found->count; other++)
        if (mode.frequency_hz > other->frequency_hz &&
            mode.frequency_hz < widest_remnant * other->frequency_hz &&
            mode.decay_seconds < other->decay_seconds / 2)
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

bool modes_find_settled(const Take *take, FoundModes *found) {
    const FoundModes early = *found;
    if (explained_share(&early) >= partly_explained)
        return true;
    double best = 2 * little_explained;
    for (int i = 0; i < MOST_WAITS && best < well_explained; i++) {
        double wait = first_wait_seconds * (1 << i);
        Take rest = *take;
        rest.wave = wave_part(take->wave, wave_frames_of(take->wave, wait), SIZE_MAX);
        if (wave_energy(rest.wave) < least_left * wave_energy(take->wave))
            break;
        FoundModes all, later;
        if (!modes_find(&rest, &all))
            return false;
        keep_lasting(&all, wait, &later);
        if (explained_share(&later) <= best ||
            (explained_share(&early) >= little_explained && !has_fallen(&early, &later)))
            continue;
        best = explained_share(&later);
        trace_back(&later, wait);
        *found = later;
    }
    return true;
}
