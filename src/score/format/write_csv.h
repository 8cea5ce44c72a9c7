/* Scores as cue lists. */
#ifndef PHISM_SCORE_FORMAT_WRITE_CSV_H
#define PHISM_SCORE_FORMAT_WRITE_CSV_H

#include "score/format/write_text.h"

bool score_write_csv(const ScoreWriter *writer);

#endif
