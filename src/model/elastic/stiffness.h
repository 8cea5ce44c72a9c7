/* Hooke's law, for a material that may have a grain, with a Young's modulus of 1 along that. */
#ifndef PHISM_MODEL_ELASTIC_STIFFNESS_H
#define PHISM_MODEL_ELASTIC_STIFFNESS_H

#include <stddef.h>

typedef struct {
    double poisson;
    double across; /* Young's modulus across the grain: 1 when there is no grain */
} Elasticity;

typedef struct {
    double normal[3][3]; /* the stress along one axis for a strain along another */
    double shear[3][3];  /* the shear modulus between two different axes */
} Stiffness;

/* `widths` are those of a piece along the three axes, as shares of the whole thing's size. Across a
 * very thin piece the stiffness is lowered, in a way that leaves its bending and stretching as they
 * are: rounding would otherwise swamp them. */
Stiffness stiffness_of(Elasticity elasticity, size_t grain_axis, const double widths[3]);

/* Between the grain and a direction across it. */
double shear_modulus(Elasticity elasticity);

#endif
