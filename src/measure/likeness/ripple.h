/* The fine detail of a spectrogram. Ripple is a cell's level less the mean of the 15 round it along
 * one axis. Its amount is sqrt(c + 1) - 1 dB, where c is its mean product with the ripple three
 * cells further along the other axis. Steady noise has none, since those cells are independent. */
#ifndef PHISM_MEASURE_LIKENESS_RIPPLE_H
#define PHISM_MEASURE_LIKENESS_RIPPLE_H

#include "measure/wave.h"

enum { RIPPLE_WINDOWS = 3, RIPPLE_OCTAVES = 7, RIPPLE_LOWEST_HZ = 125 };

/* By window, from the shortest, and by octave. NaN where too little comes within 35 dB of the
 * strongest cell. */
typedef struct {
    double amounts[RIPPLE_WINDOWS][RIPPLE_OCTAVES];
} Ripple;

/* These two take a wave at ANALYSIS_RATE, and are false when memory runs out. */

/* Ripple along frequency that lasts: resonances. The windows are of 512, 2,048 and 8,192 frames. */
bool ripple_ring(Wave wave, Ripple *ring);

/* Ripple along time that neighbouring frequencies share: clicks and crackle. The windows are of 64,
 * 256 and 1,024 frames. */
bool ripple_grain(Wave wave, Ripple *grain);

/* The mean difference of the amounts that both have; NaN when there are none. */
double ripple_distance(const Ripple *a, const Ripple *b);

#endif
