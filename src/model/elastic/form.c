#include "model/elastic/form.h"

#include "base/maths.h"

double form_size(const Form *form) {
    double size = 0, low = INFINITY, high = -INFINITY;
    for (size_t d = 0; d < DIMENSION_COUNT; d++)
        size = fmax(size, form->dimensions[d]);
    for (size_t p = 0; p < form->point_count; p++) {
        low = fmin(low, form->points[p].height);
        high = fmax(high, form->points[p].height);
        size = fmax(size, fmax(2 * form->points[p].radius + form->points[p].thickness, high - low));
    }
    return size;
}

static double rounded(double length) {
    return (float)length;
}

void form_normalize(Form *form) {
    for (size_t p = form->point_count; p-- > 0;)
        form->points[p].height -= form->points[0].height;
    double factor = 1 / form_size(form);
    for (size_t d = 0; d < DIMENSION_COUNT; d++)
        form->dimensions[d] = rounded(form->dimensions[d] * factor);
    for (ProfilePoint *point = form->points; point < form->points + form->point_count; point++)
        *point = (ProfilePoint){rounded(point->radius * factor), rounded(point->height * factor),
                                rounded(point->thickness * factor)};
}

bool forms_agree(const Form *a, const Form *b) {
    bool agree = a->shape == b->shape && a->point_count == b->point_count;
    for (size_t d = 0; agree && d < DIMENSION_COUNT; d++)
        agree = a->dimensions[d] == b->dimensions[d];
    for (size_t p = 0; agree && p < a->point_count; p++)
        agree = a->points[p].radius == b->points[p].radius &&
                a->points[p].height == b->points[p].height &&
                a->points[p].thickness == b->points[p].thickness;
    return agree;
}

Slab slab_flat(double a, double b, double c) {
    double middle = fmax(fmin(a, b), fmin(fmax(a, b), c)), least = fmin(a, fmin(b, c));
    return (Slab){fmax(a, fmax(b, c)), middle, least, 0, middle + least};
}

/* A wall, unrolled to a plate that is `round` wide. */
static Slab slab_of_wall(double volume, double thickness, double round, double curvature) {
    Slab slab = slab_flat(volume / (thickness * round), round, thickness);
    slab.curvature = curvature;
    slab.girth = fmin(slab.girth, round / 2 + thickness);
    return slab;
}

static Slab slab_of_profile(const Form *form) {
    double length = 0, area = 0, volume = 0, upright_area = 0;
    for (const ProfilePoint *b = form->points + 1; b < form->points + form->point_count; b++) {
        const ProfilePoint *a = b - 1;
        double out = b->radius - a->radius, up = b->height - a->height;
        double step = sqrt(out * out + up * up), round = PI * (a->radius + b->radius);
        length += step;
        area += step * round;
        volume += step * round * (a->thickness + b->thickness) / 2;
        upright_area += fabs(up) * round;
    }
    double round = area / length;
    return slab_of_wall(volume, volume / area, round, upright_area / area * 2 * PI / round);
}

static double cylinder_volume(double diameter, double length) {
    return PI / 4 * diameter * diameter * length;
}

Slab slab_of(const Form *form) {
    const double *all = form->dimensions;
    double length = all[LENGTH], width = all[WIDTH], depth = all[DEPTH];
    double diameter = all[DIAMETER], wall = all[THICKNESS];
    double side = diameter * sqrt(PI) / 2, bore = diameter - 2 * wall, middle = diameter - wall;
    switch (form->shape) {
    case SHAPE_BAR:
        return slab_flat(length, width, wall);
    case SHAPE_BOX: {
        Slab outer = slab_flat(length, width, depth);
        double hollow = (length - 2 * wall) * (width - 2 * wall) * (depth - 2 * wall);
        return slab_of_wall(slab_volume(outer) - hollow, wall, 2 * outer.girth - 4 * wall, 0);
    }
    case SHAPE_DISC:
    case SHAPE_MEMBRANE:
        return slab_flat(side, side, wall);
    case SHAPE_ROD:
        return slab_flat(side, side, length);
    case SHAPE_BALL:
        return slab_flat(side, side, diameter * 2 / 3);
    case SHAPE_BOWL:
        return slab_of_wall(PI / 12 * (diameter * diameter * diameter - bore * bore * bore), wall,
                            PI * middle * 0.75, 2 / middle);
    case SHAPE_PROFILE:
        return slab_of_profile(form);
    default: {
        double ends = form->shape == SHAPE_BARREL ? 2 : form->shape == SHAPE_CUP ? 1 : 0;
        return slab_of_wall(cylinder_volume(diameter, length) -
                                cylinder_volume(bore, length - ends * wall),
                            wall, PI * middle, 2 / middle);
    }
    }
}
