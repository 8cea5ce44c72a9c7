/* Where a sound is and how it moves, as the listener hears that. */
#ifndef PHISM_ENGINE_STRIP_PLACE_H
#define PHISM_ENGINE_STRIP_PLACE_H

#include "dsp/biquads.h"

/* To the listener's right, up, and ahead. */
typedef struct {
    double metres[3], metres_a_second[3];
} Whereabouts;

typedef struct {
    double metres;    /* never under a quarter */
    double pan;       /* from -1 to 1 */
    double semitones; /* of Doppler's shift */
} Bearing;

Bearing bearing_of(const Whereabouts *source);

/* Two of these in cascade take out what that much air does. */
Biquad air_filter(double metres, double rate);

#endif
