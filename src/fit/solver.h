/* Nonlinear least squares with bounds, by Levenberg and Marquardt's method. */
#ifndef PHISM_FIT_SOLVER_H
#define PHISM_FIT_SOLVER_H

#include "base/array.h"

typedef struct {
    double *value;
    double least, most;
    double scale; /* a change that matters */
} Unknown;

/* Valid when zeroed. Running out of memory is remembered in `has_failed`. */
typedef struct {
    ARRAY(Unknown) unknowns;
    ARRAY(double) errors;
    void (*measure)(void *context); /* calls solver_add_error, as often each time */
    void *context;
    bool has_failed;
} Solver;

void solver_free(Solver *solver);

/* Brings the value within its bounds. */
void solver_add_unknown(Solver *solver, double *value, double least, double most, double scale);

/* An error counts as its square up to about 2, and beyond that as its size. */
void solver_add_error(Solver *solver, double error);

/* The cost as things stand. */
double solver_cost(Solver *solver);

/* Moves the unknowns, forgets them, and returns the cost. */
double solver_run(Solver *solver, int most_steps);

#endif
