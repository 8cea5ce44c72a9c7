/* The problems that show only when a voice's events are read in order. */
#ifndef PHISM_SCORE_REVIEW_H
#define PHISM_SCORE_REVIEW_H

#include "engine/timeline.h"
#include "score/score.h"

/* The origin of an event that no statement wrote. */
#define ORIGIN_VOICE_LINE UINT32_MAX

/* Finds sounds that never stop and pitches that the rate cannot hold, and drops, with a warning,
 * the events after the duration. The tracks must be in the order of the score's voices. */
bool timeline_review(const Score *score, Timeline *timeline, Report *report);

#endif
