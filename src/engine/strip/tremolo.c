#include "engine/strip/tremolo.h"

#include "base/maths.h"

static const double seconds_to_full_depth = 0.02;

void motor_turn(Motor *motor, int64_t now, double turns_a_frame) {
    motor->phase += motor->step * (double)(now - motor->now);
    motor->phase -= (double)(int64_t)motor->phase;
    motor->step = turns_a_frame;
    motor->now = now;
}

void tremolo_apply(const Motor *motor, const Kernels *kernels, Signal sound, double *depth,
                   double target, double rate, size_t frames) {
    double most = 1 / (seconds_to_full_depth * rate);
    double slope = clamp((target - *depth) / CHUNK, -most, most);
    ALIGNED Signal dip;
    signal_clear(dip, frames);
    kernels->raised_cosine(dip, (float)motor->phase, (float)motor->step, 1, frames);
    kernels->multiply(dip, sound, frames);
    kernels->mix(sound, dip, (float)-*depth, (float)-slope, frames);
    *depth += slope * (double)frames;
    *depth = fabs(*depth - target) < 1e-6 ? target : *depth;
}
