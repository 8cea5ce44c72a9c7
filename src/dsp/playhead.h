/* Reads a clip at any speed, which may change from one call to the next. At a speed of 1 it gives
 * the clip's own samples. Otherwise it interpolates with a windowed sinc, in arithmetic that is the
 * same on every machine, which libsamplerate's is not. */
#ifndef PHISM_DSP_PLAYHEAD_H
#define PHISM_DSP_PLAYHEAD_H

#include "dsp/clip.h"

/* A row of taps for each step of a frame, and for the whole of one. */
enum {
    SINC_ZEROS = 24,
    SINC_TAPS = 2 * SINC_ZEROS,
    SINC_STEPS = 256,
    SINC_SIZE = SINC_TAPS * (SINC_STEPS + 1)
};

/* Fills in the table that a clip needs as its `sinc`. */
void sinc_table_fill(float table[SINC_SIZE]);

typedef struct {
    const Clip *clip;
    double position; /* in the clip's frames */
    bool is_over;
} Playhead;

/* Writes exactly `frames` of the mean of its channels, or of two sides. Past its end they are 0.
 * False when its stream has failed. */
bool playhead_read(Playhead *playhead, float *const out[], size_t sides, double step,
                   size_t frames);

#endif
