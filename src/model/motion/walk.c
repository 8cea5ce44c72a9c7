/* Steps at a pace that moves in a straight line, from `pace` to `pace_end`. */
#include "base/maths.h"
#include "model/motion/motion.h"

/* A run at any pace lands at most this much harder than a walk. */
static const double most_force = 1.35;

/* While a `set` ramps the pace, a straight line stands for it this long. */
static const double stride_seconds = 0.01;

typedef struct {
    Motion motion;
    uint64_t steps; /* that have been taken */

    /* The stretch of straight line that it is on: its start, and the steps and the pace there. */
    double seconds, phase, pace, pace_a_second;
    int64_t stretch_end;

    int64_t anchor; /* the frame of the last `set`, from which the pace heads for `pace_end` */
} Walk;

static double pace_at(const Walk *walk, int64_t frame) {
    const Motion *motion = &walk->motion;
    double first = ramp_value(&motion->keys[PART_PACE], frame);
    double last = ramp_value(&motion->keys[PART_PACE_END], frame);
    double share = (double)(frame - walk->anchor) / (double)(motion->gesture.over - walk->anchor);
    return last > 0 && frame > walk->anchor ? lerp(first, last, share) : first;
}

/* A `set` of either pace carries on from the pace that the walk has got to. */
static void follow_set(Walk *walk, double pace) {
    Motion *motion = &walk->motion;
    Ramp *first = &motion->keys[PART_PACE];
    if (first->start == motion->now)
        first->from = pace;
    else if (ramp_end(first) <= motion->now)
        *first = ramp_at_rest(pace);
    walk->anchor = motion->now;
}

/* Where a straight line that starts now must end, if that is before `end`. */
static int64_t straight_until(const Motion *motion, size_t key, int64_t end) {
    int64_t change = ramp_next_motion(&motion->keys[key], motion->now + 1);
    if (change == motion->now + 1)
        change = motion->now + motion_frame(motion, stride_seconds);
    return change < end ? change : end;
}

static void start_stretch(Walk *walk, bool is_set) {
    Motion *motion = &walk->motion;
    int64_t now = motion->now, end = motion->gesture.over;
    double seconds = (double)now / motion->rate, passed = seconds - walk->seconds;
    if (is_set)
        follow_set(walk, walk->pace + walk->pace_a_second * passed);
    walk->phase += passed * (walk->pace + walk->pace_a_second * passed / 2);
    walk->seconds = seconds;
    walk->pace = pace_at(walk, now);
    bool is_ramped =
        ramp_end(&motion->keys[PART_PACE]) > now || ramp_end(&motion->keys[PART_PACE_END]) > now;
    walk->stretch_end =
        is_ramped ? straight_until(motion, PART_PACE, straight_until(motion, PART_PACE_END, end))
                  : end;
    double last =
        is_ramped ? pace_at(walk, walk->stretch_end - 1) : motion_value(motion, PART_PACE_END);
    last = last > 0 ? last : walk->pace;
    double length = (double)(walk->stretch_end - now) / motion->rate;
    walk->pace_a_second = length > 0 ? (last - walk->pace) / length : 0;
}

typedef struct {
    double seconds, pace;
    Key key;
} Step;

/* On a straight line, the square of the pace is straight in the number of steps. False when no
 * step comes before the end. */
static bool next_step(const Walk *walk, Step *step) {
    const Motion *motion = &walk->motion;
    double to_go = (double)walk->steps - walk->phase;
    double square = walk->pace * walk->pace + 2 * walk->pace_a_second * fmax(to_go, 0);
    step->pace = sqrt(fmax(square, 0));
    step->seconds = walk->seconds + 2 * to_go / (walk->pace + step->pace);
    step->key = key_for(motion->gesture.timing_key, walk->steps);
    if (walk->steps == 0)
        return true;
    if (square <= 0 ||
        step->seconds + 0.5 / motion->rate >= (double)motion->gesture.over / motion->rate)
        return false;
    double irregularity = motion_value(motion, PART_IRREGULARITY);
    step->seconds += 0.08 * irregularity * random_signed(step->key, DRAW_TIME) / step->pace;
    return true;
}

/* The right foot lands a little softer and duller than the left. A run lands harder, and closes
 * the gap between heel and toe. */
static bool add_step(Walk *walk, const Step *step, Contacts *contacts) {
    const Motion *motion = &walk->motion;
    double haste = step->pace / USUAL_PACE, is_right = (double)(walk->steps++ % 2);
    double irregularity = motion_value(motion, PART_IRREGULARITY);
    Contact heel = {
        .amount = fmin(maths_pow(haste, 0.35), most_force) * (1 - 0.15 * is_right) *
                  (1 - 0.5 * irregularity * random_unit(step->key, DRAW_FORCE)),
        .tilt_db = 0.4 - 0.8 * is_right,
        .pace = clamp(sqrt(haste), 0.7, 2),
        .key = step->key,
    };
    Contact toe = {CONTACT_TOE, .amount = heel.amount * motion_value(motion, MOTION_TOE),
                   .tilt_db = heel.tilt_db, .pace = heel.pace, .key = ~step->key};
    double toe_seconds = motion_value(motion, MOTION_TOE_SECONDS) / fmax(haste, 0.5);
    return motion_add(motion, contacts, step->seconds, heel) &&
           (toe.amount == 0 || motion_add(motion, contacts, step->seconds + toe_seconds, toe));
}

static bool advance(Motion *motion, Contacts *contacts, int64_t *next) {
    Walk *walk = (Walk *)motion;
    int64_t now = motion->now, end = motion->gesture.over;
    bool is_set = now > 0 && (motion->keys[PART_PACE].start == now ||
                              motion->keys[PART_PACE_END].start == now);
    if (now == 0 || (now < end && (is_set || now >= walk->stretch_end)))
        start_stretch(walk, is_set);
    Step step;
    bool has_step;
    while ((has_step = next_step(walk, &step)) && motion_frame(motion, step.seconds) <= now)
        if (!add_step(walk, &step, contacts))
            return false;
    *next = has_step ? motion_frame(motion, step.seconds) : NEVER;
    /* A ramp or a `set` may yet bring a step sooner. */
    if (now < walk->stretch_end && walk->stretch_end < *next)
        *next = walk->stretch_end;
    motion->is_waiting = !has_step && walk->stretch_end == end;
    return true;
}

static size_t size(const Motion *) {
    return sizeof(Walk);
}

const MotionKind walk_motion = {size, advance};
