/* Fits of several ways of playing, made into one instrument. */
#ifndef PHISM_FIT_STROKE_FIT_H
#define PHISM_FIT_STROKE_FIT_H

#include "fit/fit.h"

typedef struct {
    const char *name;
    Candidate *candidate;
    double shortfall_db; /* by which its recordings are louder than it is */
    bool has_notes;      /* its pitches were given, or are several */
} StrokeFit;

/* Fills in the last two. The takes were raised by so many doublings. False when memory runs out. */
bool stroke_fit_measure(const FitPlan *plan, const Fit *fit, int doublings, StrokeFit *stroke);

/* Gives the strokes the balance of their recordings, and those with notes one pitch. */
void stroke_fits_join(const StrokeFit *strokes, size_t count);

/* For a fit of `dense`: the size of the thing that was recorded. */
void fit_set_size(Fit *fit, double size_m);

#endif
