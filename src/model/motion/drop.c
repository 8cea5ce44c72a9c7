/* A thing lands at sqrt(2 g h). Each later speed is the last times the restitution, and the flight
 * takes 2 v / g. An irregular thing loses a part more, lands on other points, and may catch a
 * corner. */
#include "base/maths.h"
#include "model/motion/motion.h"

/* A landing's force follows its speed, and is this many times the usual one from the knee's height.
 * Past that it bends towards twice as much, which is about the headroom of a preset. */
static const double knee_force = 1.35, knee_metres = 0.6;

typedef struct {
    Motion motion;
    uint64_t landings;
    double height_metres;
    double seconds, speed; /* of the next landing */
} Drop;

static Contact landing_of(const Drop *drop) {
    double height = fmin(drop->height_metres, knee_metres), knee_speed = landing_speed(knee_metres);
    double force = drop->speed > knee_speed ? knee_force * (2 - knee_speed / drop->speed)
                                            : fmin(sqrt(height / USUAL_HEIGHT_METRES), knee_force) *
                                                  drop->speed / landing_speed(height);
    return (Contact){.amount = force, .pace = 1};
}

static bool advance(Motion *motion, Contacts *contacts, int64_t *next) {
    Drop *drop = (Drop *)motion;
    if (drop->landings == 0) {
        drop->height_metres = motion_value(motion, PART_HEIGHT);
        drop->speed = landing_speed(drop->height_metres);
    }
    if ((*next = motion_frame(motion, drop->seconds)) > motion->now)
        return true;
    double irregularity = motion_value(motion, PART_IRREGULARITY), seconds = drop->seconds;
    Contact landing = landing_of(drop);
    landing.scatter = drop->landings > 0 ? irregularity : 0;
    Key key = landing.key = key_for(motion->gesture.timing_key, drop->landings++);
    drop->speed *=
        motion_restitution(motion) * (1 - 0.4 * irregularity * random_unit(key, DRAW_LOSS));
    double flight = 2 * drop->speed / GRAVITY;
    drop->seconds += flight;
    bool rests =
        drop_comes_to_rest(flight, drop->seconds, drop->speed / landing_speed(drop->height_metres));
    *next = rests ? NEVER : motion_frame(motion, drop->seconds);
    Contact corner = {.amount = 0.4 * landing.amount, .pace = 1, .scatter = 1, .key = ~key};
    double corner_seconds = seconds + flight * 0.15 * (0.3 + random_unit(key, DRAW_TIME));
    return motion_add(motion, contacts, seconds, landing) &&
           (random_unit(key, DRAW_CORNER) >= irregularity - 0.3 ||
            motion_add(motion, contacts, corner_seconds, corner));
}

static size_t size(const Motion *) {
    return sizeof(Drop);
}

const MotionKind drop_motion = {size, advance};
