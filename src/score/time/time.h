/* Times and lengths as they are written: numbers with units, bars, timecodes, and sums of them. */
#ifndef PHISM_SCORE_TIME_TIME_H
#define PHISM_SCORE_TIME_TIME_H

#include "base/parse/quantity.h"
#include "score/time/timecode.h"

/* A point counts from the start of its score or section; only it can be a place in a bar. */
typedef enum { TIME_POINT, TIME_LENGTH } TimeKind;

/* Seconds, beats and frames are a plain quantity. Any other time has the unit UNIT_SPELLED, and is
 * kept as its text, because its meaning depends on where it is played. */
typedef struct {
    Quantity quantity;
    Word word;
} Time;

static inline Time time_of(double number, Unit unit, Place place) {
    return (Time){{number, number, unit}, {{"", 0}, place}};
}

static inline bool time_is_zero(const Time *time) {
    return time->quantity.unit != UNIT_SPELLED && time->quantity.high == 0;
}

/* Returns nullptr, or a phrase that says what would be right. The time may be negative. */
const char *time_parse(Word word, TimeKind kind, Time *time);

/* A time from 0 to the limit. */
bool time_read(Word word, const char *name, TimeKind kind, Time *time, Report *report);

/* The same, without ranges. */
bool time_read_fixed(Word word, const char *name, TimeKind kind, Time *time, Report *report);

/* The check of time_read, for a plain time that is known and is spelled as `word`. */
bool time_check(Word word, const char *name, Quantity time, Report *report);

/* The first three have the values of the units. */
typedef enum {
    TERM_SECONDS = UNIT_BASE,
    TERM_BEATS = UNIT_BEATS,
    TERM_FRAMES = UNIT_FRAMES,
    TERM_BARS,
    TERM_POSITION,
    TERM_PICTURES,
    TERM_TIMECODE,
} TermKind;

typedef struct {
    TermKind kind;
    double sign;
    double low, high; /* of a position, its bar */
    double beat;      /* of a position */
    Timecode timecode;
} Term;

static inline bool is_musical(const Term *term) {
    return term->kind == TERM_BEATS || term->kind == TERM_BARS || term->kind == TERM_POSITION;
}

enum { MOST_TERMS = 8 };

/* A time's terms, which are taken from left to right. */
typedef struct {
    TimeKind kind;
    Word word;
    size_t count;
    Term terms[MOST_TERMS];
} Sum;

/* The time must have been read as this kind. */
void sum_of_time(const Time *time, TimeKind kind, Sum *sum);

bool sum_has_range(const Sum *sum);

#endif
