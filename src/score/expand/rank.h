/* What a statement's ranges are drawn by: its rank in time among its voice's statements in
 * its own section, or among those that play the same section. Neither
 * the order of the lines nor a later event can then change an earlier draw. */
#ifndef PHISM_SCORE_EXPAND_RANK_H
#define PHISM_SCORE_EXPAND_RANK_H

#include "score/score.h"

/* Sets `ranks` to an array for the caller to free, or to nullptr when the score has no ranges.
 * False when memory runs out. */
bool rank_statements(const Score *score, const Clock *clock, uint32_t **ranks);

#endif
