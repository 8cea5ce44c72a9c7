/* How far a synthetic sound is from a recording. Neither level nor leading silence counts. */
#ifndef PHISM_MEASURE_LIKENESS_LIKENESS_H
#define PHISM_MEASURE_LIKENESS_LIKENESS_H

#include "measure/band_grid.h"
#include "measure/likeness/ripple.h"

/* Mean differences: 0 is alike. Ring and grain are NaN when no octave is heard in both sounds. */
typedef struct {
    double shape_db, ring_db, grain_db;
} Likeness;

/* The waves may be at any two whole rates. False when memory runs out. */
bool likeness_measure(Wave recording, Wave synthetic, Likeness *likeness);

/* The part that is measured: from 1 ms before it first reaches 5% of its peak. It shares the
 * samples. */
Wave likeness_from_onset(Wave wave);

/* The normalized grid of a wave that starts at its onset. The shape is the grid_distance of two. */
void likeness_shape(Wave wave, const Extent *extent, Grid *grid);

#endif
