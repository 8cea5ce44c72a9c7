/* A stored sound: a mallet's residual, a grain, an impulse response, or a file that is played. */
#ifndef PHISM_DSP_CLIP_H
#define PHISM_DSP_CLIP_H

#include "base/report.h"

#include <stdint.h>

/* A sound that is decoded as it is played, of which only the latest part is kept. Any thread may
 * call it. */
typedef struct ClipStream {
    /* Its length, or `wanted` if that is less. Negative after a failure. */
    int64_t (*length)(struct ClipStream *stream, int64_t wanted);

    /* Copies frames that lie within its length, as one side or two. False after a failure. */
    bool (*copy)(struct ClipStream *stream, int64_t first, size_t count, float *const out[],
                 size_t sides);

    /* Moves what it has to say of its file to the report. False if that is a failure. */
    bool (*report)(struct ClipStream *stream, Report *report);
} ClipStream;

typedef struct {
    const char *path;
    double rate;
    size_t frames, channels;
    const float *mono;     /* the mean of the channels */
    const float *sides[2]; /* the first two, or the only one twice */
    double energy, peak;   /* of `mono`: the sum of the squares, and the largest magnitude */
    double mean;
    const float *sinc;  /* for a Playhead, in a clip that is played */
    ClipStream *stream; /* in place of the samples; `frames` is then the most that it can have */
} Clip;

typedef ARRAY(const Clip *) Clips;

/* The mean of `mono` over the `step` frames up to `position`, between frames too. Outside, it is 0.
 */
double clip_read(const Clip *clip, double position, double step);

#endif
