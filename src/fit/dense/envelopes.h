/* A strength's envelopes: what its take asks for, and what the model must be told to give that. */
#ifndef PHISM_FIT_DENSE_ENVELOPES_H
#define PHISM_FIT_DENSE_ENVELOPES_H

#include "fit/dense/dense.h"

/* These are false when memory runs out. The trial is of the same strength. */

/* Sets the decay and the wanted powers, once the partials are known. */
bool envelopes_measure(FittedStrength *strength, const Trial *trial);

/* A band's filter spills into its neighbours and takes time to rise, so this renders under many
 * seeds, measures as the take was measured, and corrects; `rounds` times. */
bool envelopes_correct(FittedStrength *strength, const Trial *trial, int rounds);

#endif
