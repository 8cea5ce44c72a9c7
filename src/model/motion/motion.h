/* A walk, a drop or a break under way. It knows when its contacts come and how hard they are, and
 * not what rings. It gives each as it falls due, so it takes no memory for its length. */
#ifndef PHISM_MODEL_MOTION_MOTION_H
#define PHISM_MODEL_MOTION_MOTION_H

#include "model/motion/build.h"
#include "model/motion/params.h"

#define GRAVITY 9.81

/* A thing rests when its flights are this short. */
#define SHORTEST_FLIGHT_SECONDS 0.004

/* A motion's keys are those of the parts, and then the model's `rebound` and `rebound_time`. */
enum { MOTION_TOE = PART_PARAM_COUNT, MOTION_TOE_SECONDS, MOTION_KEY_COUNT };

/* What a contact's key is drawn on for. */
enum { DRAW_TIME, DRAW_FORCE, DRAW_LOSS, DRAW_CORNER, DRAW_SIZE, DRAW_HEIGHT, DRAW_SOUND };

/* A heap, in the order in which they are played. */
typedef ARRAY(Contact) Contacts;

typedef struct MotionKind MotionKind;

/* It is the first member of its kind's own state. */
typedef struct {
    const MotionKind *kind;
    Gesture gesture;
    double rate;
    int64_t start;               /* on the clock of the contacts */
    int64_t now;                 /* from its start */
    Ramp keys[MOTION_KEY_COUNT]; /* likewise; only a `set` changes them */
    bool is_waiting;             /* it has no contact to come, unless a `set` changes that */
    Build build;                 /* where the resonator knows it */
} Motion;

struct MotionKind {
    /* The size of the state, which is zeroed after its Motion. */
    size_t (*size)(const Motion *motion);

    /* Adds the contacts that are due `now`, and any that those decide. Sets `next` to a later frame
     * at which to be called again, or to NEVER when it is over. It is also called after each `set`
     * of its keys. False when memory runs out. */
    bool (*advance)(Motion *motion, Contacts *contacts, int64_t *next);
};

extern const MotionKind walk_motion, drop_motion, break_motion, tumble_motion, shatter_motion;

static inline double motion_value(const Motion *motion, size_t key) {
    return ramp_value(&motion->keys[key], motion->now);
}

/* The frame of a time from its start. */
static inline int64_t motion_frame(const Motion *motion, double seconds) {
    return (int64_t)(seconds * motion->rate + 0.5);
}

/* In m/s, after a fall from rest. */
double landing_speed(double height_metres);

/* The share of its speed that a bounce keeps on its ground. */
double motion_restitution(const Motion *motion);

/* More pieces than a few hundred are heard as that many: their clatter is noise by then. */
size_t motion_heard_pieces(const Motion *motion);

/* Whether a drop is over, given its next flight, the time at which that ends, and its speed as a
 * share of the first landing's. */
bool drop_comes_to_rest(double flight_seconds, double seconds, double speed_share);

/* A contact with the ground at a speed in m/s, anywhere on a thing whose build is known. */
Contact motion_landing(const Motion *motion, ContactKind kind, double speed, Key key);

/* Adds a contact at a time from its start, or now if that is past. The gesture's amount scales the
 * contact's. False when memory runs out. */
bool motion_add(const Motion *motion, Contacts *contacts, double seconds, Contact contact);

bool contact_comes_first(const void *left, const void *right);

#endif
