/* The separate knocks in a roll or a slide: the thing's corners, seams and dents, which come round
 * once a turn, and the ground's larger bumps. */
#ifndef PHISM_MODEL_MOTION_KNOCKS_H
#define PHISM_MODEL_MOTION_KNOCKS_H

#include "model/motion/build.h"
#include "model/motion/rub.h"

typedef struct {
    double share; /* of the way along the stretch */
    double slope; /* its speed over the thing's */
    double along; /* where it is on the thing, from 0 to 1 */
    Key key;
} Knock;

constexpr size_t MOST_KNOCKS = 2;

/* Lists those between `from_metres` and where the rub has got to, and returns their number. A
 * stretch has at most one of each kind. */
size_t knocks_list(Knock knocks[MOST_KNOCKS], const Rub *rub, const Build *build,
                   double from_metres);

#endif
