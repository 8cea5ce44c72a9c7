/* What `phism analyze` finds in a recording of any length. */
#ifndef PHISM_MEASURE_RECORDING_ANALYSIS_H
#define PHISM_MEASURE_RECORDING_ANALYSIS_H

#include "measure/mode_finder.h"
#include "measure/recording/survey.h"

typedef struct {
    Survey survey;
    double centroid_hz;
    Onsets onsets;        /* in frames at ANALYSIS_RATE */
    FoundModes found;     /* of the strongest hit that rings alone */
    double modes_seconds; /* the start of that hit */
    Wave mono; /* the sound without its offset; only its end, if it is past the limit of a recording
                */
} Analysis;

/* With `needs_whole`, a file past that limit is an error. Free the result even after a failure. */
bool analysis_read(Analysis *analysis, const char *path, bool needs_whole, Report *report);

void analysis_free(Analysis *analysis);

#endif
