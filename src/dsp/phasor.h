/* Complex numbers. C's own divide differently from one compiler to the next. */
#ifndef PHISM_DSP_PHASOR_H
#define PHISM_DSP_PHASOR_H

#include "base/maths.h"

typedef struct {
    double re, im;
} Phasor;

static inline Phasor phasor_polar(double radius, double turns) {
    return (Phasor){radius * maths_cos_turns(turns), radius * maths_sin_turns(turns)};
}

static inline Phasor phasor_plus(Phasor a, Phasor b) {
    return (Phasor){a.re + b.re, a.im + b.im};
}

static inline Phasor phasor_minus(Phasor a, Phasor b) {
    return (Phasor){a.re - b.re, a.im - b.im};
}

static inline Phasor phasor_times(Phasor a, Phasor b) {
    return (Phasor){a.re * b.re - a.im * b.im, a.re * b.im + a.im * b.re};
}

static inline Phasor phasor_scaled(Phasor a, double factor) {
    return (Phasor){a.re * factor, a.im * factor};
}

static inline Phasor phasor_conjugate(Phasor a) {
    return (Phasor){a.re, -a.im};
}

/* The squared magnitude. */
static inline double phasor_power(Phasor a) {
    return a.re * a.re + a.im * a.im;
}

static inline Phasor phasor_over(Phasor a, Phasor b) {
    return phasor_scaled(phasor_times(a, phasor_conjugate(b)), 1 / phasor_power(b));
}

static inline Phasor phasor_square_root(Phasor a) {
    double size = sqrt(phasor_power(a));
    return (Phasor){sqrt(fmax(size + a.re, 0) / 2), copysign(sqrt(fmax(size - a.re, 0) / 2), a.im)};
}

#endif
