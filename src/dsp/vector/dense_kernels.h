/* The small kernels of dsp/dense.h. */
#ifndef PHISM_DSP_DENSE_KERNELS_H
#define PHISM_DSP_DENSE_KERNELS_H

#include "dsp/vector/octet.h"

static void amplitudes_of_powers(float *out, const float *powers, float floor) {
    for (size_t b = 0; b < DENSE_BANDS; b += LANES)
        store(out + b, square_root(choose(load(powers + b) > floor, load(powers + b), (Vector){})));
}

/* 2^x is 2 to the nearest whole number, made from its bits, times a Taylor series for the rest. */
static void powers_of_db(float *out, const float *levels_db, size_t count) {
    for (size_t n = 0; n < count; n += LANES) {
        Vector x = at_most(load(levels_db + n) * 0.332192809F, 100);
        Integers is_heard = x > -100;
        x = choose(is_heard, x, (Vector){});
        Vector whole = nearest(x), rest = (x - whole) * 0.693147181F;
        Vector sum = (rest * (1.0F / 120) + 1.0F / 24) * rest + 1.0F / 6;
        sum = ((sum * rest + 0.5F) * rest + 1) * rest + 1;
        Vector scale = (Vector)((__builtin_convertvector(whole, Integers) + 127) << 23);
        store(out + n, choose(is_heard, sum * scale, (Vector){}));
    }
}

#endif
