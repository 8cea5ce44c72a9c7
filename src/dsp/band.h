/* A band of noise whose centre, width and power are the same at every rate. */
#ifndef PHISM_DSP_BAND_H
#define PHISM_DSP_BAND_H

#include "dsp/resonator.h"

/* Valid, and silent, when zeroed. */
typedef struct {
    Bank bank;
    BankTiles tiles;
    double frequency_hz, bandwidth_hz;
} Band;

/* White noise keeps its power through the band. One centred above half the rate is silent. */
void band_tune(Band *band, double frequency_hz, double bandwidth_hz, double rate);

/* Adds the filtered input to `out`, and returns a bound on what still rings. */
float band_filter(Band *band, const Kernels *kernels, float *out, const float *in, size_t frames);

#endif
