/* Every stroke of a timeline, as it is played: what labels are made from. */
#ifndef PHISM_ENGINE_STROKES_H
#define PHISM_ENGINE_STROKES_H

#include "engine/timeline.h"

typedef struct {
    int64_t start, end; /* in frames; a strike has no length */
    const Track *track;
    double amount;
    double pitch_hz; /* as it sounds; 0 for a voice that is not pitched */
    Action action;
    uint32_t order;   /* settles equal frames */
    const char *name; /* of the stroke that the score names, or nullptr */
} Stroke;

typedef ARRAY(Stroke) Strokes;

/* Those that start within a sound of so many frames, in the order of time. The caller frees the
 * array, also when memory runs out and the result is false. */
bool timeline_strokes(const Timeline *timeline, int64_t frames, Strokes *strokes);

#endif
