/* What a shaker's energy hands to its resonances. */
#ifndef PHISM_MODEL_SHAKER_HITS_H
#define PHISM_MODEL_SHAKER_HITS_H

#include "dsp/scan.h"

#include <stdbool.h>

/* The collisions in each chunk of a pile. */
typedef struct {
    Sheet strengths[PILE]; /* by frame */
    bool any[PILE];
    bool may_come[PILE]; /* within the whole chunk, however much of it is rendered */
} Hits;

#endif
