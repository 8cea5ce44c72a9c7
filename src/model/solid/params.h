/* The parameters of `solid`, and the thing that they describe. */
#ifndef PHISM_MODEL_SOLID_PARAMS_H
#define PHISM_MODEL_SOLID_PARAMS_H

#include "model/elastic/form.h"
#include "model/motion/params.h"

enum {
    SOLID_SHAPE = PARAM_MODEL_FIRST,
    SOLID_DIMENSIONS, /* one for each Dimension */
    SOLID_MATERIAL = SOLID_DIMENSIONS + DIMENSION_COUNT,
    SOLID_MODULUS,
    SOLID_POISSON,
    SOLID_DENSITY,
    SOLID_LOSS,
    SOLID_HELD,
    SOLID_RATTLE,
    SOLID_CONTENTS,
    SOLID_STICK,
    SOLID_STICK_WEIGHT,
    SOLID_POSITION,
    SOLID_JITTER,
    SOLID_PARTS,
    SOLID_PARAM_COUNT = SOLID_PARTS + PART_PARAM_COUNT
};

enum { SOLID_PROFILE, SOLID_LIST_COUNT };

extern const Param solid_params[SOLID_PARAM_COUNT];
extern const ListParam solid_lists[SOLID_LIST_COUNT];

/* Ends with nullptr. */
extern const char *const shape_names[];

#endif
