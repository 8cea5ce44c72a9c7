/* A score's tempo, metre and picture lines, made into a clock. */
#ifndef PHISM_SCORE_TIME_TEMPO_MAP_H
#define PHISM_SCORE_TIME_TEMPO_MAP_H

#include "score/score.h"
#include "score/time/clock.h"

/* The beats a minute of the score's tempo line of this number. */
double tempo_drawn(const TempoChange *change, size_t number, uint64_t seed);

/* `header` is the score's, with whatever overrides it. Free the clock even after a failure. */
bool clock_start(Clock *clock, const Score *score, const Header *header, int rate, Report *report);

#endif
