/* Which takes of a struck thing are of one note. */
#ifndef PHISM_FIT_PITCH_GROUPS_H
#define PHISM_FIT_PITCH_GROUPS_H

#include "fit/fit.h"

#define SAME_NOTE_OCTAVES 0.035

static inline double octaves_between(double a_hz, double b_hz) {
    return fabs(maths_log2(a_hz / b_hz));
}

typedef struct {
    double pitch_hz;
    FoundModes modes;
    size_t take; /* that the modes are from */
} PitchGroup;

/* `groups` has room for one more than the takes, and `*count` starts at 0. `group_of` gets each
 * take's group, or SIZE_MAX if an earlier take still rings in it. False when memory runs out. */
bool pitch_groups_find(const FitPlan *plan, PitchGroup *groups, size_t *count, size_t *group_of);

#endif
