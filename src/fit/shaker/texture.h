/* The fine structure of a shaker's envelope: how grainy it is, and whether it has notches. */
#ifndef PHISM_FIT_SHAKER_TEXTURE_H
#define PHISM_FIT_SHAKER_TEXTURE_H

#include "measure/wave.h"

enum { TEXTURE_SCALES = 6 };

/* For windows of 1/6 ms to 5 ms: the mean of log power under the log of mean power, in the whitened
 * sound. Fewer collisions deepen it, and longer ones carry it to longer windows. Valid when zeroed.
 */
typedef struct {
    double sums[TEXTURE_SCALES], weights[TEXTURE_SCALES];
} Texture;

/* Both are false when memory runs out. */
bool texture_add(Texture *texture, Wave take);

double texture_difference(const Texture *a, const Texture *b);

typedef struct {
    double seconds;          /* from the first notch to the last; 0 when it is no scrape */
    double speed, speed_end; /* notches a second */
} Notches;

bool notches_find(Wave take, Notches *notches);

#endif
