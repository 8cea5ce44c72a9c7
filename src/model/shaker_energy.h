/* The energy in a shaker, and the collisions that it drives (Cook, Figure 13). */
#ifndef PHISM_MODEL_SHAKER_ENERGY_H
#define PHISM_MODEL_SHAKER_ENERGY_H

#include "model/model.h"

typedef struct {
    int64_t age, length; /* the age is negative until it starts */
    double amount;
    bool has_collided;
} Stroke;

enum { WAITS_DRAWN_AT_ONCE = 128 };

typedef struct {
    const Kernels *kernels;
    Key key;

    double decay_factor, flow, collisions_a_frame;
    float strength; /* of one collision, at an energy of 1 */
    double notches_a_frame, last_notches_a_frame;

    SheetPole decay;
    float system;
    bool is_struck;
    ARRAY(Stroke) shakes;
    Stroke scrape;
    double notch_phase;

    /* Waits are counted in expected collisions, so the rate may change in the middle of one. */
    double wait;
    uint64_t waits_taken;
    float waits[WAITS_DRAWN_AT_ONCE];
} Energy;

void energy_start(Energy *energy, const Kernels *kernels, Key key);
void energy_free(Energy *energy);

void energy_set_decay(Energy *energy, double factor);

bool energy_play(Energy *energy, const Gesture *gesture);

/* Writes, for each frame, the strength of its collisions. False when there is none. */
bool energy_collide(Energy *energy, Sheet *hits, size_t frames);

/* False when a whole chunk from now would have no collision, however much of it is rendered. */
bool energy_may_collide(const Energy *energy);

/* A bound on the energy from now on, if nothing more is played. */
float energy_left(const Energy *energy);

#endif
