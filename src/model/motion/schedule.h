/* The motions that are under way on one thing, and their contacts in the order of time. */
#ifndef PHISM_MODEL_MOTION_SCHEDULE_H
#define PHISM_MODEL_MOTION_SCHEDULE_H

#include "model/motion/motion.h"

typedef struct {
    int64_t frame; /* at which the motion is to be advanced */
    Motion *motion;
} Appointment;

/* Valid when zeroed and given its first three members. Frames are on the caller's clock. */
typedef struct {
    const ResonatorOps *resonator;
    double rate;
    const Instrument *instrument;
    ARRAY(Appointment) motions; /* a heap */
    size_t waiting;             /* how many of them are */
    Motion *latest;             /* until it is first advanced */
    Contacts contacts;
} Schedule;

void schedule_free(Schedule *schedule);

/* True for the gestures that schedule_start takes. */
bool makes_contacts(Action action);

/* Starts a motion with the model's values. False when memory runs out. */
bool schedule_start(Schedule *schedule, const Gesture *gesture, const double *values, int64_t now);

/* Passes a change of a value on to the motions, which must have been advanced up to `now`. */
void schedule_steer(Schedule *schedule, const Steer *steer, int64_t now);

/* Gathers the contacts before `end`. No `set` may come before that. False when memory runs out. */
bool schedule_advance(Schedule *schedule, int64_t end);

/* Takes out the next contact, if it comes before `end`. */
bool schedule_take(Schedule *schedule, int64_t end, Contact *contact);

/* The frame of the next contact that has been gathered. */
static inline int64_t schedule_next_frame(const Schedule *schedule) {
    return schedule->contacts.count > 0 ? schedule->contacts.items[0].frame : NEVER;
}

static inline bool schedule_has_more(const Schedule *schedule) {
    return schedule->motions.count > schedule->waiting || schedule->contacts.count > 0;
}

#endif
