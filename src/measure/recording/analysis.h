/* What `phism analyze` finds in a recording of any length. */
#ifndef PHISM_MEASURE_RECORDING_ANALYSIS_H
#define PHISM_MEASURE_RECORDING_ANALYSIS_H

#include "measure/mode_finder.h"
#include "measure/recording/hits.h"
#include "measure/recording/survey.h"

typedef struct {
    Survey survey;
    double centroid_hz;
    Hits hits;            /* in frames at ANALYSIS_RATE, and in shares of the strongest */
    size_t first_frame;   /* where the sound starts, even if that is no hit */
    FoundModes found;     /* of the strongest hit that rings alone */
    double modes_seconds; /* the start of that hit */
    Wave mono; /* the sound without its offset; only its end, if it is past the limit of a recording
                */
} Analysis;

typedef enum {
    ANALYSE_HITS, /* and the survey, and nothing else */
    ANALYSE_ALL,
    ANALYSE_WHOLE, /* all, and a file past the limit of a recording is an error */
} AnalysisScope;

/* Free the result even after a failure. */
bool analysis_read(Analysis *analysis, const char *path, AnalysisScope scope, Report *report);

void analysis_free(Analysis *analysis);

#endif
