/* Choke groups: a gesture damps the other voices of its group. */
#ifndef PHISM_SCORE_EXPAND_CHOKE_H
#define PHISM_SCORE_EXPAND_CHOKE_H

#include "engine/timeline.h"
#include "score/score.h"

/* The damp that `gesture` gives another voice. */
Event choke_damp(const Event *gesture, int rate);

/* Adds the damps. Voices that start at one frame do not choke each other. The tracks' events must
 * be in order, and stay so. */
bool timeline_choke(const Score *score, Timeline *timeline, Report *report);

#endif
