/* Short sounds that are launched by the thousand: by beans that hit a wall, or by a flock. */
#ifndef PHISM_MODEL_PARTS_GRAINS_H
#define PHISM_MODEL_PARTS_GRAINS_H

#include "model/model.h"
#include "model/parts/grain_lanes.h"

/* The parameters that come first in the table of a model that launches grains. */
enum {
    GRAIN = PARAM_MODEL_FIRST,
    GRAIN_ATTACK,
    GRAIN_DECAY,
    GRAIN_SPREAD,
    GRAIN_SWEEP,
    GRAIN_FM_RATIO,
    GRAIN_FM_INDEX,
    GRAIN_MODEL_FIRST
};

enum { KIND_NOISE, KIND_FOF, KIND_FM, KIND_CHIRP };
extern const char *const grain_kinds[];

/* clang-format off */
#define GRAIN_PARAMS(level_meaning)                                                                \
    VOICE_PARAMS(level_meaning, NAN,                                                               \
                 "a grain's pitch, or its first resonance; a file plays as it is at the preset's"),\
    {"grain", MEASURE_TIME, 0, 10, 0,                                                              \
     "noise through the resonances, a decaying sinusoid, an FM pair, or a chirp",                  \
     PARAM_FIXED | PARAM_SOUND, grain_kinds},                                                      \
    {"grain_attack", MEASURE_TIME, 0, 1, 0.0003, "time for a sinusoid or an FM pair to rise",      \
     NEEDS(IS_CHOSEN(GRAIN, 1U << KIND_FOF | 1U << KIND_FM,                                        \
                     "it needs `grain=fof` or `grain=fm`"))},                                      \
    {"grain_decay", MEASURE_TIME, 0.0005, 10, 0.0061,                                              \
     "time for a grain to fall 60 dB; a chirp's whole length"},                                    \
    {"spread", MEASURE_PLAIN, 0, 0.9, 0,                                                           \
     "how far the pitch of each bean or source may be off, as a share"},                           \
    {"sweep", MEASURE_SEMITONES, -48, 48, 7, "how far a chirp's pitch moves",                      \
     NEEDS(IS_CHOSEN(GRAIN, 1U << KIND_CHIRP, "it needs `grain=chirp`"))},                         \
    {"fm_ratio", MEASURE_PLAIN, 0.01, 20, 1.41, "an FM pair's modulator over its carrier",         \
     NEEDS(IS_CHOSEN(GRAIN, 1U << KIND_FM, "it needs `grain=fm`"))},                               \
    {"fm_index", MEASURE_PLAIN, 0, 20, 2, "its index, which dies away with the grain",             \
     NEEDS(IS_CHOSEN(GRAIN, 1U << KIND_FM, "it needs `grain=fm`"))}
/* clang-format on */

/* The one list of such a model. */
extern const ListParam grain_lists[1];

/* Fills in `frequency`. */
const char *grains_complete(Record *record);

/* What a noise grain's pitch leaves alone. The ratio is to the first resonance's frequency. */
typedef struct {
    double ratio, radius, amplitude;
} GrainResonance;

typedef struct {
    Setup setup;
    const double *values;
    size_t resonance_count;
    GrainResonance resonances[BANK_WIDTH];
    bool uses_lanes;
    GrainLanes lanes;
    ARRAY(struct Grain *) sounding; /* the others */
    size_t carried;                 /* how many grains the last render left */
} Grains;

/* With `uses_lanes`, noise grains are rendered side by side. That is faster for a crowd, and
 * differs only in rounding. */
void grains_start(Grains *grains, const Setup *setup, bool uses_lanes);
void grains_free(Grains *grains);

typedef struct {
    size_t delay;     /* in frames, from the start of the next render */
    double pitch;     /* over `frequency` */
    double sweep;     /* over `sweep` */
    double amplitude; /* its RMS at the start, or about that */
    double pan;
    Key key;
} Launch;

/* What to multiply the amplitude of one of a crowd by: 1 until the crowd is too dense to tell
 * apart. Then most get 0 and need no launch, and the rest get their power too. `grains_a_chunk` is
 * how many are expected in a whole chunk, or 0 if that cannot be many. */
double grains_merged_gain(const Grains *grains, double grains_a_chunk, Key key);

/* False when memory runs out. */
bool grains_launch(Grains *grains, const Launch *launch);

/* The sum of a grain's squares over the rate, at an amplitude of 1. */
double grain_energy(const Grains *grains);

/* Writes one Signal for each of `channels`. False when none is left. */
bool grains_render(Grains *grains, float *out, size_t channels, size_t frames, float floor);

#endif
