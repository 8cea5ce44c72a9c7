/* Plays a struck model: it turns gestures into motions and contacts, feeds those to the model's
 * resonator, and adds the sound of the ground and of broken pieces. */
#ifndef PHISM_MODEL_MOTION_MOVER_H
#define PHISM_MODEL_MOTION_MOVER_H

#include "model/model.h"

/* Has only the functions. Its `create` takes the model from the setup's instrument. */
extern const Model mover_model;

/* The functions that play a model: its own, or the mover's. */
static inline const Model *model_player(const Model *model) {
    return model->resonator ? &mover_model : model;
}

#endif
