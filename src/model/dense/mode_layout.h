/* Shares a note's modes out among the subbands of a bank, for a range of pitches. */
#ifndef PHISM_MODEL_DENSE_MODE_LAYOUT_H
#define PHISM_MODEL_DENSE_MODE_LAYOUT_H

#include "dsp/subbands.h"
#include "model/dense/params.h"

/* A mode as it waits for its new lane. */
typedef struct {
    float re, im, level;
} MovedMode;

typedef struct {
    SubbandBank bank;
    List frequencies;
    double rate;
    size_t first_modes[DENSE_BANDS], mode_counts[DENSE_BANDS];
    float *usual_levels; /* one for each mode */
    MovedMode *moved;
    size_t subband_count, group_count;
    double top_pitch; /* 0 before it is first tuned */
} ModeLayout;

/* It leaves out the bands that have no tone. False when memory runs out. Free it even then. */
bool mode_layout_start(ModeLayout *layout, const Record *note, double rate);
void mode_layout_free(ModeLayout *layout);

/* Tunes the bank, and moves the modes to other subbands if they no longer fit theirs or
 * `usual_levels` has changed. Each keeps its phase and its level. */
void mode_layout_tune(ModeLayout *layout, const DenseKernels *kernels, float pitch,
                      bool has_new_levels);

#endif
