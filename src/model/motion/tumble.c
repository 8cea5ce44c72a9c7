/* The drop of a thing whose build is known. It bounces as in drop.c, but lands askew: on one end,
 * then the other, and then flat. A disc or a can ends in a wobble whose rate rises. */
#include "base/maths.h"
#include "model/motion/motion.h"

/* The rest of a drop is a wobble once its flights are this short. */
static const double wobbling_flight_seconds = 0.07;

/* In radians, at the start of the wobble. */
static const double first_wobble_tilt = 0.35;

/* A rim that rolls meets the ground's bumps this many times in each wobble. */
constexpr uint64_t TOUCHES_A_WOBBLE = 3;

typedef struct {
    Motion motion;
    uint64_t count;        /* of its bounces and touches so far */
    double seconds, speed; /* of the next */
    double first_speed;
    double wobble_end, wobble_seconds; /* both 0 until it wobbles */
    bool rests;
} Tumble;

static Contact end_contact(const Motion *motion, double speed, bool is_far_end, Key key) {
    Contact contact = motion_landing(motion, CONTACT_WHOLE, speed, key);
    double inset = 0.15 * random_unit(key, DRAW_CORNER);
    contact.along = is_far_end ? 1 - inset : inset;
    return contact;
}

/* The other end lands when it has fallen through the tilt. */
static bool land(const Tumble *tumble, Contacts *contacts, double flight, Key key) {
    const Motion *motion = &tumble->motion;
    double irregularity = motion_value(motion, PART_IRREGULARITY), speed = tumble->speed;
    if (!motion->build.has_ends || irregularity == 0)
        return motion_add(motion, contacts, tumble->seconds,
                          motion_landing(motion, CONTACT_WHOLE, speed, key));
    double tilt = irregularity * (0.05 + 0.4 * random_unit(key, DRAW_HEIGHT));
    double gap = fmin(tilt * motion->build.length_metres / speed, 0.3 * flight);
    bool ok =
        motion_add(motion, contacts, tumble->seconds, end_contact(motion, speed, key % 2, key));
    for (uint64_t n = 1; ok && n <= 2; n++) {
        Key own = key_for(~key, n);
        double later = n == 1 ? gap : gap * (1.4 + 1.4 * random_unit(own, DRAW_TIME));
        double share = (0.5 + 0.5 * random_unit(own, DRAW_FORCE)) * fmin(3 * irregularity, 1);
        Contact contact = end_contact(motion, speed * share / (double)n, (key + n) % 2, own);
        contact.kind = CONTACT_TOE;
        ok = motion_add(motion, contacts, tumble->seconds + later, contact);
    }
    return ok;
}

static bool bounce(Tumble *tumble, Contacts *contacts, Key key) {
    const Motion *motion = &tumble->motion;
    double irregularity = motion_value(motion, PART_IRREGULARITY);
    double restitution = motion_restitution(motion);
    double rebound =
        tumble->speed * restitution * (1 - 0.5 * irregularity * random_unit(key, DRAW_LOSS));
    double flight = 2 * rebound / GRAVITY;
    if (!land(tumble, contacts, flight, key))
        return false;
    tumble->seconds += flight;
    tumble->speed = rebound;
    if (motion->build.wobbles && irregularity > 0 && restitution > 0.1 &&
        flight < wobbling_flight_seconds) {
        tumble->wobble_seconds = 3 * restitution * restitution;
        tumble->wobble_end = tumble->seconds + tumble->wobble_seconds;
        tumble->speed = fmin(0.4, 0.3 * tumble->first_speed);
    } else {
        tumble->rests = drop_comes_to_rest(flight, tumble->seconds, rebound / tumble->first_speed);
    }
    return true;
}

/* Euler's disc: at a tilt a, the point of contact circles at sqrt(4 g / (R a)) radians a second.
 * Rolling friction takes the tilt down as the time that is left to the power 2/3. */
static bool wobble(Tumble *tumble, Contacts *contacts, Key key) {
    const Motion *motion = &tumble->motion;
    double left = (tumble->wobble_end - tumble->seconds) / tumble->wobble_seconds;
    double tilt = first_wobble_tilt * maths_pow(fmax(left, 1e-3), 2.0 / 3);
    double hz = sqrt(4 * GRAVITY * 2 * PI / (motion->build.round_metres * tilt)) / (2 * PI);
    double share =
        tumble->count % TOUCHES_A_WOBBLE == 0 ? 1 : 0.2 + 0.5 * random_unit(key, DRAW_FORCE);
    Contact touch = end_contact(motion, tumble->speed * share * (0.35 + tilt), false, key);
    touch.kind = CONTACT_BUMP;
    if (!motion_add(motion, contacts, tumble->seconds, touch))
        return false;
    tumble->seconds +=
        (1 + 0.3 * random_signed(key, DRAW_TIME)) / (TOUCHES_A_WOBBLE * fmin(hz, 150));
    tumble->rests = tumble->seconds >= tumble->wobble_end;
    return true;
}

static bool advance(Motion *motion, Contacts *contacts, int64_t *next) {
    Tumble *tumble = (Tumble *)motion;
    if (tumble->count == 0)
        tumble->speed = tumble->first_speed = landing_speed(motion_value(motion, PART_HEIGHT));
    while ((*next = motion_frame(motion, tumble->seconds)) <= motion->now) {
        Key key = key_for(motion->gesture.timing_key, tumble->count++);
        if (!(tumble->wobble_end > 0 ? wobble : bounce)(tumble, contacts, key))
            return false;
        if (tumble->rests) {
            *next = NEVER;
            return motion_add(motion, contacts, tumble->seconds + 1 / motion->rate,
                              (Contact){CONTACT_REST, .key = key});
        }
    }
    return true;
}

static size_t size(const Motion *) {
    return sizeof(Tumble);
}

const MotionKind tumble_motion = {size, advance};
