/* A voice's name at the start of a label. A line has no escapes, so a name with both kinds of quote
 * or a line break cannot be parsed from it, and is recognised among the declared voices instead. */
#ifndef PHISM_SCORE_FORMAT_LABEL_VOICE_H
#define PHISM_SCORE_FORMAT_LABEL_VOICE_H

#include "base/string_builder.h"
#include "score/format/line.h"

void label_add_voice(StringBuilder *label, const char *name);

/* As line_split, but the first token is the declared voice for which label_add_voice would have
 * written the label's start, if there is one. */
bool label_split(Score *score, Word label, Fields *tokens, Report *report);

#endif
