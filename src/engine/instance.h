/* One sounding thing of a voice: its gourd, or one of its bars. A sounder follows the voice's
 * parameters, except for those that its last gesture named. */
#ifndef PHISM_ENGINE_INSTANCE_H
#define PHISM_ENGINE_INSTANCE_H

#include "engine/fader.h"
#include "engine/timeline.h"

/* What a voice's sounders share. */
typedef struct {
    const Timeline *timeline;
    const Track *track;
    const Model *model;
    const Kernels *kernels;
    size_t width; /* the channels that the model writes */
    int64_t now;
    Ramp ramps[MOST_PARAMS];
} Stage;

typedef struct {
    double pitch_hz; /* of a bar; 0 in a voice that is not pitched */
    void *state;     /* the model's; NULL while silent */
    uint64_t held;   /* a bit for each value in `own` that replaces the voice's */
    uint64_t ramped; /* those of them that a `set` is carrying to its target */
    double own[MOST_PARAMS], values[MOST_PARAMS];
    Fader fader;
    double tremolo; /* its depth just now */
    float floor;
} Sounder;

/* NULL when memory runs out. */
Sounder *sounder_create(const Stage *stage, double pitch_hz);
void sounder_destroy(const Stage *stage, Sounder *sounder);

/* Replaces the values of the last gesture with this one's. One with an amount of 0 is a release,
 * and keeps them. */
void sounder_hold(const Stage *stage, Sounder *sounder, const Event *gesture);

/* Call it before a `set` replaces a parameter's ramp: the sounder goes on from where it is. */
void sounder_hand_over(const Stage *stage, Sounder *sounder, size_t param);

/* Brings the model and the fader up to date, after starting the model if it is silent. False when
 * memory runs out. */
bool sounder_wake(const Stage *stage, Sounder *sounder, Key key);

/* The same for a sounder that is sounding. */
void sounder_refresh(const Stage *stage, Sounder *sounder);

void sounder_sleep(const Stage *stage, Sounder *sounder);

#endif
