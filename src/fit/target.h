/* What a fit aims at: the typical grid of some takes, and what the renderer has taught of the
 * prediction's faults. */
#ifndef PHISM_FIT_TARGET_H
#define PHISM_FIT_TARGET_H

#include "fit/candidate.h"
#include "fit/prediction.h"
#include "fit/solver.h"
#include "measure/onsets.h"

typedef struct {
    Slicing slicing;
    Grid wanted; /* normalized */
    Grid doubt;  /* hum and hiss may hide this much more or less */
    double floor;
    Grid scales, extras; /* from a prediction to a render */
    bool has_learnt;
} Target;

void target_start(Target *target, const Take *takes, size_t count);

/* Adds an error, in dB, for each cell. */
void target_judge(const Target *target, const Grid *prediction, Solver *solver);

/* Renders the candidate under a few seeds from `audition`'s on, learns how it differs from the
 * prediction, and returns its mean distance. That is negative when memory runs out. */
double target_audition(Target *target, const Candidate *candidate, Audition audition,
                       const Grid *prediction);

/* The same without learning, and with the takes as they are. */
double take_distance(const Take *take, const Candidate *candidate, Audition audition);

#endif
