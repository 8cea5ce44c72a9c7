/* What several takes of one strength have in common, and how they differ. */
#ifndef PHISM_FIT_DENSE_VARIATION_H
#define PHISM_FIT_DENSE_VARIATION_H

#include "fit/dense/dense.h"

typedef struct {
    size_t typical;                  /* the take that is nearest to the others */
    double gains[DENSE_BANDS];       /* of power, from that take's spectrum towards their mean */
    double energy;                   /* their geometric mean, with the gains */
    double distances_db[MOST_TAKES]; /* of each take from the typical one */
    double distance_db;              /* the median of the others' distances; NaN for one take */
    bool is_kept;                    /* the preset has several of these takes */
} Variation;

/* False when memory runs out. */
bool variation_measure(const Wave *takes, size_t count, Variation *variation);

#endif
