/* Resampling by a ratio of whole numbers, with a short Kaiser-windowed sinc. What a filter lets
 * through near half the rate counts as ripple, so likeness is defined with this very one. To keep a
 * sound clean, use wave_resampled. */
#ifndef PHISM_MEASURE_LIKENESS_POLYPHASE_H
#define PHISM_MEASURE_LIKENESS_POLYPHASE_H

#include "measure/wave.h"

/* Makes a copy at another rate, with no delay. The wave's own rate is a whole number too, and
 * neither is 0. */
Wave polyphase_resampled(Wave wave, size_t rate);

#endif
