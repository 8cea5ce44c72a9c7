/* The shapes of a thing's modes, laid out so that eight are found at once. */
#ifndef PHISM_MODEL_SOLID_SHAPES_H
#define PHISM_MODEL_SOLID_SHAPES_H

#include "dsp/dense.h"
#include "model/solid/modes.h"

/* The members of a SolidMode that have these names. Lanes past the last mode are zero. */
typedef struct {
    uint32_t half_waves[OCTET], along_phase[OCTET], order[OCTET], round_phase[OCTET];
    float usual_shape[OCTET], mobility[OCTET];
} ShapeOctet;

void shapes_lay_out(ShapeOctet *octets, const SolidModes *modes);

/* Writes solid_mode_shape for each lane of the modes' octets. */
void shapes_at(float *restrict shapes, const ShapeOctet *restrict octets, const SolidModes *modes,
               SurfacePoint point);

/* Makes one octet's shapes those of solid_mode_yielded. */
void shapes_yield(float *restrict shapes, const ShapeOctet *restrict octet, float mass_kg);

#endif
