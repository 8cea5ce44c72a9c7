/* Points and weights for integrals from -1 to 1, and the polynomials through such points. */
#ifndef PHISM_MODEL_ELASTIC_QUADRATURE_H
#define PHISM_MODEL_ELASTIC_QUADRATURE_H

#include <stddef.h>

constexpr size_t MOST_RULE_POINTS = 44;

typedef struct {
    size_t count;
    double points[MOST_RULE_POINTS], weights[MOST_RULE_POINTS]; /* the points rise */
} Rule;

/* Exact up to the degree 2 count - 1. */
Rule gauss_rule(size_t count);

/* It includes both ends, and is exact up to the degree 2 count - 3. */
Rule lobatto_rule(size_t count);

/* For each of a rule's points, the polynomial that is 1 there and 0 at the others. */
typedef struct {
    double values[MOST_RULE_POINTS], slopes[MOST_RULE_POINTS];
} Lagrange;

void lagrange_at(Lagrange *lagrange, const Rule *nodes, double x);

#endif
