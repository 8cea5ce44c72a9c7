/* The `play` action on a voice: the steps of its preset's own gesture. */
#ifndef PHISM_SCORE_OWN_GESTURE_H
#define PHISM_SCORE_OWN_GESTURE_H

#include "score/score.h"

/* For a reader that takes back the arguments that it has read. */
void own_gestures_forget(Score *score, size_t kept_steps);

/* Whether a step takes this argument of the `play`, in place of its own. */
bool step_takes(const Score *score, const Statement *step, const Statement *play, size_t key);

/* Reports the arguments of a `play` that no step has a use for. */
bool own_gesture_check(const Score *score, const Statement *play, Report *report);

#endif
