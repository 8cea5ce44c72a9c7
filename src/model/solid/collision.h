/* What happens when a whole solid meets a stick, a shoe or the ground. */
#ifndef PHISM_MODEL_SOLID_COLLISION_H
#define PHISM_MODEL_SOLID_COLLISION_H

#include "model/solid/crowd.h"

/* The crowds that a collision stirs. Silent when zeroed. */
typedef struct {
    Crowd scuff;                    /* of two rough surfaces that slip as they meet */
    Crowd rattle, contents, ground; /* of loose parts */
} Stirred;

typedef struct {
    const Partner *partner;
    SurfacePoint point;
    bool stays;     /* what follows the first impact is at that point too */
    double speed;   /* in m/s */
    double gain;    /* of its sound */
    double chatter; /* from 0, which is one clean impact, to about 0.7 */
    int64_t delay_frames;
    Key key;
} Collision;

/* False when memory runs out. */
bool collide(Scene *scene, Stirred *stirred, const Collision *collision);

bool stirred_feed(Stirred *stirred, Scene *scene, size_t frames, double *bound);

#endif
