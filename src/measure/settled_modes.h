/* The modes of a drum whose pitch falls after the hit, as a bass drum's does. */
#ifndef PHISM_MEASURE_SETTLED_MODES_H
#define PHISM_MEASURE_SETTLED_MODES_H

#include "measure/mode_finder.h"

/* Where `found` explains little of the take, or holds the traces of a glide, looks again from later
 * on, and replaces them with the modes that explain what is left there. Their levels are traced
 * back to the onset. False when memory runs out. */
bool modes_find_settled(const Take *take, FoundModes *found);

#endif
