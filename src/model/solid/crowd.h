/* Many small collisions between a solid and one partner, which ring them both. */
#ifndef PHISM_MODEL_SOLID_CROWD_H
#define PHISM_MODEL_SOLID_CROWD_H

#include "model/contact/shot_noise.h"
#include "model/solid/scene.h"

/* Silent when zeroed. */
typedef struct {
    ShotNoise noise;
    const Partner *partner;
    double unit_energy; /* of the sound of an impulse of 1 N s */
    double most_power;  /* the mean square of its sound, since it was last silent */
    bool stays;         /* at `point`; otherwise that moves on every so often */
    SurfacePoint point;
    double point_seconds; /* that it has been there */
    float impulses[CHUNK];

    /* What is left of the pulses at the point before. To move them would make a step in the force.
     */
    ShotNoise tail;
    SurfacePoint tail_point;
    float tail_impulses[CHUNK];
} Crowd;

typedef struct {
    const Partner *partner;
    double contact_seconds, collisions_a_second;
    double decay_seconds; /* 0 for a steady one */
    Key key;              /* which a crowd that is still sounding does not take */
} CrowdPlan;

/* What is sounding keeps its level. False when memory runs out. */
bool crowd_plan(Crowd *crowd, Scene *scene, CrowdPlan plan);

/* Adds collisions whose sound has this energy: the integral of its square. */
void crowd_shake(Crowd *crowd, double energy);

/* Gives a steady crowd's sound this mean square. */
void crowd_hold(Crowd *crowd, double power);

/* Hands the next frames of its force to the vibrations, and adds to `bound` more than any sample
 * that later ones could give. False when memory runs out. */
bool crowd_feed(Crowd *crowd, Scene *scene, size_t frames, double *bound);

#endif
