#include "model/motion/motion.h"

#include "base/heap.h"

#include <math.h>

constexpr size_t MOST_HEARD_PIECES = 400;

/* A thing rests when its speed is this share of the first. */
static const double faintest_landing = 0.002;

/* Whatever still bounces after this is caught, well within the tail that a timeline allows for. */
static const double longest_drop_seconds = 300;

const char *const usual_speed_word[] = {"usual", nullptr};
const char *const same_speed_word[] = {"same", nullptr};

double landing_speed(double height_metres) {
    return sqrt(2 * GRAVITY * height_metres);
}

double motion_restitution(const Motion *motion) {
    return motion_value(motion, PART_RESTITUTION) *
           ground_restitution((Ground)motion_value(motion, PART_ON));
}

size_t motion_heard_pieces(const Motion *motion) {
    return smaller((size_t)motion_value(motion, PART_PIECES), MOST_HEARD_PIECES);
}

bool drop_comes_to_rest(double flight_seconds, double seconds, double speed_share) {
    return flight_seconds < SHORTEST_FLIGHT_SECONDS || seconds > longest_drop_seconds ||
           speed_share < faintest_landing;
}

Contact motion_landing(const Motion *motion, ContactKind kind, double speed, Key key) {
    return (Contact){kind,       .amount = speed / USUAL_LANDING_SPEED,   .pace = 1,
                     .key = key, .speed = speed * motion->gesture.amount, .along = NAN};
}

bool contact_comes_first(const void *left, const void *right) {
    const Contact *a = left, *b = right;
    return a->frame != b->frame ? a->frame < b->frame
           : a->key != b->key   ? a->key < b->key
                                : a->amount < b->amount;
}

bool motion_add(const Motion *motion, Contacts *contacts, double seconds, Contact contact) {
    const Gesture *gesture = &motion->gesture;
    int64_t frame = motion_frame(motion, seconds);
    contact.frame = motion->start + (frame > motion->now ? frame : motion->now);
    contact.gesture = gesture->number;
    contact.amount *= gesture->amount;
    /* Layers share the contacts, and each draws its own sound for them. */
    contact.key = key_for(contact.key + (gesture->key - gesture->timing_key), DRAW_SOUND);
    return HEAP_PUSH(*contacts, contact, contact_comes_first);
}
