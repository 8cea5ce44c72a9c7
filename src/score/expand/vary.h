/* `vary`: another instrument of the same kind, from a draw of the keys that set such ones apart. */
#ifndef PHISM_SCORE_EXPAND_VARY_H
#define PHISM_SCORE_EXPAND_VARY_H

#include "score/expand/expander.h"

/* Moves the track's values, which have passed instrument_check, and finds its pitch. A key on the
 * voice's line stays as it is. False when memory runs out. */
bool vary_instrument(Expander *expander, const ScoreVoice *voice, Track *track);

#endif
