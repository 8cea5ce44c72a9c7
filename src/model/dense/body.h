/* One note of a dense preset as it rings: its partials, its modes and its noise, under the
 * envelopes of its hits. It moves in steps of about a millisecond, or several while nothing
 * changes quickly, on a clock that each hit restarts. */
#ifndef PHISM_MODEL_DENSE_BODY_H
#define PHISM_MODEL_DENSE_BODY_H

#include "model/dense/params.h"
#include "model/motion/rub.h"

typedef struct DenseBody DenseBody;

/* Of the note nearest to the values' pitch. nullptr when memory runs out. */
DenseBody *dense_body_create(const Setup *setup, const double *values);
void dense_body_destroy(DenseBody *body);

/* The array must stay valid. */
void dense_body_tune(DenseBody *body, const double *values);

/* Takes a shake, a strike or a scrape, whose amount is over 0. */
void dense_body_play(DenseBody *body, const Gesture *gesture);

/* A strike in a contact's manner. A burst leaves the partials out, since nothing is left whole to
 * ring, and a piece makes only its click. */
void dense_body_touch(DenseBody *body, const Contact *contact);

/* These four are as in ResonatorOps. */
void dense_body_rub(DenseBody *body, Rub *rub, bool is_carried_on);
void dense_body_recolour(DenseBody *body);
double dense_body_amplitude(const DenseBody *body);
MainModes dense_body_main_modes(const DenseBody *body);

/* Adds to exactly `frames`, up to a chunk. False when nothing is left that could reach `floor`. */
bool dense_body_render(DenseBody *body, float *out, size_t frames, float floor);

/* Appends the hardest strength's partials, and the modes. False when memory runs out. */
bool dense_body_list_modes(const DenseBody *body, ModeListing *listing);

#endif
