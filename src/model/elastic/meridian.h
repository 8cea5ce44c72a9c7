/* The cut through a turned thing, from its axis outwards, as a strip of material. */
#ifndef PHISM_MODEL_ELASTIC_MERIDIAN_H
#define PHISM_MODEL_ELASTIC_MERIDIAN_H

#include "model/elastic/form.h"

typedef struct {
    double r, z;
} Point;

/* A straight line across the strip. */
typedef struct {
    Point inner, outer;
    double distance; /* along the middle of the strip, from its start */
    bool is_joint;   /* an element must end here */
} Rung;

typedef struct {
    size_t count;
    Rung rungs[3 * MOST_PROFILE_POINTS];
    double side_from, side_to; /* the distances that `position` spans */
    bool is_flat;              /* `position` goes across it, through the axis */
} Meridian;

void meridian_of(Meridian *meridian, const Form *form);

Rung meridian_at(const Meridian *meridian, double distance);

static inline double meridian_length(const Meridian *meridian) {
    return meridian->rungs[meridian->count - 1].distance;
}

double point_distance(Point a, Point b);

/* What is wrong with a profile, or null. */
const char *profile_problem(const Form *form);

#endif
