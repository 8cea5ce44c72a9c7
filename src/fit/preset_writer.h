/* A candidate, as the JSON of a preset. */
#ifndef PHISM_FIT_PRESET_WRITER_H
#define PHISM_FIT_PRESET_WRITER_H

#include "fit/candidate.h"

typedef struct {
    const char *description, *source;
    const char *residual_path; /* from the preset's folder; needed if there is a residual */
} Heading;

/* Writes only the members that were given, in that order. A candidate that is not valid makes
 * `json` fail. */
void preset_write(const Candidate *candidate, Heading heading, StringBuilder *json);

#endif
