#include "dsp/ramp.h"

#include "base/maths.h"

double curve_value(Curve curve, double from, double to, double share) {
    if (curve == CURVE_LINEAR || from < 0 || to < 0 || from == to)
        return lerp(from, to, share);
    double lift = from == 0 || to == 0 ? (from + to) / 999 : 0;
    double value = (from + lift) * maths_pow((to + lift) / (from + lift), share) - lift;
    return from < to ? clamp(value, from, to) : clamp(value, to, from);
}

double ramp_value(const Ramp *ramp, int64_t now) {
    int64_t age = now - ramp->start;
    if (age < ramp->length)
        return curve_value(ramp->curve, ramp->from, ramp->to, (double)age / (double)ramp->length);
    age -= ramp->length + ramp->hold;
    if (ramp->hold == HOLD_FOREVER || age < 0)
        return ramp->to;
    if (age < ramp->length)
        return curve_value(ramp->curve, ramp->to, ramp->rest, (double)age / (double)ramp->length);
    return ramp->rest;
}

int64_t ramp_end(const Ramp *ramp) {
    int64_t top = ramp->start + ramp->length;
    return ramp->hold == HOLD_FOREVER ? top : top + ramp->hold + ramp->length;
}

double ramp_final_value(const Ramp *ramp) {
    return ramp->hold == HOLD_FOREVER ? ramp->to : ramp->rest;
}

int64_t ramp_next_motion(const Ramp *ramp, int64_t now) {
    int64_t top = ramp->start + ramp->length;
    if (now <= top)
        return now;
    if (now > ramp_end(ramp))
        return INT64_MAX;
    return now < top + ramp->hold ? top + ramp->hold : now;
}
