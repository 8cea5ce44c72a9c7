/* Walking through a list line by line, and cell by cell. */
#ifndef PHISM_SCORE_EDITORS_LINES_H
#define PHISM_SCORE_EDITORS_LINES_H

#include "base/place.h"

static inline Word word_of_source(const Source *source) {
    return (Word){source->text, {source, 0}};
}

/* Takes the text up to a separator off the front of `rest`, and gives it without its blanks. */
Word word_take_until(Word *rest, char separator);

/* The same, and without the quotes that a spreadsheet puts round a cell. */
Word word_take_cell(Word *rest, char separator);

/* Takes the next line that is not blank, with any tabs that it starts with. False at the end. */
bool word_take_line(Word *rest, Word *line);

/* Takes the next word between blanks. It is empty at the end. */
Word word_take_token(Word *rest);

#endif
