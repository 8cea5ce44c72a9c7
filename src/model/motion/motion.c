#include "model/motion/motion.h"

#include "base/heap.h"

const char *const usual_speed_word[] = {"usual", nullptr};
const char *const same_speed_word[] = {"same", nullptr};

double motion_restitution(const Motion *motion) {
    return motion_value(motion, PART_RESTITUTION) *
           ground_restitution((Ground)motion_value(motion, PART_ON));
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
