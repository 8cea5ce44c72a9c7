#include "score/clock.h"

#include "base/maths.h"

#include <stdlib.h>

static const double default_tempo = 120;

static const TempoSpan *span_at(const Clock *clock, double value, Unit unit) {
    size_t low = 0, high = clock->spans.count;
    while (high - low > 1) {
        size_t middle = (low + high) / 2;
        const TempoSpan *span = &clock->spans.items[middle];
        if ((unit == UNIT_BEATS ? span->beats : span->seconds) <= value)
            low = middle;
        else
            high = middle;
    }
    return &clock->spans.items[low];
}

double clock_convert(const Clock *clock, double value, Unit from, Unit to) {
    if (from == to)
        return value;
    double seconds = from == UNIT_FRAMES ? value / clock->rate : value;
    if (from == UNIT_BEATS) {
        const TempoSpan *span = span_at(clock, value, UNIT_BEATS);
        seconds = span->seconds + (value - span->beats) * 60 / span->beats_a_minute;
    }
    if (to != UNIT_BEATS)
        return to == UNIT_FRAMES ? seconds * clock->rate : seconds;
    const TempoSpan *span = span_at(clock, seconds, UNIT_BASE);
    return span->beats + (seconds - span->seconds) * span->beats_a_minute / 60;
}

/* Those in beats come first, and each kind is in the order of time. */
static int by_kind_and_time(const void *left, const void *right) {
    const TempoChange *a = left, *b = right;
    if (a->at.unit != b->at.unit)
        return a->at.unit == UNIT_BEATS ? -1 : 1;
    if (a->at.low != b->at.low)
        return a->at.low < b->at.low ? -1 : 1;
    return a->place.offset < b->place.offset ? -1 : 1;
}

/* Which of a change in beats and one in seconds is sooner depends on the changes before both. */
static bool merge_changes(Clock *clock, const TempoChange *changes, size_t count, Report *report) {
    size_t in_beats = 0;
    while (in_beats < count && changes[in_beats].at.unit == UNIT_BEATS)
        in_beats++;
    bool ok = true;
    for (size_t b = 0, s = in_beats; b < in_beats || s < count;) {
        bool takes_beats =
            s == count || (b < in_beats && clock_convert(clock, changes[b].at.low, UNIT_BEATS,
                                                         UNIT_BASE) <= changes[s].at.low);
        const TempoChange *change = &changes[takes_beats ? b++ : s++];
        TempoSpan span = {clock_convert(clock, change->at.low, change->at.unit, UNIT_BEATS),
                          clock_convert(clock, change->at.low, change->at.unit, UNIT_BASE),
                          change->beats_a_minute};
        if (clock->spans.count > 1 &&
            span.seconds == clock->spans.items[clock->spans.count - 1].seconds)
            ok = report_error(report, change->place,
                              "a second tempo for the same time; say when it starts, as in at=16b");
        clock->spans.items[clock->spans.count++] = span;
    }
    return ok;
}

bool clock_start(Clock *clock, const Score *score, int rate, Report *report) {
    size_t count = score->tempos.count;
    *clock = (Clock){.rate = rate};
    TempoChange *changes = malloc((count + 1) * sizeof *changes);
    if (!changes || !ARRAY_RESERVE(clock->spans, count + 1)) {
        free(changes);
        return report_no_memory(report);
    }
    clock->spans.items[clock->spans.count++] = (TempoSpan){0, 0, default_tempo};
    for (size_t i = 0; i < count; i++) {
        changes[i] = score->tempos.items[i];
        if (changes[i].at.unit == UNIT_FRAMES)
            changes[i].at = quantity_of(changes[i].at.low / rate);
    }
    qsort(changes, count, sizeof *changes, by_kind_and_time);
    bool ok = merge_changes(clock, changes, count, report);
    free(changes);
    return ok;
}

/* Knuth's two-sum gives the exact error of the addition. */
Moment moment_after(const Clock *clock, Moment moment, double length, Unit unit) {
    if (length == 0)
        return moment;
    if (unit != moment.unit)
        moment =
            (Moment){clock_convert(clock, moment.value + moment.error, moment.unit, unit), 0, unit};
    double sum = moment.value + length, part = sum - moment.value;
    double lost = (moment.value - (sum - part)) + (length - part);
    return (Moment){sum, moment.error + lost, unit};
}

double moment_seconds(const Clock *clock, Moment moment) {
    return clock_convert(clock, moment.value + moment.error, moment.unit, UNIT_BASE);
}

/* 10 ms at 22,050 Hz is 220.5 frames, but a double may hold a hair less. The nudge is a few units
 * of the last place. Anything far past the limit on length comes out as just that. */
int64_t nearest_frame(double frames) {
    return (int64_t)floor(clamp(frames * (1 + 2e-15) + 0.5, 0, 1e15));
}

int64_t moment_frame(const Clock *clock, Moment moment) {
    return nearest_frame(
        clock_convert(clock, moment.value + moment.error, moment.unit, UNIT_FRAMES));
}

/* Within one tempo, the result does not depend on the start, not even by rounding. */
double length_seconds(const Clock *clock, Moment start, double length, Unit unit) {
    if (unit != UNIT_BEATS)
        return clock_convert(clock, length, unit, UNIT_BASE);
    double first = clock_convert(clock, start.value + start.error, start.unit, UNIT_BEATS);
    const TempoSpan *span = span_at(clock, first, UNIT_BEATS);
    if (span == span_at(clock, first + length, UNIT_BEATS))
        return length * 60 / span->beats_a_minute;
    return clock_convert(clock, first + length, UNIT_BEATS, UNIT_BASE) -
           moment_seconds(clock, start);
}

int64_t length_frames(const Clock *clock, Moment start, double length, Unit unit) {
    return nearest_frame(
        unit == UNIT_FRAMES ? length : length_seconds(clock, start, length, unit) * clock->rate);
}
