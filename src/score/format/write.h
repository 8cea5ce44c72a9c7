/* Scores as text, JSON, JSON Lines, CSV and MIDI. All but the last read back as the same sound. */
#ifndef PHISM_SCORE_FORMAT_WRITE_H
#define PHISM_SCORE_FORMAT_WRITE_H

#include "score/format/write_text.h"

bool score_write(const ScoreWriter *writer);

#endif
