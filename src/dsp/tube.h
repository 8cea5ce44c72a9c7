/* A tube that is closed at one end (Serra, Figure 10): half a period of delay, an inversion, a
 * low-pass and an all-pass for fine tuning. It resonates at odd multiples of its pitch. */
#ifndef PHISM_DSP_TUBE_H
#define PHISM_DSP_TUBE_H

#include "base/array.h"
#include "dsp/kernels.h"

/* Valid when zeroed. The owner frees `line.items`. */
typedef struct {
    size_t delay; /* whole frames; 0 when the tube is too short for the rate */
    float loop[LOOP_TAPS];
    float feed;
    ARRAY(float) line;
} Tube;

void tube_tune(Tube *tube, double frequency_hz, double decay_seconds, double rate);

/* Adds the tube's answer to the sound that feeds it. A steady tone at its pitch is answered with
 * `coupling` times itself. False when memory runs out. */
bool tube_resonate(Tube *tube, const Kernels *kernels, Signal sound, float coupling, size_t frames);

/* The largest magnitude that is still going round. */
float tube_level(const Tube *tube, const Kernels *kernels);

#endif
