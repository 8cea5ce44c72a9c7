/* The excitations of commuted synthesis (Hsu and Smyth, section 4.3): the velocity of a stick whose
 * position is a raised cosine or a burst of filtered noise. The oscillators are convolved with it.
 */
#ifndef PHISM_MODEL_LOOPBACK_EXCITATION_H
#define PHISM_MODEL_LOOPBACK_EXCITATION_H

#include "dsp/random.h"

#include <stddef.h>

typedef enum { EXCITE_IMPULSE, EXCITE_RAISED_COSINE, EXCITE_NOISE } StickKind;

typedef struct {
    StickKind kind;
    double seconds;
    double low_hz, high_hz; /* of the noise */
    Key key;
} Stick;

size_t stick_frames(const Stick *stick, double rate);

/* Writes stick_frames weights. False when memory runs out. */
bool stick_weights(const Stick *stick, double rate, double gain, float *weights);

/* The power gain that they are expected to have, at any rate, with a `gain` of 1. */
double stick_power(const Stick *stick, double frequency_hz);

/* About where that is greatest. */
double stick_centre_hz(const Stick *stick);

#endif
