/* The channel strip: the way from one sounding thing into its voice's output.
 *
 *     sound ± side ─► highpass, lowpass ─┬─► air ─► gain over distance, pan ─► the direct lanes
 *                                        └────────► gain times send, pan ────► the room's lanes
 *
 * A part that would change nothing is left out. It follows the ramps of its own keys by itself,
 * CONTROL_FRAMES at a time, so that a model need not render in such short steps. */
#ifndef PHISM_ENGINE_STRIP_STRIP_H
#define PHISM_ENGINE_STRIP_STRIP_H

#include "engine/strip/fader.h"
#include "engine/strip/place.h"
#include "engine/timeline.h"

enum { STRIP_PARAMS = PARAM_LOWPASS + 1 - PARAM_DISTANCE };

static inline bool is_strip_param(size_t param) {
    return param - PARAM_DISTANCE < STRIP_PARAMS;
}

typedef struct {
    double amplitude, pan;
    Ramp ramps[STRIP_PARAMS]; /* from `distance` on. Until `z` is given, the distance stands for it
                               */
} StripControls;

/* What the filters and the faders have last been aimed at. */
typedef struct {
    double amplitude, pan, metres, send_db, highpass_hz, lowpass_hz;
} StripSettings;

typedef struct {
    const Timeline *timeline;
    bool is_plain; /* none of its keys has been used, so it is only a fader */
    bool narrows;  /* its two sides close up as it is panned, so that neither is lost */
    StripControls controls;
    int64_t ramps_end;
    StripSettings settings;
    double width;                /* the side's amplitude, beside the sound's */
    double doppler, doppler_aim; /* in semitones */
    double air_metres;           /* that its filter is for */
    Biquads tone, air;
    Fader side, narrowing, direct, send;
} Strip;

Strip strip_start(const Timeline *timeline);

/* It follows within a few milliseconds. */
void strip_aim(Strip *strip, const StripControls *controls, int64_t now);

/* It arrives at once, so that a strike is not coloured by the settings of the one before. */
void strip_jump(Strip *strip);

/* Forgets the sound that went through it. */
void strip_clear(Strip *strip);

void strip_damp(Strip *strip, int64_t frames);

/* Doppler's shift in semitones. A model takes long to retune, so it moves in half cents. */
double strip_transposition(const Strip *strip);

bool strip_is_moving(const Strip *strip);

/* Whether the model is to render CONTROL_FRAMES at a time: while Doppler's shift moves fast, and
 * while a plain fader moves, since the released sounds have the bytes that this gives. */
bool strip_wants_short_steps(const Strip *strip);

/* Whether its filters hold anything that could reach this amplitude. */
bool strip_rings(const Strip *strip, double floor);

/* The strip may change all of these. Unless it is plain, they have at most a chunk. */
typedef struct {
    float *sides[2]; /* one may stand for both */
    float *side;     /* to be added to one and taken from the other, by `stereo`; or nullptr */
    int64_t start;
    size_t frames;
} StripSound;

/* Adds the sound to each of the timeline's lanes, and to those of `tap` unless that is nullptr. */
void strip_mix(Strip *strip, const Kernels *kernels, float *const out[], float *const tap[],
               StripSound sound);

#endif
