/* A stored sound: a mallet's residual, a grain, or an impulse response. */
#ifndef PHISM_DSP_CLIP_H
#define PHISM_DSP_CLIP_H

#include "base/array.h"

typedef struct {
    const char *path;
    double rate;
    size_t frames, channels;
    const float *mono;     /* the mean of the channels */
    const float *sides[2]; /* the first two, or the only one twice */
    double energy, peak;   /* of `mono`: the sum of the squares, and the largest magnitude */
    double mean;
} Clip;

typedef ARRAY(const Clip *) Clips;

/* The mean of `mono` over the `step` frames up to `position`, between frames too. Outside, it is 0.
 */
double clip_read(const Clip *clip, double position, double step);

#endif
