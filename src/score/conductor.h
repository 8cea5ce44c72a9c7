/* The lines that a sequencer keeps on its conductor track: tempo, metre and marks. */
#ifndef PHISM_SCORE_CONDUCTOR_H
#define PHISM_SCORE_CONDUCTOR_H

#include "score/args.h"

extern const Param tempo_param;

enum { MOST_BEATS_A_BAR = 255, SHORTEST_NOTE = 128 };

/* `tempo`, `metre`, `meter` and `mark`; ends with nullptr. */
extern const char *const conductor_keys[];

/* Reads one such line. `fields` may have `at`, and for a tempo `over`. */
bool score_add_conductor_line(Score *score, Field line, const Fields *fields, Report *report);

#endif
