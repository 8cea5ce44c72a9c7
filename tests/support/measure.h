/* Measurements of a sound's left channel, made without the program's own analysis. */
#ifndef PHISM_TESTS_SUPPORT_MEASURE_H
#define PHISM_TESTS_SUPPORT_MEASURE_H

#include "support/sound.h"

double decibels(double amplitude);
double cents(double from_hz, double to_hz);

/* Shares the samples. Times past the end are cut to it. */
Sound part_of(Sound sound, double from_seconds, double to_seconds);
Sound right_of(Sound sound);

double seconds_of(Sound sound);
double peak_of(Sound sound);
double rms_of(Sound sound);
double mean_of(Sound sound);

/* The sum of the squares, over the rate. */
double energy_of(Sound sound);

/* a + gain b, with b starting `delay` frames late. */
Sound mixed(Sound a, Sound b, double gain, size_t delay);

/* The amplitude of a sinusoid, through a Blackman-Harris window over the whole sound. */
double amplitude_at(Sound sound, double hz);

/* The frequency of the strongest sinusoid within `share` of `hz`. */
double frequency_near(Sound sound, double hz, double share);

/* A sinusoid's time to fall 60 dB, from its level in the sound's two halves. */
double decay_at(Sound sound, double hz);

/* Energy by frequency. Sounds of one rate may be added to it. Valid when zeroed. */
typedef struct {
    double *energy;
    size_t bins;
    double bin_hz;
    void *plan;
    float *window;
} Spectrum;

void spectrum_add(Spectrum *spectrum, Sound sound);
Spectrum spectrum_of(Sound sound);
double energy_between(Spectrum spectrum, double low_hz, double high_hz);
double centroid_between(Spectrum spectrum, double low_hz, double high_hz);

/* Band 0 is at 1 kHz. */
double third_octave_db(Spectrum spectrum, int band);

/* Energy by time, in steps of a quarter of a millisecond. Valid when zeroed. */
typedef struct {
    double *energy;
    size_t steps;
} Envelope;

/* With a period, the sound is folded onto its first one. */
void envelope_add(Envelope *envelope, Sound sound, size_t period_frames);

/* The time to fall 60 dB, from the time in which the energy still to come falls between two levels.
 */
double envelope_decay(Envelope envelope, double from_db, double to_db);

#endif
