/* What rings in a voice. */
#ifndef PHISM_ENGINE_TRACK_MODES_H
#define PHISM_ENGINE_TRACK_MODES_H

#include "engine/timeline.h"

/* Lists the modes at the track's first gesture, in all its layers, from the lowest, with amplitudes
 * as shares of full scale. The caller frees them. False when memory runs out. */
bool track_list_modes(const Track *track, int rate, ModeListing *listing);

#endif
