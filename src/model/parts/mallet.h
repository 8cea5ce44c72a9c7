/* How a mallet colours a strike: a pulse whose length follows hardness and speed, then the
 * one-pole brightness filter of Cook's Figure 5. */
#ifndef PHISM_MODEL_PARTS_MALLET_H
#define PHISM_MODEL_PARTS_MALLET_H

#include "dsp/clip.h"

#include <stdint.h>

typedef struct {
    double pulse_hz, brightness_hz; /* the corners of two poles, and of one */
    double pitch_hz;
    const Clip *residual; /* takes the place of the pulse, when not nullptr */
    double speed;         /* at which that is played */
} Mallet;

/* `contact_seconds` is the pulse's length at a hardness of 0.5 and an amount of 1. */
Mallet mallet_for(double contact_seconds, double hardness, double brightness, double amount,
                  double pitch_hz);

/* Replaces the pulse with a stored sound. At a hardness of 0.5 and an amount of 1, that has its own
 * speed. Its spectrum is scaled to a mean power of 1, which the shortest pulse has too. */
void mallet_use_residual(Mallet *mallet, const Clip *residual, double hardness, double amount);

/* Its gain at a frequency, over its gain at the pitch: a soft mallet is duller, not softer. */
double mallet_gain(const Mallet *mallet, double frequency_hz);

/* The mallet's force, frame by frame, with an area of 1. */
typedef struct {
    double pulse_pole, brightness_pole;
    double input, stages[3];
    int64_t frames_left;
    const Clip *residual;
    double position, step, residual_gain;
} Pulse;

Pulse pulse_start(const Mallet *mallet, double rate);

/* The sampled pulse's own gain at the angle with this cosine. Dividing it out makes a mode's level
 * the same at every rate. */
double pulse_gain(const Pulse *pulse, double cosine);

/* Writes exactly `frames`. */
void pulse_render(Pulse *pulse, float *out, size_t frames);

#endif
