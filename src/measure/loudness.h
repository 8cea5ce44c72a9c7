/* Integrated loudness by EBU R 128. */
#ifndef PHISM_MEASURE_LOUDNESS_H
#define PHISM_MEASURE_LOUDNESS_H

#include "audio/reader.h"

typedef struct Loudness Loudness;

/* When memory runs out, this is nullptr, and the functions that follow are false. */
Loudness *loudness_create(size_t channels, int rate);
void loudness_destroy(Loudness *loudness);

/* Gives each channel its weight, where there are more than two. */
void loudness_place(Loudness *loudness, const Speaker *speakers);

bool loudness_add(Loudness *loudness, const float *const *channels, size_t frames);

/* A sound under the standard's 400 ms is padded to that. Silence is minus infinity. */
bool loudness_finish(Loudness *loudness, double *lufs);

#endif
