/* Seconds, beats and frames, and the tempo map between them. */
#ifndef PHISM_SCORE_CLOCK_H
#define PHISM_SCORE_CLOCK_H

#include "score/score.h"

typedef struct {
    double beats, seconds, beats_a_minute;
} TempoSpan;

typedef struct {
    double rate;
    ARRAY(TempoSpan) spans;
} Clock;

/* The tempo is 120 until the score says otherwise. Free `spans.items`, even after a failure. */
bool clock_start(Clock *clock, const Score *score, int rate, Report *report);

/* A time from the start, in another unit. */
double clock_convert(const Clock *clock, double value, Unit from, Unit to);

/* With halves going up. */
int64_t nearest_frame(double frames);

/* A point in time, kept in the unit that last moved it. `error` is what rounding has left out of
 * `value`, so that a million small steps land where one large one would. */
typedef struct {
    double value, error;
    Unit unit;
} Moment;

Moment moment_after(const Clock *clock, Moment moment, double length, Unit unit);

double moment_seconds(const Clock *clock, Moment moment);

/* round(seconds x rate), with halves going up. */
int64_t moment_frame(const Clock *clock, Moment moment);

/* A length that starts at a moment. */
double length_seconds(const Clock *clock, Moment start, double length, Unit unit);
int64_t length_frames(const Clock *clock, Moment start, double length, Unit unit);

#endif
