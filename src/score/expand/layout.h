/* How many signals a score's sound needs. */
#ifndef PHISM_SCORE_EXPAND_LAYOUT_H
#define PHISM_SCORE_EXPAND_LAYOUT_H

#include "score/score.h"

/* Something is panned, placed to a side, or has two channels of its own. */
bool score_is_stereo(const Score *score, const Header *header);

/* Some voice may have more or less of itself in the room than its direct sound. */
bool score_has_sends(const Score *score);

#endif
