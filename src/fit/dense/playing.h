/* What one hit suggests of the hits that were not recorded. The rules are estimates, from some two
 * hundred recordings of drums, cymbals, things and steps. */
#ifndef PHISM_FIT_DENSE_PLAYING_H
#define PHISM_FIT_DENSE_PLAYING_H

#include "fit/dense/dense.h"

/* From 0 for what sounds like a drum or a cymbal, which is struck in one place, to 1 for a thing or
 * a step. */
double playing_scatter(const FittedStrength *strength);

/* Sets its `soft_db`. */
void playing_soften(FittedStrength *strength);

#endif
