/* Follows a voice's place through its events, to find a motion that is faster than sound. */
#ifndef PHISM_SCORE_EXPAND_COURSE_H
#define PHISM_SCORE_EXPAND_COURSE_H

#include "base/report.h"
#include "engine/timeline.h"

/* For `distance`, the three axes and `doppler`. */
enum { COURSE_PARAMS = PARAM_DOPPLER + 1 - PARAM_DISTANCE };

typedef struct {
    Ramp ramps[COURSE_PARAMS];
    double held[COURSE_PARAMS]; /* by the last gesture, or NAN */
    bool has_depth;             /* `z` has taken over from `distance` */
} Course;

Course course_start(const Track *track);

/* Takes the next event, whose settings are given. When that starts such a motion, it reports an
 * error at `place`, and stays where it was. */
bool course_follow(Course *course, const Track *track, const Event *event, const Setting *settings,
                   int rate, Place place, Report *report);

#endif
