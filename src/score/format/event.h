/* Adding an event, from the words of any format. */
#ifndef PHISM_SCORE_FORMAT_EVENT_H
#define PHISM_SCORE_FORMAT_EVENT_H

#include "score/build.h"

bool score_add_event(Score *score, const EventWords *words, Report *report);

/* The same for a cue that lasts for `span`, which may have no text. That is its `over`, where the
 * action has one and the fields give none; for a gesture that is held, its `hold`. */
bool score_add_cue(Score *score, EventWords *words, Word span, Report *report);

#endif
