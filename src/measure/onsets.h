/* Where the clear hits of a recording start, and the takes that they make. For every hit of a
 * performance, see recording/hits.h. */
#ifndef PHISM_MEASURE_ONSETS_H
#define PHISM_MEASURE_ONSETS_H

#include "measure/wave.h"

typedef struct {
    size_t frame, top_frame;
    double peak;
} Onset;

typedef ARRAY(Onset) Onsets;

/* Finds at least one, in order. False when memory runs out. */
bool onsets_find(Wave wave, Onsets *onsets);

/* One gesture: a strong hit and the lesser ones that follow it closely. It shares the samples. */
typedef struct {
    Wave wave;
    size_t lead_frames; /* before its onset */
    Wave before;        /* up to a quarter of a second that ends just before it; may be empty */
    bool is_alone;      /* no earlier take still rings */
    double top_hz;      /* the file holds nothing higher */
    size_t file;
} Take;

typedef ARRAY(Take) Takes;

/* In one fit. */
enum { MOST_TAKES = 128 };

/* Adds at least one, each with the `top_hz` and `file` of `like`. A last one that the end of the
 * wave cuts off is left out. False when memory runs out. */
bool takes_add(Takes *takes, Wave wave, const Onsets *onsets, Take like);

/* From a millisecond before it first reaches a twentieth of its peak. */
Wave wave_from_onset(Wave wave);

#endif
