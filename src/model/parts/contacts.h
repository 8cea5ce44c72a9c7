/* The contacts that one gesture makes: the steps of a walk, the landings of a drop, the clatter of
 * a break. They are kept apart from what rings, so that anything struck can make them. */
#ifndef PHISM_MODEL_PARTS_CONTACTS_H
#define PHISM_MODEL_PARTS_CONTACTS_H

#include "model/model.h"

#define USUAL_PACE 1.8
#define USUAL_HEIGHT_METRES 0.3

typedef struct {
    double pace, last_pace;  /* steps a second */
    double toe, toe_seconds; /* a second contact in each step, at the usual pace */
    double height_metres, restitution, irregularity;
    size_t pieces;
} Motion;

/* Appends those of a walk, a drop or a break, in any order. False when memory runs out. */
bool contacts_add(Contacts *contacts, const Motion *motion, const Gesture *gesture, double rate);

#endif
