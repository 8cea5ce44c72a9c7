/* Warns of gestures that disturb what still goes on in their voice. */
#ifndef PHISM_SCORE_EXPAND_OVERLAP_H
#define PHISM_SCORE_EXPAND_OVERLAP_H

#include "engine/timeline.h"

/* The first gesture that comes during a roll or a slide, and does not repeat a key that this gave,
 * which goes into `param`; or nullptr. */
const Event *overlap_find_reset(const Track *track, size_t *param);

/* The first gesture that would ring with LIMIT_RINGING others, by their `decay`; or nullptr. */
const Event *overlap_find_crowd(const Track *track, int rate);

#endif
