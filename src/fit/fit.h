/* From takes of an instrument to a preset that sounds like them. The result depends on the samples
 * alone. */
#ifndef PHISM_FIT_FIT_H
#define PHISM_FIT_FIT_H

#include "fit/candidate.h"
#include "measure/likeness/likeness.h"
#include "measure/mode_finder.h"

typedef enum { FIT_MODAL, FIT_BAR, FIT_SHAKER, FIT_WHISTLE, FIT_DENSE, FIT_ANY } FitModel;

/* Ends with nullptr, at FIT_ANY. */
extern const char *const fit_model_names[];

typedef struct {
    const Take *takes;
    size_t count;                     /* 1 to MOST_TAKES */
    const double *pitches_hz;         /* for each file, or nullptr to find them */
    const double *amounts, *openings; /* for each file, or nullptr; only `dense` takes them */
    const Wave *wholes; /* each file from its first take on, and longer than a take is kept */
    FitModel model;
    bool wants_residual;
    const Kernels *kernels;
    void (*progress)(void *context, double share);
    void *context;
    Report *report;
} FitPlan;

/* The figures are from a seed that the fit did not use. */
typedef struct {
    Candidate candidate;
    double pitches_hz[MOST_TAKES];   /* at which each take is played; 0 for the preset's own */
    Wave waves[MOST_TAKES];          /* what was fitted of each: the take, or its whole file */
    double distances_db[MOST_TAKES]; /* NaN if it was left out */
    Likeness likenesses[MOST_TAKES];
    size_t other_takes; /* the most that a strength keeps besides its first */
    double scatter;     /* of a dense preset */
} Fit;

/* `fit` starts zeroed. Free its candidate even after a failure. */
bool fit_takes(const FitPlan *plan, Fit *fit);

/* One for each kind of model. They are false when memory runs out, or after a reported error. */
bool fit_struck(const FitPlan *plan, FitModel model, Fit *fit);
bool fit_shaker(const FitPlan *plan, Candidate *candidate);
bool fit_dense(const FitPlan *plan, bool is_struck, Fit *fit);
bool fit_whistle(const FitPlan *plan, Candidate *candidate);

#endif
