/* Matching pursuit (Mallat and Zhang 1993) with damped sinusoids that start with the hit. */
#ifndef PHISM_FIT_DENSE_PURSUIT_H
#define PHISM_FIT_DENSE_PURSUIT_H

#include "fit/dense/dense.h"

/* Finds the strength's partials in a wave at ANALYSIS_RATE, and takes them out of it. A partial is
 * kept if it is there from start to end, and either stands out of its neighbourhood or is so low
 * that the ear follows its waveform. False when memory runs out. */
bool pursue_partials(Wave wave, FittedStrength *strength);

/* The energy that the first few partials would take out; negative when memory runs out. */
double pursuit_promise(Wave wave);

#endif
