#include "model/elastic/stiffness.h"

#include <math.h>

static const double thinnest_stiff_width = 0.002;

/* Timber's shear modulus is close to its modulus across the grain. */
double shear_modulus(Elasticity elasticity) {
    return fmin(1 / (2 + 2 * elasticity.poisson), 1.1 * elasticity.across);
}

/* The inverse of the compliance of a transversely isotropic material. */
Stiffness stiffness_of(Elasticity elasticity, size_t grain_axis, const double widths[3]) {
    double nu = elasticity.poisson, across = elasticity.across;
    double rest = 1 - nu - 2 * nu * nu * across;
    double cross_shear = across / (2 + 2 * nu), cross_bulk = across / (2 * rest);
    Stiffness stiffness = {};
    for (size_t a = 0; a < 3; a++) {
        for (size_t b = 0; b < 3; b++) {
            bool is_along = a == grain_axis || b == grain_axis;
            double normal = is_along ? (a == b ? 1 - nu : nu * across) / rest
                                     : cross_bulk + (a == b ? cross_shear : -cross_shear);
            stiffness.normal[a][b] = normal * fmin(widths[a] / thinnest_stiff_width, 1) *
                                     fmin(widths[b] / thinnest_stiff_width, 1);
            stiffness.shear[a][b] = is_along ? shear_modulus(elasticity) : cross_shear;
        }
    }
    return stiffness;
}
