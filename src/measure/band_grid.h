/* A sound's energy in third octaves from 79 Hz to 16 kHz, by spans of time that double from 25 ms
 * to 3.2 s. */
#ifndef PHISM_MEASURE_BAND_GRID_H
#define PHISM_MEASURE_BAND_GRID_H

#include "measure/wave.h"

enum { GRID_BANDS = 24, GRID_SPANS = 8 };

#define GRID_SECONDS 3.2
#define HALF_BAND 1.122462048309373 /* from a band's centre to its upper edge, as a ratio */

typedef struct {
    double cells[GRID_BANDS][GRID_SPANS];
} Grid;

/* The part of a grid that a sound fills. */
typedef struct {
    size_t bands, spans;
    double edges[GRID_SPANS + 1]; /* in seconds */
} Extent;

Extent extent_of(double seconds, double top_hz);

double grid_band_hz(size_t band);

/* tan(pi frequency / rate): where the bilinear transform puts a frequency. */
double warped_frequency(double frequency_hz, double rate);

/* The wave is taken to be silent after its end. The cells are mean squares times seconds. */
void grid_measure(Grid *grid, const Extent *extent, Wave wave);

/* Scales it to a sum of 1, and returns the sum that it had. */
double grid_normalize(Grid *grid);

double grid_largest(const Grid *grid);

/* The mean difference in dB, over the cells where either is within 40 dB of the real one's
 * strongest. Both are normalized. */
double grid_distance(const Grid *real, const Grid *made);

#endif
