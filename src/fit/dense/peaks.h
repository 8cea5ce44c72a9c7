/* A note's modes, as the peaks of the spectrum that its partials leave. */
#ifndef PHISM_FIT_DENSE_PEAKS_H
#define PHISM_FIT_DENSE_PEAKS_H

#include "fit/dense/dense.h"

/* The sum of some takes' power spectra, in each of which every band has a power of 1. */
typedef struct {
    size_t size;
    double *powers;
} PeakSpectrum;

/* For takes of up to `frames`. False when memory runs out. */
bool peak_spectrum_start(PeakSpectrum *spectrum, size_t frames, bool is_steady);

/* The tail of a hit counts for more than its energy. False when memory runs out. */
bool peak_spectrum_add(PeakSpectrum *spectrum, Wave wave, bool is_steady);

/* Every band gets some, however faint it is. A steady sound gets only those that stand out. False
 * when memory runs out. */
bool peaks_choose(const PeakSpectrum *spectrum, bool is_steady, FittedNote *note);

#endif
