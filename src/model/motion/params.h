/* The keys of the contacts and the motions, which every struck model has as one block of its table.
 */
#ifndef PHISM_MODEL_MOTION_PARAMS_H
#define PHISM_MODEL_MOTION_PARAMS_H

#include "model/contact/contact.h"

/* The gestures that every struck model takes. */
#define MOTIONS (ON(WALK) | ON(DROP) | ON(ROLL) | ON(SLIDE) | ON(BREAK))

static inline bool is_motion(Action action) {
    return MOTIONS >> action & 1U;
}

#define USUAL_PACE 1.8
#define USUAL_HEIGHT_METRES 0.3

/* From the start of the block. */
enum {
    PART_SPEED = CONTACT_PARAM_COUNT,
    PART_SPEED_END,
    PART_HEIGHT,
    PART_RESTITUTION,
    PART_IRREGULARITY,
    PART_PIECES,
    PART_INTACT,
    PART_PACE,
    PART_PACE_END,
    PART_PARAM_COUNT
};

extern const char *const usual_speed_word[], *const same_speed_word[];

/* clang-format off */
/* A model that also scrapes states the measure, the meaning and the need of the speeds. */
#define PART_PARAMS_WITH(speed_measure, speed_meaning, speed_end_meaning, ...)                     \
    CONTACT_PARAMS,                                                                                \
    {"speed", speed_measure, 0, 4000,     OTHERWISE, speed_meaning,                                \
     PARAM_OF_GESTURES | PARAM_OR_WORD, usual_speed_word, NEEDS(__VA_ARGS__), .group = "roll"},    \
    {"speed_end", speed_measure, 0, 4000, OTHERWISE, speed_end_meaning,                            \
     PARAM_OF_GESTURES | PARAM_OR_WORD, same_speed_word, NEEDS(__VA_ARGS__), .group = "roll"},     \
    DROP_PARAMS, BREAK_PARAMS, WALK_PARAMS

#define PART_PARAMS                                                                                \
    PART_PARAMS_WITH(MEASURE_SPEED, "of a roll or a slide; usually 0.5 m/s",                       \
                     "the speed at the end; 0 brings it to rest",                                  \
                     DOES(ON(ROLL) | ON(SLIDE), "it acts only on a `roll` or a `slide`"))

#define ON_A_FALL DOES(ON(DROP) | ON(BREAK), "it acts only on a `drop` or a `break`")
#define FALL_PARAMS                                                                                \
    {"height", MEASURE_LENGTH, 0.0001, 100, USUAL_HEIGHT_METRES, "that it falls from",             \
     PARAM_OF_GESTURES, NEEDS(ON_A_FALL), .group = "drop"},                                        \
    {"restitution", MEASURE_PLAIN, 0, 0.999, 0.55, "the share of its speed that a bounce keeps",   \
     NEEDS(ON_A_FALL), .group = "drop"}

#define DROP_PARAMS                                                                                \
    FALL_PARAMS,                                                                                   \
    {"irregularity", MEASURE_PLAIN, 0, 1, 0.3,                                                     \
     "of its bounces and steps; 0 makes their timing exact",                                       \
     NEEDS(DOES(ON(DROP) | ON(WALK), "it acts only on a `drop` or a `walk`")), .group = "drop"}

#define ON_A_BREAK DOES(ON(BREAK), "it acts only on a `break`")
#define BREAK_PARAMS                                                                               \
    {"pieces", MEASURE_WHOLE, 1, 10000, 24, "that it breaks into; more than 400 are heard as 400", \
     PARAM_OF_GESTURES, NEEDS(ON_A_BREAK), .group = "break"},                                      \
    {"intact", MEASURE_WHOLE, 0, 1, 0, "whether it rings and moves on after a break",              \
     PARAM_FIXED | PARAM_RECENT, no_or_yes, NEEDS(ON_A_BREAK), .group = "break"}

#define ON_A_WALK DOES(ON(WALK), "it acts only on a `walk`")
#define WALK_PARAMS                                                                                \
    {"pace", MEASURE_HERTZ, 0.1, 20, USUAL_PACE, "steps a second: 1.2 is a stroll, and 3 a run",   \
     PARAM_OF_GESTURES, NEEDS(ON_A_WALK), .group = "walk"},                                        \
    {"pace_end", MEASURE_HERTZ, 0, 20, 0, "steps a second at a walk's end; 0 keeps the pace",      \
     PARAM_OF_GESTURES, NEEDS(ON_A_WALK), .group = "walk"}
/* clang-format on */

#endif
