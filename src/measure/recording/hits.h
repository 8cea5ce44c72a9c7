/* Every hit of a performance, with its strength, even where louder ones still ring. The finder in
 * measure/onsets.h has another job: it cuts a recording into the takes that are clear enough to
 * measure. */
#ifndef PHISM_MEASURE_RECORDING_HITS_H
#define PHISM_MEASURE_RECORDING_HITS_H

#include "measure/wave.h"

typedef struct {
    size_t frame;
    double strength; /* the amplitude that it adds to the sound, weighted as loudness is */
} Hit;

typedef ARRAY(Hit) Hits;

/* Appends them in order; a steady sound has none. The wave is at ANALYSIS_RATE, and holds nothing
 * over `top_hz`. False when memory runs out. */
bool hits_find(Wave wave, double top_hz, Hits *hits);

/* Makes each strength a share of the strongest, and drops the hits that are faint beside that. */
void hits_normalize(Hits *hits);

#endif
