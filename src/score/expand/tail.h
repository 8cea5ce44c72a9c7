/* The limit on a sound's length counts what rings on after the last event. */
#ifndef PHISM_SCORE_EXPAND_TAIL_H
#define PHISM_SCORE_EXPAND_TAIL_H

#include "engine/timeline.h"

/* Reports, at `place`, a sound that would pass the limit. Only a render can tell, so it renders the
 * last minutes of a timeline that comes close, and nothing of any other. */
bool tail_check(const Timeline *timeline, Place place, Report *report);

#endif
