/* A candidate, as the JSON of a preset. */
#ifndef PHISM_FIT_PRESET_WRITER_H
#define PHISM_FIT_PRESET_WRITER_H

#include "fit/stroke_fit.h"

typedef struct {
    const char *description, *source;
    const char *residual_path; /* from the preset's folder; needed if there is a residual */
} Heading;

/* Writes only the members that were given, in that order. A candidate that is not valid makes
 * `json` fail. If there are strokes, the first is the candidate. */
void preset_write(const Candidate *candidate, Heading heading, const StrokeFit *strokes,
                  size_t stroke_count, StringBuilder *json);

#endif
