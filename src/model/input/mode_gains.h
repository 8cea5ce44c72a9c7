/* How strongly a sound file drives each of a thing's modes. */
#ifndef PHISM_MODEL_INPUT_MODE_GAINS_H
#define PHISM_MODEL_INPUT_MODE_GAINS_H

#include "model/model.h"

/* Replaces each amplitude, which is a strike's, with the one that a unit impulse of the input is to
 * give, in 1/s. A usual sound then comes out with the power that it went in with. */
void level_modes(ListedMode *modes, size_t count);

#endif
