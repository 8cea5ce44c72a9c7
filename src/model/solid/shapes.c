#include "model/solid/shapes.h"

void shapes_lay_out(ShapeOctet *octets, const SolidModes *modes) {
    for (size_t m = 0; m < modes->count; m++) {
        const SolidMode *mode = &modes->items[m];
        ShapeOctet *octet = &octets[m / OCTET];
        octet->half_waves[m % OCTET] = mode->half_waves;
        octet->along_phase[m % OCTET] = mode->along_phase;
        octet->order[m % OCTET] = mode->order;
        octet->round_phase[m % OCTET] = mode->round_phase;
        octet->usual_shape[m % OCTET] = (float)mode->usual_shape;
        octet->mobility[m % OCTET] = (float)mode->mobility;
    }
}

void shapes_at(float *restrict shapes, const ShapeOctet *restrict octets, const SolidModes *modes,
               SurfacePoint point) {
    uint32_t from_middle = angle_from_middle(point);
    size_t solved = 0;
    while (solved < modes->count && modes->items[solved].solved)
        solved++;
    for (size_t o = solved / OCTET; o < octets_of(modes->count); o++)
        for (size_t i = 0; i < OCTET; i++)
            shapes[o * OCTET + i] =
                sine_of(octets[o].order[i] * point.round + octets[o].round_phase[i]) *
                sine_of(octets[o].half_waves[i] * from_middle + octets[o].along_phase[i]);
    for (size_t m = 0; m < solved; m++)
        shapes[m] = solid_mode_shape(&modes->items[m], point);
}

void shapes_yield(float *restrict shapes, const ShapeOctet *restrict octet, float mass_kg) {
    for (size_t i = 0; i < OCTET; i++) {
        float size = fabsf(shapes[i]),
              reach = size > octet->usual_shape[i] ? size : octet->usual_shape[i];
        shapes[i] /= 1 + reach * reach * octet->mobility[i] * mass_kg;
    }
}
