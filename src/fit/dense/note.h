/* The fit of one note, from the waves of its strengths. */
#ifndef PHISM_FIT_DENSE_NOTE_H
#define PHISM_FIT_DENSE_NOTE_H

#include "fit/dense/dense.h"

/* The first note to be fitted also sets the texture. False when memory runs out. */
bool note_fit(FittedNote *note, Texture *texture, bool is_first, const Kernels *kernels);

/* In each band, of the partials and of the rest. */
void strength_energies(const FittedStrength *strength, double partials[DENSE_BANDS],
                       double others[DENSE_BANDS]);

/* Multiplies each band's power, and the partials in it. */
void strength_scale(FittedStrength *strength, const double gains[DENSE_BANDS]);

#endif
