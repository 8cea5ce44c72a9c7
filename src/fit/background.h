/* A recording's steady hiss and hum, which are no part of the instrument. */
#ifndef PHISM_FIT_BACKGROUND_H
#define PHISM_FIT_BACKGROUND_H

#include "measure/wave.h"

/* Where hits stand well over a steady background, takes that out of the wave, and ends the wave
 * where they have sunk into it. Leaves any other sound as it is. The wave is at ANALYSIS_RATE, and
 * its first hit starts at frame `onset`. False when memory runs out. */
bool background_remove(Wave *wave, size_t onset);

#endif
