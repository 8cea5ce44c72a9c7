/* The formats of a score. */
#ifndef PHISM_SCORE_FORMAT_SYNTAX_H
#define PHISM_SCORE_FORMAT_SYNTAX_H

typedef enum { SYNTAX_TEXT, SYNTAX_JSON, SYNTAX_JSON_LINES, SYNTAX_CSV, SYNTAX_MIDI } Syntax;

#endif
