/* The lowest solutions of K x = lambda M x, for a symmetric stiffness K and a diagonal mass M. */
#ifndef PHISM_MODEL_ELASTIC_EIGEN_H
#define PHISM_MODEL_ELASTIC_EIGEN_H

#include <stddef.h>

enum { MOST_EIGENPAIRS = 20, MOST_RIGID_MOTIONS = 2 };

/* A symmetric matrix in skyline storage: row i holds the columns from first[i] to i. */
typedef struct {
    size_t size, cell_count;
    size_t *first, *start;
} Skyline;

/* The caller then fills in `first`, and calls skyline_lay_out. False when memory runs out. */
bool skyline_create(Skyline *skyline, size_t size);
void skyline_lay_out(Skyline *skyline);
void skyline_free(Skyline *skyline);

/* The index of a cell, for a column that is not past the row. */
static inline size_t skyline_cell(const Skyline *skyline, size_t row, size_t column) {
    return skyline->start[row] + (column - skyline->first[row]);
}

typedef struct {
    const Skyline *skyline;
    const double *stiffness, *masses;
    const double *rigid; /* vectors of motions without strain, end to end, which are left out */
    size_t rigid_count;
    double shift; /* over 0, and best a little under the lowest eigenvalue */
} Eigenproblem;

typedef struct {
    size_t count;
    double values[MOST_EIGENPAIRS]; /* from the lowest */
    double *vectors;                /* end to end, each with x' M x = 1; the caller frees them */
} Eigenpairs;

/* Finds up to `wanted` pairs, of which the last few may be some percent high. Of two equal
 * eigenvalues it may give one. False when memory runs out. */
bool eigen_lowest(const Eigenproblem *problem, size_t wanted, Eigenpairs *pairs);

#endif
