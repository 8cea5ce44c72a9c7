/* Cook's method for a shaker's figures (Figures 10 and 11): shake simulated beans, and count. */
#ifndef PHISM_MEASURE_BEAN_STUDY_H
#define PHISM_MEASURE_BEAN_STUDY_H

#include "model/particles/beans.h"

#define STUDY_STEP_SECONDS 0.01

/* Each shake is followed until the beans rest, or for this many steps. */
enum { MOST_STUDY_STEPS = 1000, HISTOGRAM_BINS = 20 };

typedef struct {
    BeanPlan beans;
    size_t shakes;
    double amount, shake_seconds;
    Key key;

    /* Both are optional, and may stop the study by returning false. */
    bool (*on_hit)(void *context, size_t shake, WallHit hit);
    bool (*progress)(void *context, double share);
    void *context;
} StudyPlan;

typedef struct {
    size_t hits, shakes_that_rested;
    double moving_seconds; /* from each shake's first hit to its last */
    double collision_rate;

    /* By time since the shake began, as means over the shakes. The intensity is the root of the
     * strengths' squares in a second, and so goes as the sound's amplitude. */
    size_t steps;
    double intensity[MOST_STUDY_STEPS], rate[MOST_STUDY_STEPS];
    double decay_seconds; /* 0 when it does not fall far enough to tell */
    double decay_fit;     /* r squared, of a straight line through the fall in dB */

    double mean_wait, poisson_distance;
    double bin_seconds;
    size_t histogram[HISTOGRAM_BINS]; /* the last bin takes all longer waits */
} Study;

/* False when memory runs out, or when a callback stops it. */
bool study_beans(const StudyPlan *plan, Study *study);

#endif
