/* The energy in a shaker, and the collisions that it drives (Cook, Figure 13). */
#ifndef PHISM_MODEL_SHAKER_ENERGY_H
#define PHISM_MODEL_SHAKER_ENERGY_H

#include "model/model.h"
#include "model/shaker/poisson.h"

typedef struct {
    int64_t age, length; /* the age is negative until it starts */
    double amount;
    bool has_collided;
} Stroke;

typedef struct {
    const Kernels *kernels;
    Poisson poisson;

    double decay_factor, flow;
    float strength; /* of one collision, at an energy of 1 */
    double notches_a_frame, last_notches_a_frame;

    ScanPole decay;
    float system;
    bool is_struck;
    ARRAY(Stroke) shakes;
    Stroke scrape;
    double notch_phase;
} Energy;

void energy_start(Energy *energy, const Kernels *kernels, Key key);
void energy_free(Energy *energy);

void energy_set_decay(Energy *energy, double factor);

bool energy_play(Energy *energy, const Gesture *gesture);

/* Fills in the next `frames`, up to a group. */
void energy_collide(Energy *energy, Hits *hits, size_t frames);

/* How many whole chunks, short of a group, will surely leave `energy_left` over `floor`. */
size_t energy_lasting_chunks(const Energy *energy, float floor);

/* A bound on the energy from now on, if nothing more is played. */
float energy_left(const Energy *energy);

#endif
