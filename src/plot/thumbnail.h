/* A small spectrogram without axes, of a stream of any length, in a fixed amount of memory. */
#ifndef PHISM_PLOT_THUMBNAIL_H
#define PHISM_PLOT_THUMBNAIL_H

#include "base/string_builder.h"

enum { THUMBNAIL_RANGE_DB = 72 };

typedef struct Thumbnail Thumbnail;

/* nullptr when memory runs out. */
Thumbnail *thumbnail_create(size_t channels, int rate);
void thumbnail_destroy(Thumbnail *thumbnail);

void thumbnail_add(Thumbnail *thumbnail, const float *const *channels, size_t frames);

/* Adds it as a PNG: from 50 Hz to 20 kHz, and THUMBNAIL_RANGE_DB under its strongest place. */
void thumbnail_finish(Thumbnail *thumbnail, StringBuilder *png);

/* Where a frequency is in the picture, from 0 at the bottom to 1 at the top. */
double thumbnail_height_of(double hz);

#endif
