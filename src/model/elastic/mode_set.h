/* The lowest modes of a form whose size, density and Young's modulus are all 1. Each has a modal
 * mass of 1. */
#ifndef PHISM_MODEL_ELASTIC_MODE_SET_H
#define PHISM_MODEL_ELASTIC_MODE_SET_H

#include "model/elastic/form.h"
#include "model/elastic/stiffness.h"

enum { MOST_SOLVED_MODES = 48, MOST_CONTACT_LINES = 12, LINE_POINTS = 65 };

typedef struct {
    double omega;   /* radians in a unit of time */
    unsigned order; /* waves round a turned thing; over 0, the mode is one of a pair */
    double surface; /* the integral of the squared normal motion, over all that the air touches */
    double wavenumber; /* of that motion, along the surface */
    double air_depth;  /* of the layer that a membrane carries along, both sides together */

    /* How far it moves with a force, at even steps along lines on the surface. The first line is
     * the one that `position` follows. A mode of a pair is given at the crest of its waves. */
    float lines[MOST_CONTACT_LINES][LINE_POINTS];
} SolvedMode;

typedef struct {
    size_t count, line_count;
    double line_shares[MOST_CONTACT_LINES]; /* of all contacts; they add up to 1 */
    double horizon;                         /* the omega above which modes may be missing */
    SolvedMode modes[MOST_SOLVED_MODES];
} ModeSet;

/* Room for a mode, zeroed but for its omega, among the lowest `most` so far. Null if it is not one
 * of those. */
SolvedMode *mode_set_admit(ModeSet *set, size_t most, double omega);

/* Drops the modes above the horizon, and puts the rest in order. */
void mode_set_close(ModeSet *set);

/* Each fills in an empty set, for a normalized form. False when memory runs out. */
bool solve_cuboid(ModeSet *set, const Form *form, Elasticity elasticity);
bool solve_turned(ModeSet *set, const Form *form, Elasticity elasticity);

/* For a membrane the speed of its waves in a vacuum is 1, and so is its mass over its area. */
void solve_membrane(ModeSet *set);

#endif
