/* Scores as text, JSON, JSON Lines, CSV and MIDI. All but the last read back as the same sound. */
#ifndef PHISM_SCORE_FORMAT_WRITE_H
#define PHISM_SCORE_FORMAT_WRITE_H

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

bool score_write(const ScoreWriter *writer);

/* Single lines of a text score. */
bool score_write_voice(const ScoreWriter *writer, const ScoreVoice *voice);
bool score_write_statement(const ScoreWriter *writer, const Statement *statement);

/* What a cue list is made from: the header's lines, and a voice or an event as `key=value` words
 * without the voice's name. */
bool score_write_header(const ScoreWriter *writer);
bool score_write_voice_keys(const ScoreWriter *writer, const ScoreVoice *voice);
bool score_write_statement_keys(const ScoreWriter *writer, const Statement *statement);

/* Refuses a name with a control character, which only JSON can write harmlessly. */
bool score_check_name(const ScoreWriter *writer, const char *name);

bool score_write_csv(const ScoreWriter *writer);

/* The score must be flat. What MIDI cannot hold gets a warning. */
bool score_write_midi(const Score *flat, StringBuilder *builder, Report *report);

#endif
