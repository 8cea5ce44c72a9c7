/* From physical units to the tables that the kernels read. */
#ifndef PHISM_DSP_RESONATOR_H
#define PHISM_DSP_RESONATOR_H

#include "dsp/kernels.h"
#include "dsp/phasor.h"

/* Uniform noise of this scale has a power of 1. */
#define UNIT_NOISE 1.73205081F

/* Levels below this are set to zero, long before they could be denormal. */
#define NEGLIGIBLE 1e-15F

static inline float flushed(float level) {
    return fabsf(level) < NEGLIGIBLE ? 0 : level;
}

/* Its impulse response is the real part of gain pole^n. */
typedef struct {
    Phasor pole, gain;
} Resonator;

double radius_of_bandwidth(double bandwidth_hz, double rate);

/* Two poles and no zeros, as in Cook's Figure 13. */
Resonator resonator_all_pole(Phasor pole);

/* Two poles and a zero at 0 Hz; an impulse makes it ring with an amplitude of 1. */
Resonator resonator_band_pass(Phasor pole);

/* A resonator followed by 1 / (1 - pole z^-1) is the sum of these two. */
void resonator_after_pole(Resonator resonator, double pole, Resonator parts[2]);

/* The sum over n of a[n + lag] b[n], for the two impulse responses. With a = b and no lag, it is
 * the power that comes out when white noise of power 1 goes in. */
double resonator_correlation(Resonator a, Resonator b, size_t lag);

void one_pole_prepare(OnePole *pole, double factor);
void scan_pole_prepare(ScanPole *pole, double factor);

/* Leaves the state as it is. */
void bank_set(Bank *bank, size_t index, Resonator resonator);

/* Flushes the states, and returns the sum of their magnitudes, or a little more. */
float bank_settle(Bank *bank);

void bank_prepare(BankTiles *tiles, const Bank *bank);

/* Leaves the state as it is. */
void ring_prepare(Ring *ring, Phasor pole);

static inline bool ring_is_ringing(const Ring *ring) {
    return ring->re != 0 || ring->im != 0;
}

/* Stops it once it is under `floor`. True while it still rings. */
static inline bool ring_settle(Ring *ring, float floor) {
    if (fabsf(ring->re) + fabsf(ring->im) < floor)
        ring->re = ring->im = 0;
    return ring_is_ringing(ring);
}

#endif
