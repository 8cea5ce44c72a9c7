/* A whole fit: from the files of recordings to a preset's file, and its residual's. */
#ifndef PHISM_JOB_FIT_JOB_H
#define PHISM_JOB_FIT_JOB_H

#include "fit/fit.h"
#include "job/session.h"

typedef struct {
    char *const *paths;               /* "-" is standard input */
    size_t path_count;                /* 1 to MOST_TAKES */
    const double *pitches_hz;         /* for each file, or nullptr to find them */
    const double *amounts, *openings; /* for each file, or nullptr */
    const char *const *strokes;       /* likewise */
    double size_m;                    /* 0 when it is not known */
    FitModel model;
    bool wants_residual;                           /* which is written beside the output */
    const char *output;                            /* "-" is standard output */
    const char *description, *source;              /* nullptr for the usual ones */
    void (*progress)(void *context, double share); /* needed, as is the next */
    void (*progress_end)(void *context); /* after the last `progress`, and before any output */
    void *context;
} FitRequest;

typedef struct {
    const Model *model;
    size_t take_count;  /* 0 when the file was left out */
    double distance_db; /* the mean of its takes', from the preset */
    Likeness likeness;  /* the same; a figure that no take has is NaN */
    double scatter;     /* of its preset or stroke; 0 for a model that has none */
} FileFit;

typedef struct {
    FileFit files[MOST_TAKES]; /* one for each path */
} FitResult;

/* Reports to the session, and uses its kernels. Nothing is written after an error, which under
 * `strict` includes the warning of a poor fit. True when the preset was saved. */
bool fit_job_run(Session *session, const FitRequest *request, FitResult *result);

#endif
