/* Labels and markers, whose text is an event without its time, or a name to play. */
#ifndef PHISM_SCORE_FORMAT_LABEL_H
#define PHISM_SCORE_FORMAT_LABEL_H

#include "score/format/event.h"

/* The length from `start` to `end`, spelled out. It has no text when they are the same. */
bool span_between(Score *score, Word start, Word end, Word *span, Report *report);

/* `words` has the time, and any fields from other columns. `span` may have no text. The text
 * `mark NAME` gives a mark. */
bool score_add_label(Score *score, Word text, EventWords *words, Word span, Report *report);

#endif
