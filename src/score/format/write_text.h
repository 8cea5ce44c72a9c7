/* Scores as text, JSON and JSON Lines, which spell their values alike. */
#ifndef PHISM_SCORE_FORMAT_WRITE_TEXT_H
#define PHISM_SCORE_FORMAT_WRITE_TEXT_H

#include "base/string_builder.h"
#include "score/format/syntax.h"
#include "score/score.h"

typedef struct {
    const Score *score;
    Syntax syntax;
    bool pitches_in_hz;  /* even those that are notes */
    bool absolute_paths; /* for a score that is read from another folder than the current one */
    StringBuilder *builder;
    Report *report;
    bool uses_tabs; /* between a cue list's cells */
} ScoreWriter;

/* The whole score, as text, JSON or JSON Lines. */
bool score_write_text(const ScoreWriter *writer);

/* Single lines of a text score. */
bool score_write_voice(const ScoreWriter *writer, const ScoreVoice *voice);
bool score_write_statement(const ScoreWriter *writer, const Statement *statement);

/* What a cue list is made from: the header's lines, and a voice or an event as `key=value` words
 * without the voice's name. */
bool score_write_header(const ScoreWriter *writer);
bool score_write_voice_keys(const ScoreWriter *writer, const ScoreVoice *voice);
bool score_write_statement_keys(const ScoreWriter *writer, const Statement *statement);

void score_write_section_keys(const ScoreWriter *writer, const Section *section);

/* Refuses a name with a control character, which only JSON can write harmlessly. */
bool score_check_name(const ScoreWriter *writer, const char *name);

#endif
