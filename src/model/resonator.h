/* What a struck model offers, so that every motion and contact works on it. It knows its modes and
 * how a force feeds them, and nothing of shoes, gravity or pace. `motion/mover.c` is the caller. */
#ifndef PHISM_MODEL_RESONATOR_H
#define PHISM_MODEL_RESONATOR_H

#include "model/motion/build.h"
#include "model/motion/params.h"

enum { MAIN_MODES = 4 };

/* The strongest modes of the whole thing, which its pieces take after. */
typedef struct {
    double frequencies_hz[MAIN_MODES], decays_seconds[MAIN_MODES];
} MainModes;

/* Those of a free bar, to stand in for modes that a resonator lacks. */
static inline MainModes free_bar_modes(double pitch_hz, double decay_seconds) {
    return (MainModes){{pitch_hz, pitch_hz * 2.756, pitch_hz * 5.404, pitch_hz * 8.933},
                       {decay_seconds, decay_seconds, decay_seconds, decay_seconds}};
}

typedef struct Rub Rub;

/* The functions take the state of the model's `create`. The model's own `play` gets strikes,
 * shakes, scrapes and bows, with an amount over 0, and its `render` may start at any frame of a
 * Signal. */
struct ResonatorOps {
    /* Indices in the model's table: of PART_PARAMS, and of its `jitter`. */
    size_t parts, jitter;

    /* Those of its `bounce`, and of its `rebound` with `rebound_time` next; 0 where it has none. */
    size_t bounce, rebound;
    uint64_t bounce_purpose; /* that a gesture's key is drawn on for the bounce */

    /* Its presets are things with a motion of their own, which keyboards follow in layers. */
    bool leads_motion;

    /* What it is like to move. A resonator that has this gets contacts with a speed and a point,
     * and sounds the ground and its pieces itself. It has `rub`, and needs neither `amplitude` nor
     * `main_modes`. Optional. */
    Build (*build)(const Instrument *instrument, const double *values);

    /* Makes ready for the functions below. False when memory runs out. Optional. */
    bool (*prepare)(void *state);

    /* Takes an impact at the next frame. False when memory runs out. */
    bool (*touch)(void *state, const Contact *contact);

    /* The peak amplitude of a strike with an amount of 1, and what rings most in it. */
    double (*amplitude)(const void *state);
    MainModes (*main_modes)(const void *state);

    /* Follows a roll or a slide from the next frame, and moves it on with rub_advance. It is
     * `is_carried_on` when it goes on from the last one. A resonator that has this makes all the
     * noise of its contacts. One that lacks it gets bumps in place of a rub, and no burst or piece.
     */
    void (*rub)(void *state, Rub *rub, bool is_carried_on);

    /* Gives a steady drive the colour of the latest values, after a `set`. Optional. */
    void (*recolour)(void *state);

    /* Adds to exactly `frames` what is heard of the force itself, after all that rings. False when
     * there is no more. Optional. */
    bool (*add_force)(void *state, float *out, size_t frames);
};

#endif
