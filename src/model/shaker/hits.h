/* What a shaker's energy hands to its resonances. */
#ifndef PHISM_MODEL_SHAKER_HITS_H
#define PHISM_MODEL_SHAKER_HITS_H

#include "dsp/scan.h"

/* The collisions in each chunk of a group. */
typedef struct {
    Transposed strengths[GROUP_CHUNKS]; /* by frame */
    bool any[GROUP_CHUNKS];
    bool may_come[GROUP_CHUNKS]; /* within the whole chunk, however much of it is rendered */
} Hits;

#endif
