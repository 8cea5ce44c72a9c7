/* The noise that is laid under a sound: white, pink, or a recording that goes round. */
#ifndef PHISM_ENGINE_MASTER_BACKGROUND_H
#define PHISM_ENGINE_MASTER_BACKGROUND_H

#include "engine/timeline.h"

typedef enum { BACKGROUND_WHITE, BACKGROUND_PINK, BACKGROUND_CLIP, BACKGROUND_NONE } BackgroundKind;

typedef struct {
    BackgroundKind kind;
    const Clip *clip;
} BackgroundSource;

/* The mean of each channel, and the RMS round it of both together. */
typedef struct {
    double means[2], rms;
} BackgroundLevel;

typedef struct Background Background;

/* It has the timeline's rate and channels, and is drawn from its key. nullptr when memory runs out.
 */
Background *background_create(BackgroundSource source, const Timeline *timeline);
void background_destroy(Background *background);

/* The next frame, with a sample for each channel. */
const float *background_next(Background *background);

/* Of the first so many frames. False when memory runs out. */
bool background_measure(BackgroundSource source, const Timeline *timeline, int64_t frames,
                        BackgroundLevel *level);

#endif
