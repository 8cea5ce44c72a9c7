/* The pieces of a broken solid. Each is a smaller solid of the same material and thickness. */
#ifndef PHISM_MODEL_SOLID_PIECES_H
#define PHISM_MODEL_SOLID_PIECES_H

#include "model/contact/contact.h"
#include "model/solid/crowd.h"

typedef struct {
    Key key;
    Thing thing;
    Vibration *vibration;
} Piece;

/* Silent when zeroed. */
typedef struct {
    ARRAY(Piece) ringing;
    Crowd crumbs; /* too small to count, which fill the time after the burst */
} Pieces;

void pieces_free(Pieces *pieces);

/* Each of these is false when memory runs out. */
bool pieces_burst(Pieces *pieces, Scene *scene, const Contact *burst);

/* One cracks off, or lands. */
bool pieces_touch(Pieces *pieces, Scene *scene, const Contact *contact);

/* Adds exactly `frames`, and to `bound` more than any sample that is still to come. It comes before
 * scene_render, which plays the crumbs. */
bool pieces_render(Pieces *pieces, Scene *scene, float *out, size_t frames, double *bound);

#endif
