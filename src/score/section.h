/* Sections: their declarations, the lines that play them, and their limits. */
#ifndef PHISM_SCORE_SECTION_H
#define PHISM_SCORE_SECTION_H

#include "score/build.h"

/* `file` and `length` may be nullptr. A section is added even when its name is refused, so that its
 * lines have a place. */
bool score_add_section(Score *score, Word name, const Word *file, const Word *length,
                       Report *report);

/* Events go to this section from now on: 1 + its index, or 0 for none. */
void score_enter_section(Score *score, size_t section, Report *report);

/* Adds the arguments of a line that plays a section, after its time. */
bool section_read_play(Score *score, size_t section, const EventWords *words, Args *args,
                       Report *report);

/* When all is read: adds what the sections that are played come to, to the score's count of
 * events. It refuses those that play themselves or pass a limit, and then abandons the score. */
bool sections_count(Score *score, Report *report);

/* The same for a whole score, in which it also checks the sections that are never played, and
 * says of each message about a section where that is played. */
bool sections_finish(Score *score, Report *report);

#endif
