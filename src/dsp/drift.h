/* Slow random change, for a sound that swells. */
#ifndef PHISM_DSP_DRIFT_H
#define PHISM_DSP_DRIFT_H

#include "base/maths.h"
#include "dsp/random.h"

/* Random values joined by smooth curves, with a variance near 1. */
static inline double random_drift(Key key, double turns) {
    uint64_t whole = (uint64_t)turns;
    double way = turns - (double)whole;
    return 2 * lerp(random_signed(key, whole), random_signed(key, whole + 1),
                    way * way * (3 - 2 * way));
}

#endif
