/* The parameters of the `particles` model, which `phism simulate` shares. */
#ifndef PHISM_MODEL_PARTICLES_PARTICLES_H
#define PHISM_MODEL_PARTICLES_PARTICLES_H

#include "model/particles/beans.h"
#include "model/parts/grains.h"

enum {
    PARTICLES_OBJECTS = GRAIN_MODEL_FIRST,
    PARTICLES_SHELL_RADIUS,
    PARTICLES_BEAN_RADIUS,
    PARTICLES_WALL_LOSS,
    PARTICLES_BEAN_LOSS,
    PARTICLES_FRICTION,
    PARTICLES_GRAVITY,
    PARTICLES_END
};

extern const Model particles_model;

BeanPlan particles_plan(const double *values);

#endif
