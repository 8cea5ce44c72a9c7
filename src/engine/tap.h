/* A second place that a stream adds its sound to. Rounding rules out the plainer way, of rendering
 * the stream apart and adding that to the mix: its parts must reach the mix one by one. */
#ifndef PHISM_ENGINE_TAP_H
#define PHISM_ENGINE_TAP_H

#include "dsp/signal.h"

#include <stdint.h>

/* Its owner points it at the frames of each call to the stream. */
typedef struct {
    float *sound[MOST_LANES];
    int64_t start;
} Tap;

static inline float *tap_at(const Tap *tap, size_t lane, int64_t frame) {
    return tap->sound[lane] + (frame - tap->start);
}

#endif
