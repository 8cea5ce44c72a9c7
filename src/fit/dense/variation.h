/* What several takes of one strength have in common, and how they differ. */
#ifndef PHISM_FIT_DENSE_VARIATION_H
#define PHISM_FIT_DENSE_VARIATION_H

#include "fit/dense/dense.h"

typedef struct {
    size_t typical;                  /* the take that is nearest to the others */
    double gains[DENSE_BANDS];       /* of power, from that take's spectrum towards their mean */
    double energy;                   /* their geometric mean, with the gains */
    double distances_db[MOST_TAKES]; /* of each take from the typical one */
    double spread_db; /* of a band's level from take to take, as RMS; NaN for one take */
} Variation;

/* Unless `levels_count`, takes may differ in level for other reasons than chance, and only their
 * colours are compared. False when memory runs out. */
bool variation_measure(const Wave *takes, size_t count, bool levels_count, Variation *variation);

#endif
