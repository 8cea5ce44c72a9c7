/* One note of a dense preset as it rings: its partials, its modes and its noise, under the
 * envelopes of its hits. It moves in steps of about a millisecond, or several while nothing
 * changes quickly, on a clock that each hit restarts. */
#ifndef PHISM_MODEL_DENSE_BODY_H
#define PHISM_MODEL_DENSE_BODY_H

#include "model/dense/debris.h"

typedef struct DenseBody DenseBody;

/* Of the note nearest to the values' pitch. nullptr when memory runs out. */
DenseBody *dense_body_create(const Setup *setup, const double *values);
void dense_body_destroy(DenseBody *body);

/* The array must stay valid. */
void dense_body_tune(DenseBody *body, const double *values);

/* Takes a shake, strike, scrape, roll or slide, whose amount is over 0. */
void dense_body_play(DenseBody *body, const Gesture *gesture);

/* A strike in a contact's manner. A burst leaves the partials out, since nothing is left whole to
 * ring, and a piece makes only its click. */
void dense_body_touch(DenseBody *body, const Contact *contact);

/* What its pieces and its ground are to sound in proportion to. */
Outline dense_body_outline(const DenseBody *body);

/* That of a hit with an amount of 1. */
double dense_body_amplitude(const DenseBody *body);

/* The amount of a hit whose peak is as loud as the roll or the slide is now. */
double dense_body_travel_amount(const DenseBody *body);

/* Adds to exactly `frames`, up to a chunk. False when nothing is left that could reach `floor`. */
bool dense_body_render(DenseBody *body, float *out, size_t frames, float floor);

#endif
