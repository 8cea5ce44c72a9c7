/* Values that a score gives, and that cannot change its sound. */
#ifndef PHISM_SCORE_EXPAND_IDLE_H
#define PHISM_SCORE_EXPAND_IDLE_H

#include "engine/timeline.h"
#include "score/score.h"

/* Warns once for each such parameter of a voice, and says what would give it an effect. */
void warn_of_idle_values(const Score *score, const Timeline *timeline, Report *report);

#endif
