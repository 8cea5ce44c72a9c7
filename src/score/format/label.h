/* Labels and markers, whose text is an event without its time, or a name to play. */
#ifndef PHISM_SCORE_FORMAT_LABEL_H
#define PHISM_SCORE_FORMAT_LABEL_H

#include "score/format/event.h"

/* The length from `start` to `end`, spelled out. It has no text when they are the same. */
bool span_between(Score *score, Word start, Word end, Word *span, Report *report);

/* Any of the three may have no text. */
typedef struct {
    Word name, description, span;
} Label;

/* The labels of one file. Give the first two, and zero the rest. */
typedef struct {
    Score *score;
    Report *report;
    size_t unnamed;
    Place first_unnamed;
    bool has_used_description;
} LabelList;

/* `words` has the time, and any fields from other columns. The name `mark NAME` gives a mark. In
 * place of a name that is empty, or is an editor's default such as "Marker 02", stands a
 * description that starts with a sound; without one, that too is a mark. */
bool label_list_add(LabelList *list, Label label, EventWords *words);

/* The same where there are no other columns. */
bool label_list_add_at(LabelList *list, Label label, Word time);

/* Gives one warning for all that had no name. */
void label_list_finish(const LabelList *list);

/* Makes a word in the score's arena, such as an editor's time in a score's own spelling. */
PRINTF_LIKE(4)
bool label_spell(const LabelList *list, Word *word, Place place, const char *format, ...);

#endif
