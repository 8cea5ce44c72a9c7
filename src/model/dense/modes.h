/* A note's many modes. Those of a band keep their levels beside each other, and together have the
 * power that they are told to. They are made a block at a time, a few milliseconds ahead. */
#ifndef PHISM_MODEL_DENSE_MODES_H
#define PHISM_MODEL_DENSE_MODES_H

#include "model/dense/mode_layout.h"

typedef struct {
    ModeLayout layout;
    const Record *note;
    const Kernels *kernels;
    double position, jitter;
    double spread, wander_pitch; /* that the wander is for */
    bool has_new_levels, is_gliding, is_side;
    float pitch, tuned_pitch;                     /* as ratios to the note's */
    float scales[DENSE_BANDS];                    /* the gain for a power of 1, while it rings */
    float amplitudes[DENSE_BANDS];                /* at the last tick */
    float aims[DENSE_BANDS], slopes[DENSE_BANDS]; /* of the amplitudes; the second is for a tick */
    Key key;
    uint64_t blocks, untuned_blocks;
    size_t aimed_blocks;     /* that are still to be made */
    size_t frames_left;      /* of the last one made */
    bool has_bands;          /* that are to ring */
    bool block_rings, rings; /* the second counts the ends of the block before */
} DenseModes;

/* False when memory runs out. Free it even then. */
bool dense_modes_start(DenseModes *modes, const Record *note, const Setup *setup);
void dense_modes_free(DenseModes *modes);

/* `pitch` is without any glide. */
void dense_modes_tune(DenseModes *modes, double pitch, const double *values);

/* Takes its random numbers from this key from now on, and drops the powers that it was heading for.
 * If nothing rings, the next block starts now. */
void dense_modes_restart(DenseModes *modes, Key key);

/* Mixes this much power into each band that rings, which gives its modes new levels and phases. */
void dense_modes_stir(DenseModes *modes, const float powers[DENSE_BANDS], Key key);

static inline size_t dense_modes_tick_frames(const DenseModes *modes) {
    return modes->layout.bank.tick_frames;
}

/* From the start of a block to the time that a tick's powers are heard, counting from its own. */
static inline size_t dense_modes_frames_until(const DenseModes *modes, size_t tick) {
    return (tick + WINDOW_TICKS / 2) * dense_modes_tick_frames(modes);
}

/* When this is true, one of the next two is due. For both, a power under `floor` counts as 0. */
static inline bool dense_modes_want_aim(const DenseModes *modes) {
    return modes->frames_left == 0 && modes->aimed_blocks == 0;
}

/* Heads for these powers, to have them at the last tick of some blocks. */
void dense_modes_aim(DenseModes *modes, const float powers[DENSE_BANDS], float floor,
                     size_t blocks);

/* Makes a block with these powers at its ticks. */
void dense_modes_follow(DenseModes *modes, float powers[BLOCK_TICKS][DENSE_BANDS], float floor);

/* Adds to as many of `frames` as are left of a block, which it first makes if need be. Returns how
 * many they are. */
size_t dense_modes_render(DenseModes *modes, float *out, size_t frames);

#endif
