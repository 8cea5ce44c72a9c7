/* Two filters of the second order in cascade, for one side or two, which can be moved while they
 * sound. Each is a state-variable filter with trapezoidal integrators (Simper 2013). Its states
 * mean the same at every tuning, and any blend of two tunings is stable, so a sweep has no zipper
 * noise.
 */
#ifndef PHISM_DSP_BIQUADS_H
#define PHISM_DSP_BIQUADS_H

#include "dsp/ramp.h"

#include <stddef.h>

/* Three terms of the integrators, then the output's shares of the input, the band and the low. */
typedef struct {
    double terms[6];
} Biquad;

/* `corner` is tan(pi f / rate), and `damping` is 1/Q. The output is the given mix of its high-pass,
 * band-pass and low-pass outputs; 1, `damping` and 1 give the input back. */
Biquad biquad_of(double corner, double damping, double high, double band, double low);

/* Valid, and off, when zeroed. */
typedef struct {
    Biquad now[2], aims[2];
    double states[2][2][2]; /* by filter, integrator and side */
    bool is_on, is_moving;
} Biquads;

/* They follow within a few milliseconds. Filters that give their input back turn themselves off. */
void biquads_aim(Biquads *biquads, Biquad first, Biquad second);

/* They arrive at once. */
void biquads_jump(Biquads *biquads);

/* Filters exactly `frames`, which are at most CONTROL_FRAMES while they move. `out` may be `in`,
 * and one side may stand for both. */
void biquads_run(Biquads *biquads, float *const out[2], const float *const in[2], size_t frames,
                 double rate);

/* Whether what they hold could reach this amplitude. */
bool biquads_ring(const Biquads *biquads, double floor);

#endif
