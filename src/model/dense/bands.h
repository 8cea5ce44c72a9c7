/* The bands of a dense sound: equal steps of ERB number (Glasberg and Moore 1990), from 30 Hz to
 * 20 kHz at a note's own pitch. */
#ifndef PHISM_MODEL_DENSE_BANDS_H
#define PHISM_MODEL_DENSE_BANDS_H

#include "dsp/dense.h"

/* Band b lies from place b to place b + 1. */
double band_place_hz(double place);
double band_place_of(double frequency_hz);

/* Frequencies beyond the ends belong to the first band or the last. */
size_t band_of(double frequency_hz);

/* Makes each band a fourth-order Butterworth band-pass, with its frequencies times
 * `turns_a_hertz`. `gains` gets the amplitude of noise that gives it a power of 1, less the share
 * that is past half the rate. */
void bands_tune(NoiseBands *bands, float gains[DENSE_BANDS], double turns_a_hertz);

/* For what has moved from its own band by this ratio: gives each band the power of the
 * frequencies that it has moved to. */
void bands_follow(float powers[DENSE_BANDS], const float edges_hz[DENSE_BANDS + 1], float ratio);

/* Spreads each band's value over its neighbours, with weights that fall to 0 at `reach` bands. */
void bands_blur(double values[DENSE_BANDS], double reach);

#endif
