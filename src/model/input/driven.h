/* A thing's modes under the force of a sound file. They are those that its model lists, so whatever
 * has modes can be driven. They are linear, and so ring beside those that a strike sets off. */
#ifndef PHISM_MODEL_INPUT_DRIVEN_H
#define PHISM_MODEL_INPUT_DRIVEN_H

#include "model/model.h"

typedef struct Driven Driven;

/* The setup has the output's channels. nullptr when memory runs out. */
Driven *driven_create(const Setup *setup);
void driven_destroy(Driven *driven);

/* Starts the values' `input`, beside any that go on: for the gesture's `over`, or whole if that is
 * 0. False after a failure. */
bool driven_start(Driven *driven, const double *values, const Gesture *gesture);

typedef struct {
    const double *values;
    double width; /* how much of the thing's own side is heard */
    double speed; /* of the input, as Doppler's shift has it */
    float floor;
} DriveControls;

/* Adds exactly `frames`, up to a chunk, to the mean of the two channels and to half their
 * difference. False after a failure. */
bool driven_render(Driven *driven, const DriveControls *controls, float *mid, float *side,
                   size_t frames);

/* False for nullptr. */
bool driven_rings(const Driven *driven);

#endif
