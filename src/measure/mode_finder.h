/* The modes of one hit. */
#ifndef PHISM_MEASURE_MODE_FINDER_H
#define PHISM_MEASURE_MODE_FINDER_H

#include "measure/damped.h"
#include "measure/onsets.h"

typedef struct {
    double frequency_hz, decay_seconds;
    double amplitude; /* at the onset */
    double share;     /* of the take's energy */
} FoundMode;

typedef struct {
    FoundMode modes[MOST_DAMPED]; /* from the one with most energy down */
    size_t count;
} FoundModes;

/* The take is at ANALYSIS_RATE. False when memory runs out. */
bool modes_find(const Take *take, FoundModes *found);

/* The lowest mode that is strong, and rings; 0 when there is none. */
double modes_pitch(const FoundModes *found);

/* Inverse filtering, in place and at any rate (Serra, Figures 5 to 7). Zeros cancel each mode, and
 * a far more damped pair of poles keeps the rest of the spectrum level. */
void modes_remove(const FoundModes *found, Wave wave);

#endif
