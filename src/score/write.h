/* Scores as text, JSON, JSON Lines and MIDI. All but the last read back as the same sound. */
#ifndef PHISM_SCORE_WRITE_H
#define PHISM_SCORE_WRITE_H

#include "base/draft.h"
#include "score/score.h"

typedef enum { SYNTAX_TEXT, SYNTAX_JSON, SYNTAX_JSON_LINES, SYNTAX_MIDI } Syntax;

typedef struct {
    const Score *score;
    Syntax syntax;
    bool pitches_in_hz;  /* even those that are notes */
    bool absolute_paths; /* for a score that is read from another folder than the current one */
    Draft *draft;
    Report *report;
} ScoreWriter;

bool score_write(const ScoreWriter *writer);

/* Single lines of a text score. */
bool score_write_voice(const ScoreWriter *writer, const ScoreVoice *voice);
bool score_write_statement(const ScoreWriter *writer, const Statement *statement);

/* The score must be flat. What MIDI cannot hold gets a warning. */
bool score_write_midi(const Score *flat, Draft *draft, Report *report);

#endif
