/* A stick or mallet that comes back for a second strike. */
#ifndef PHISM_MODEL_MOTION_BOUNCE_H
#define PHISM_MODEL_MOTION_BOUNCE_H

#include "model/model.h"

/* The strike to come in `over` frames, after one of this amount. There is none when its amount is
 * 0. `bounce` is the chance of one, or with no jitter its strength. */
Gesture bounce_of(double amount, double bounce, double jitter, double rate, Key key);

#endif
