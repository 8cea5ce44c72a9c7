/* The channel strip: the way from one sounding thing into its voice's output.
 *
 *     sound ─► highpass, lowpass ─┬─► air ─► gain over distance, pan ─► the direct lanes
 *                                 └────────► gain times send, pan ────► the room's lanes
 *
 * A part that would change nothing is left out. */
#ifndef PHISM_ENGINE_STRIP_STRIP_H
#define PHISM_ENGINE_STRIP_STRIP_H

#include "engine/strip/fader.h"
#include "engine/strip/place.h"
#include "engine/timeline.h"

typedef struct {
    double amplitude, pan;
    double metres, send_db;
    double highpass_hz, lowpass_hz;
} StripSettings;

typedef struct {
    const Timeline *timeline;
    StripSettings settings;
    Biquads tone, air;
    Fader direct, send;
} Strip;

Strip strip_start(const Timeline *timeline);

/* It follows within a few milliseconds. */
void strip_aim(Strip *strip, StripSettings settings);

/* It arrives at once, so that a strike is not coloured by the settings of the one before. */
void strip_jump(Strip *strip);

/* Forgets the sound that went through it. */
void strip_clear(Strip *strip);

void strip_damp(Strip *strip, int64_t frames);

/* While this is true, strip_mix takes at most CONTROL_FRAMES. */
static inline bool strip_is_moving(const Strip *strip) {
    return fader_is_moving(&strip->direct) || fader_is_moving(&strip->send) ||
           strip->tone.is_moving || strip->air.is_moving;
}

/* While this is true, it takes at most a chunk. */
static inline bool strip_filters(const Strip *strip) {
    return strip->tone.is_on || strip->air.is_on;
}

/* Whether its filters hold anything that could reach this amplitude. */
bool strip_rings(const Strip *strip, double floor);

/* Adds the sound, which it may change, to each of the timeline's lanes, and to those of `tap`
 * unless that is nullptr. One side may stand for both. */
void strip_mix(Strip *strip, const Kernels *kernels, float *const out[], float *const tap[],
               float *const sound[2], size_t frames);

#endif
