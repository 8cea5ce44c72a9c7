/* A force of many small collisions at random times, as in Cook's shakers: loose parts that have
 * been shaken, or the asperities of two surfaces that pass each other. */
#ifndef PHISM_MODEL_CONTACT_SHOT_NOISE_H
#define PHISM_MODEL_CONTACT_SHOT_NOISE_H

#include "dsp/random.h"

#include <stddef.h>

/* Silent when zeroed. The caller may change the first four between calls. */
typedef struct {
    double power;         /* the sum of the squared impulses in a second, just now */
    double decay_seconds; /* for that to fall 60 dB; 0 keeps it steady */
    double collisions_a_second, contact_seconds;
    Key key;
    uint64_t count;
    double wait; /* until the next collision, in mean gaps */
    float smoothed[2];
} ShotNoise;

/* Adds this sum of squared impulses to those that are still to come. It needs a decay. */
void shot_noise_shake(ShotNoise *noise, double energy);

/* Writes the impulse in each of the next frames. */
void shot_noise_render(ShotNoise *noise, float *impulses, double rate, size_t frames);

#endif
