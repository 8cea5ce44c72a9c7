/* A note's fine detail: how much of each band rings, and how much of its noise is grain. Each is
 * chosen for each octave, by rendering a few choices and measuring their ripple as the take's. */
#ifndef PHISM_FIT_DENSE_DETAIL_H
#define PHISM_FIT_DENSE_DETAIL_H

#include "fit/dense/dense.h"

/* These are false when memory runs out. The trial is of the same note and texture. */

/* Sets the note's tone and widths. */
bool detail_fit_ring(FittedNote *note, const Trial *trial);

/* Sets the note's grain, and the texture's kind of grain unless `texture` is nullptr. */
bool detail_fit_grain(FittedNote *note, Texture *texture, const Trial *trial);

/* Sets a steady texture's swell to the drift that its grain does not explain. */
bool detail_fit_swell(Texture *texture, const Trial *trial);

#endif
