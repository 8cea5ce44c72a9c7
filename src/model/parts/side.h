/* What two microphones, about half a metre apart, hear differently of one thing. See `has_side` in
 * model.h. */
#ifndef PHISM_MODEL_PARTS_SIDE_H
#define PHISM_MODEL_PARTS_SIDE_H

#include "model/model.h"

/* The side's amplitude over the mean's. Long waves reach both microphones alike. */
static inline double side_share(double frequency_hz) {
    return frequency_hz / sqrt(frequency_hz * frequency_hz + 150 * 150);
}

/* That for the mode of this number, from the lowest. Neighbours beam to opposite sides, and the
 * higher a mode is, the more lobes it has, and the more the two points differ. */
static inline double side_weight(size_t number, double frequency_hz) {
    double sign = random_signed(1, number / 2) * (number % 2 ? 1 : -1);
    return copysign(side_share(frequency_hz) * (1 - 1 / ((double)number + 1.4)), sign);
}

/* The key of a noise, which the side draws apart. */
static inline Key side_key(bool is_side, Key key) {
    return is_side ? key_for(key, ~UINT64_C(0) - 1) : key;
}

#endif
