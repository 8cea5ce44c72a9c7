/* The air over the water in a vessel: a pipe that is closed at one end. */
#ifndef PHISM_MODEL_BUBBLES_VESSEL_H
#define PHISM_MODEL_BUBBLES_VESSEL_H

#include "dsp/phasor.h"

#include <stddef.h>

enum { VESSEL_MODES = 5 };

/* Valid when zeroed. */
typedef struct {
    Phasor poles[VESSEL_MODES], states[VESSEL_MODES];
    double gains[VESSEL_MODES];
} Vessel;

/* `lift` is what the lowest resonance adds to a gain of 1. */
void vessel_tune(Vessel *vessel, double air_metres, double decay_scale, double lift, double rate);

/* Adds its resonances to the sound. False when they have fallen under `floor`. */
bool vessel_resonate(Vessel *vessel, float *sound, size_t frames, float floor);

#endif
