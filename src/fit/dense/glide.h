/* A drum's fall in pitch, as a warp of time: every mode is steady on the warped clock. */
#ifndef PHISM_FIT_DENSE_GLIDE_H
#define PHISM_FIT_DENSE_GLIDE_H

#include "fit/dense/dense.h"

/* The glide that makes the low frequencies' spectrum sharpest; 0 semitones when none does clearly
 * better than no glide. It keeps a `decay_seconds` that is over 0. False when
 * memory runs out. */
bool glide_find(Wave wave, Glide *glide);

/* Makes the wave as it is on the warped clock. Where that stretches it, `keeps_energy` turns it
 * down, so that glides can be compared. */
Wave glide_removed(Wave wave, Glide glide, bool keeps_energy);

#endif
