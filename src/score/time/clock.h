/* Seconds, beats, bars and frames, and the tempo map and metre between them. */
#ifndef PHISM_SCORE_TIME_CLOCK_H
#define PHISM_SCORE_TIME_CLOCK_H

#include "base/arena.h"
#include "score/time/time.h"

enum { DEFAULT_TEMPO = 120 };

/* From here to the next, the tempo is steady or moves evenly in time. */
typedef struct {
    double beats, seconds, beats_a_minute;
    double slope; /* what the tempo gains in a second */
} TempoSpan;

typedef struct {
    int count, note; /* 7 and 8, for 7/8 */
} Metre;

static inline double bar_beats(Metre metre) {
    return 4.0 * metre.count / metre.note;
}

/* It starts a bar, even if that cuts the one before short. */
typedef struct {
    double beats, bars; /* before it */
    Metre metre;
} MetreSpan;

/* Each list starts at 0, with 120 beats a minute in 4/4, which the score's own lines follow. */
typedef struct Clock {
    double rate;
    ARRAY(TempoSpan) spans;
    ARRAY(MetreSpan) metres;
    const FrameRate *fps;  /* or nullptr */
    double start_pictures; /* the timecode of time 0, as a count */
} Clock;

/* False when memory runs out. It is to be freed even then. */
bool clock_init(Clock *clock, double rate);
void clock_free(Clock *clock);

/* A copy that lives in the arena, and cannot grow. nullptr when memory runs out. */
const Clock *clock_keep(const Clock *clock, Arena *arena);

static inline bool clock_has_tempo(const Clock *clock) {
    return clock->spans.count > 1;
}

static inline bool clock_has_metre(const Clock *clock) {
    return clock->metres.count > 1;
}

/* The span that a time in beats or seconds lies in. */
const TempoSpan *clock_span(const Clock *clock, double value, Unit unit);

static inline double span_tempo(const TempoSpan *span, double seconds) {
    return span->beats_a_minute + span->slope * (seconds - span->seconds);
}

/* A time from the start, in another unit. */
double clock_convert(const Clock *clock, double value, Unit from, Unit to);

/* What rounding may leave between two numbers of beats or bars that are meant to be the same. */
#define BEAT_SLACK 1e-8

const MetreSpan *clock_metre(const Clock *clock, double beats);

/* Adds a change at or after the last one. False when memory runs out. */
bool clock_add_metre(Clock *clock, double beats, Metre metre);

/* The same, but it replaces one at the same time, and is left out if it would change nothing. */
bool clock_change_metre(Clock *clock, double beats, Metre metre);

bool is_whole_count(double beats_or_bars);

/* How many bars come before a time, with the share of its own. */
double clock_bars(const Clock *clock, double beats);

/* The length in beats of some bars that start at a time. */
double bars_length(const Clock *clock, double start_beats, double bars);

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
double moment_beats(const Clock *clock, Moment moment);

/* round(seconds x rate), with halves going up. */
int64_t moment_frame(const Clock *clock, Moment moment);

/* True for one that is before 0 by more than rounding. */
bool moment_is_early(const Clock *clock, Moment moment);

/* A length that starts at a moment. */
double length_seconds(const Clock *clock, Moment start, double length, Unit unit);
int64_t length_frames(const Clock *clock, Moment start, double length, Unit unit);

#endif
