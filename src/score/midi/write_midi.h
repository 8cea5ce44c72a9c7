/* Scores as Standard MIDI Files. */
#ifndef PHISM_SCORE_MIDI_WRITE_MIDI_H
#define PHISM_SCORE_MIDI_WRITE_MIDI_H

#include "base/string_builder.h"
#include "score/score.h"

/* The score must be flat. What MIDI cannot hold gets a warning. */
bool score_write_midi(const Score *flat, StringBuilder *builder, Report *report);

#endif
