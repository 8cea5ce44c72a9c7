/* The geometry of a solid thing. */
#ifndef PHISM_MODEL_ELASTIC_FORM_H
#define PHISM_MODEL_ELASTIC_FORM_H

#include <stddef.h>

typedef enum {
    SHAPE_BAR,
    SHAPE_BOX,
    SHAPE_DISC,
    SHAPE_ROD,
    SHAPE_BALL,
    SHAPE_TUBE,
    SHAPE_CUP,
    SHAPE_BARREL,
    SHAPE_BOWL,
    SHAPE_PROFILE,
    SHAPE_MEMBRANE,
    SHAPE_COUNT
} Shape;

typedef enum { LENGTH, WIDTH, DEPTH, DIAMETER, THICKNESS, DIMENSION_COUNT } Dimension;

constexpr size_t MOST_PROFILE_POINTS = 256;

/* A point in the middle of a turned wall. */
typedef struct {
    double radius, height, thickness;
} ProfilePoint;

typedef struct {
    Shape shape;
    double dimensions[DIMENSION_COUNT]; /* outer ones; 0 for those that the shape does not have */
    size_t point_count;
    ProfilePoint points[MOST_PROFILE_POINTS];
} Form;

/* The largest dimension. */
double form_size(const Form *form);

/* Scales it to a size of 1, and rounds it, so that all forms of the same proportions agree. */
void form_normalize(Form *form);

bool forms_agree(const Form *a, const Form *b);

/* The flat plate, beam or block that has a form's volume, and as many high modes. */
typedef struct {
    double length, width, thickness; /* from the largest to the least */
    double curvature;                /* of the wall: 1 over its radius */
    double girth; /* the shortest way for air to get round it, from one side to the other */
} Slab;

Slab slab_of(const Form *form);
Slab slab_flat(double a, double b, double c);

static inline Slab slab_scaled(Slab slab, double factor) {
    return (Slab){slab.length * factor, slab.width * factor, slab.thickness * factor,
                  slab.curvature / factor, slab.girth * factor};
}

static inline double slab_volume(Slab slab) {
    return slab.length * slab.width * slab.thickness;
}

#endif
