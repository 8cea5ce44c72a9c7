#include "model/motion/schedule.h"

#include "base/heap.h"
#include "model/resonator.h"

#include <stdlib.h>

static const MotionKind *const kinds[ACTION_COUNT] = {
    [ACTION_WALK] = &walk_motion, [ACTION_DROP] = &drop_motion, [ACTION_BREAK] = &break_motion};

/* These take their place for a thing whose build is known. */
static const MotionKind *const built_kinds[ACTION_COUNT] = {[ACTION_DROP] = &tumble_motion,
                                                            [ACTION_BREAK] = &shatter_motion};

bool makes_contacts(Action action) {
    return kinds[action];
}

void schedule_free(Schedule *schedule) {
    for (size_t i = 0; i < schedule->motions.count; i++)
        free(schedule->motions.items[i].motion);
    free(schedule->motions.items);
    free(schedule->contacts.items);
}

static bool is_sooner(const void *left, const void *right) {
    return ((const Appointment *)left)->frame < ((const Appointment *)right)->frame;
}

/* The index of a motion's key in the model's table; 0 where the model has none. */
static size_t param_of(const ResonatorOps *resonator, size_t key) {
    return key < PART_PARAM_COUNT ? resonator->parts + key
           : resonator->rebound   ? resonator->rebound + (key - MOTION_TOE)
                                  : 0;
}

bool schedule_start(Schedule *schedule, const Gesture *gesture, const double *values, int64_t now) {
    Motion start = {kinds[gesture->action], *gesture, schedule->rate, now};
    if (schedule->resonator->build && built_kinds[gesture->action]) {
        start.kind = built_kinds[gesture->action];
        start.build = schedule->resonator->build(schedule->instrument, values);
    }
    if (values[schedule->resonator->jitter] == 0)
        start.gesture.key = start.gesture.timing_key = 0;
    for (size_t key = 0; key < MOTION_KEY_COUNT; key++) {
        size_t param = param_of(schedule->resonator, key);
        start.keys[key] = ramp_at_rest(param ? values[param] : 0);
    }
    Motion *motion = calloc(1, start.kind->size(&start));
    if (!motion || !HEAP_PUSH(schedule->motions, ((Appointment){now, motion}), is_sooner)) {
        free(motion);
        return false;
    }
    *motion = start;
    schedule->latest = motion;
    return true;
}

/* The motion goes on from its own value, and comes back to that after a `hold`. */
static void follow_set(Motion *motion, size_t key, Ramp ramp, int64_t now) {
    ramp.start = now - motion->start;
    ramp.from = ramp_value(&motion->keys[key], ramp.start);
    ramp.rest = ramp_final_value(&motion->keys[key]);
    motion->keys[key] = ramp;
}

void schedule_steer(Schedule *schedule, const Steer *steer, int64_t now) {
    size_t key = 0;
    while (key < MOTION_KEY_COUNT && param_of(schedule->resonator, key) != steer->param)
        key++;
    /* A break has made room for its pieces. */
    if (key == MOTION_KEY_COUNT || key == PART_PIECES || steer->param == 0)
        return;
    if (steer->kind == STEER_LATEST) {
        if (schedule->latest)
            schedule->latest->keys[key] = steer->ramp;
        return;
    }
    for (size_t i = 0; i < schedule->motions.count; i++) {
        follow_set(schedule->motions.items[i].motion, key, steer->ramp, now);
        schedule->motions.items[i].frame = now;
    }
}

bool schedule_advance(Schedule *schedule, int64_t end) {
    schedule->latest = nullptr;
    while (schedule->motions.count > 0 && schedule->motions.items[0].frame < end) {
        Appointment *first = schedule->motions.items;
        Motion *motion = first->motion;
        int64_t next;
        motion->now = first->frame - motion->start;
        schedule->waiting -= motion->is_waiting;
        if (!motion->kind->advance(motion, &schedule->contacts, &next))
            return false;
        schedule->waiting += motion->is_waiting && next != NEVER;
        if (next == NEVER) {
            HEAP_POP(schedule->motions, is_sooner);
            free(motion);
        } else {
            first->frame = motion->start + next;
            HEAP_SETTLE(schedule->motions, is_sooner);
        }
    }
    return true;
}

bool schedule_take(Schedule *schedule, int64_t end, Contact *contact) {
    if (schedule_next_frame(schedule) >= end)
        return false;
    *contact = schedule->contacts.items[0];
    HEAP_POP(schedule->contacts, contact_comes_first);
    return true;
}
