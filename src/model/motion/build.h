/* What a motion needs to know of a thing in order to move it as the real one would. */
#ifndef PHISM_MODEL_MOTION_BUILD_H
#define PHISM_MODEL_MOTION_BUILD_H

typedef struct {
    double length_metres; /* its longest side */
    double round_metres;  /* the way that it rolls in one turn */
    unsigned corners;     /* that it rolls over in a turn; 0 if it is round */
    bool has_ends;        /* which a ball has not */
    bool wobbles;         /* it settles on a round rim */
    bool splinters;
} Build;

/* Of a fall from the usual height, in m/s. It is the speed of a contact whose amount is 1. */
constexpr double USUAL_LANDING_SPEED = 2.426;

#endif
