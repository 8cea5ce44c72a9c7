#include "dsp/clip.h"

#include <math.h>
#include <stdint.h>

/* Catmull-Rom interpolation. */
static double value_at(const Clip *clip, double position) {
    double whole = floor(position), t = position - whole, y[4];
    for (int64_t i = 0; i < 4; i++) {
        int64_t frame = (int64_t)whole + i - 1;
        y[i] = frame >= 0 && frame < (int64_t)clip->frames ? clip->mono[frame] : 0;
    }
    double cubic = 3 * (y[1] - y[2]) + y[3] - y[0];
    return y[1] + 0.5 * t * (y[2] - y[0] + t * (2 * y[0] - 5 * y[1] + 4 * y[2] - y[3] + t * cubic));
}

double clip_read(const Clip *clip, double position, double step) {
    if (step <= 1)
        return value_at(clip, position);
    int count = (int)ceil(step);
    double sum = 0;
    for (int i = 0; i < count; i++)
        sum += value_at(clip, position - step * i / count);
    return sum / count;
}
