/* A value that moves to a target, and perhaps, after a hold, back to rest. Times are in frames. */
#ifndef PHISM_DSP_RAMP_H
#define PHISM_DSP_RAMP_H

#include <math.h>
#include <stdint.h>

typedef enum : int64_t { CURVE_LINEAR, CURVE_EXPONENTIAL } Curve;

enum { HOLD_FOREVER = -1 };

typedef struct {
    double from, to, rest;
    int64_t start, length, hold;
    Curve curve;
} Ramp;

static inline Ramp ramp_at_rest(double value) {
    return (Ramp){value, value, value, 0, 0, HOLD_FOREVER, CURVE_LINEAR};
}

/* The exponential curve moves by equal ratios. To or from zero it covers 60 dB, and where an end
 * is negative it is linear. */
double curve_value(Curve curve, double from, double to, double share);

double ramp_value(const Ramp *ramp, int64_t now);

/* What it gains from this frame to the next. A jump has no slope. */
static inline double ramp_slope(const Ramp *ramp, int64_t now) {
    return ramp->length > 0 ? ramp_value(ramp, now + 1) - ramp_value(ramp, now) : 0;
}

/* The frame from which the value stays as it is, and that value. */
int64_t ramp_end(const Ramp *ramp);
double ramp_final_value(const Ramp *ramp);

/* The first frame, from `now` on, at which the value is changing; INT64_MAX if it never does. */
int64_t ramp_next_motion(const Ramp *ramp, int64_t now);

/* While anything ramps, controls move this often. */
enum { CONTROL_FRAMES = 32 };

/* The share of its way that a control with this time constant goes in one such step. */
static inline double control_share(double seconds, double rate) {
    return CONTROL_FRAMES / (CONTROL_FRAMES + seconds * rate);
}

/* Goes a share of the way, or all of it once that is too little to hear. */
static inline double control_approach(double value, double target, double share) {
    return fabs(target - value) < 1e-5 * fabs(target) + 1e-9 ? target
                                                             : value + (target - value) * share;
}

#endif
