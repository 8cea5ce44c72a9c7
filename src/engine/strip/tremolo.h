/* A vibraphone's motor. One shaft turns over all of a voice's bars, so they swell together. */
#ifndef PHISM_ENGINE_STRIP_TREMOLO_H
#define PHISM_ENGINE_STRIP_TREMOLO_H

#include "dsp/kernels.h"

typedef struct {
    double phase, step; /* in turns; the level is full at 0 */
    int64_t now;
} Motor;

/* Turns on to this frame, and from there goes at the new speed. */
void motor_turn(Motor *motor, int64_t now, double turns_a_frame);

/* `depth` is the sound's own, and is moved towards `target` without a click. */
void tremolo_apply(const Motor *motor, const Kernels *kernels, Signal sound, double *depth,
                   double target, double rate, size_t frames);

#endif
