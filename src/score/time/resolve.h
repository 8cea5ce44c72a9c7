/* What a written time comes to on a clock. */
#ifndef PHISM_SCORE_TIME_RESOLVE_H
#define PHISM_SCORE_TIME_RESOLVE_H

#include "score/time/clock.h"

/* Moves `moment` on by the sum, `times` over. `share`, from 0 to 1, is the place in its ranges. */
bool sum_advance(const Clock *clock, const Sum *sum, double times, double share, Moment *moment,
                 Report *report);

/* A length that starts at a moment. One below 0 is reported. */
bool sum_seconds(const Clock *clock, const Sum *sum, double share, Moment start, double *seconds,
                 Report *report);
bool sum_frames(const Clock *clock, const Sum *sum, double share, Moment start, int64_t *frames,
                Report *report);

/* Reports a moment that is before 0, as the fault of the sum. */
bool sum_check_moment(const Clock *clock, const Sum *sum, Moment moment, Report *report);

/* A time without ranges, from the start of the score. */
bool time_resolve(const Clock *clock, const Time *time, TimeKind kind, Moment *moment,
                  Report *report);

/* The frames before a timecode in the day. */
bool timecode_resolve(const Clock *clock, Timecode timecode, Word word, double *pictures,
                      Report *report);

#endif
