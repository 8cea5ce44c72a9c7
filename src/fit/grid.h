/* What the bands of the grid pass at ANALYSIS_RATE, by which a fit predicts a sound's grid. */
#ifndef PHISM_FIT_GRID_H
#define PHISM_FIT_GRID_H

#include "measure/band_grid.h"

#define BAND_WIDTH 0.2316 /* as a share of its centre */

/* The share of a sinusoid's power that a band passes. `tangent` is tan(pi frequency / rate). */
double grid_band_gain(size_t band, double tangent);
double tangent_of(double frequency_hz);

#endif
