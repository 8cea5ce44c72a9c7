#include "job/export/loop_pitch.h"

#include "base/maths.h"
#include "engine/strokes.h"

#include <stdlib.h>

/* A breath that names no pitch sounds that of its voice. */
static double pitch_of(const Stroke *stroke) {
    const double *values = stroke->track->values;
    return stroke->pitch_hz > 0 || stroke->action != ACTION_BREATH
               ? stroke->pitch_hz
               : values[PARAM_FREQUENCY] * maths_exp2(values[PARAM_TRANSPOSE] / 12);
}

bool loop_pitch_find(const Timeline *timeline, double *hz) {
    Strokes strokes = {};
    bool ok = timeline_strokes(timeline, timeline->duration, &strokes);
    *hz = ok && strokes.count > 0 ? pitch_of(strokes.items) : 0;
    const double cent = 0.00058;
    for (size_t i = 1; *hz > 0 && i < strokes.count; i++)
        if (fabs(pitch_of(&strokes.items[i]) - *hz) > cent * *hz)
            *hz = 0;
    free(strokes.items);
    return ok;
}
