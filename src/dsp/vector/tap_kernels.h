/* The kernel for a filter of many taps. It is a part of kernels.c, and of no other file. */
#ifndef PHISM_DSP_TAP_KERNELS_H
#define PHISM_DSP_TAP_KERNELS_H

#include "dsp/vector/vector.h"

/* Sums a vector apart in time, so that none waits for its own last addition. */
enum { SUMS_ABREAST = 8 };

#define EACH_SUM(v) UNROLLED for (size_t v = 0; (v) < SUMS_ABREAST; (v)++)

/* Adds the taps from `first` up to `end` to every `stride`th sum from sums[0]. */
INLINED void add_taps(Vector *sums, size_t stride, const float *in, const float *weights,
                      size_t first, size_t end) {
    for (size_t k = first; k < end; k++) {
        UNROLLED
        for (size_t v = 0; v < SUMS_ABREAST; v += stride)
            sums[v] += load(in + v * LANES - k) * weights[k];
    }
}

enum { SHARERS = 4, MOST_LEAD = (SHARERS - 1) * LANES };

/* Loads bound a long filter, since few are aligned. So four sums share each: every later one runs
 * LANES taps further ahead, where it reads the same input. Each still adds its taps in their order.
 */
INLINED void add_many_taps(Vector *sums, const float *in, const float *weights, size_t count) {
    UNROLLED
    for (size_t s = 1; s < SHARERS; s++)
        add_taps(sums + s, SHARERS, in + s * LANES, weights, 1, 1 + s * LANES);
    for (size_t k = 1; k < count - MOST_LEAD; k++) {
        UNROLLED
        for (size_t v = 0; v < SUMS_ABREAST; v += SHARERS) {
            Vector shared = load(in + v * LANES - k);
            UNROLLED
            for (size_t s = 0; s < SHARERS; s++)
                sums[v + s] += shared * weights[k + s * LANES];
        }
    }
    UNROLLED
    for (size_t s = 0; s + 1 < SHARERS; s++)
        add_taps(sums + s, SHARERS, in + s * LANES, weights, count - MOST_LEAD + s * LANES, count);
}

static inline void taps(float *restrict out, const float *restrict in,
                        const float *restrict weights, size_t count, size_t frames) {
    enum { WIDTH = SUMS_ABREAST * LANES };
    size_t n = 0;
    for (; n + WIDTH <= whole_tiles(frames); n += WIDTH) {
        Vector sums[SUMS_ABREAST];
        EACH_SUM(v) sums[v] = load(in + n + v * LANES) * weights[0];
        if (count > (size_t)SHARERS * TILE)
            add_many_taps(sums, in + n, weights, count);
        else
            add_taps(sums, 1, in + n, weights, 1, count);
        EACH_SUM(v) store(out + n + v * LANES, sums[v]);
    }
    for (; n < whole_tiles(frames); n += LANES) {
        Vector sum = load(in + n) * weights[0];
        for (size_t k = 1; k < count; k++)
            sum += load(in + n - k) * weights[k];
        store(out + n, sum);
    }
}

#endif
