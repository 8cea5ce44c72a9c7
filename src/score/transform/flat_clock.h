/* The tempo map and metre of a flat score, which are changed as a clock and then written back. */
#ifndef PHISM_SCORE_TRANSFORM_FLAT_CLOCK_H
#define PHISM_SCORE_TRANSFORM_FLAT_CLOCK_H

#include "score/score.h"

/* Takes out the error of rounding, so that 0.1 + 0.2 is written as 0.3. */
double tidy(double number);

/* These are false when memory runs out. */

/* From `seconds` on, the clock follows `part` from its start. */
bool clock_append(Clock *clock, const Clock *part, double seconds);

/* Makes `moved` the clock with all its changes and bar lines later by so many beats, or earlier.
 * The first tempo and metre fill the time before. It is to be freed even after a failure. */
bool clock_shift(const Clock *clock, double beats, Clock *moved);

bool clock_stretch(Clock *clock, double factor);

/* Gives the score the lines that make this clock. */
bool flat_take_clock(Score *flat, const Clock *clock, Report *report);

#endif
