/* One line of a text score, cut into words. */
#ifndef PHISM_SCORE_FORMAT_LINE_H
#define PHISM_SCORE_FORMAT_LINE_H

#include "score/build.h"

/* A bare word is a field whose key has no text. False after a reported error. */
bool line_split(Word line, Fields *tokens, Report *report);

static inline bool is_bare(const Field *token) {
    return !token->key.text.start;
}

/* Adds the tokens from `first` on. A bare one gets the key `pitch` or `amount`, by its look. */
bool line_fields(const Fields *tokens, size_t first, Fields *fields, Report *report);

/* True for text that starts as a time does, and not as a keyword. */
bool starts_like_number(Text text);

#endif
