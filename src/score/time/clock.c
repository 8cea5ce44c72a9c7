#include "score/time/clock.h"

#include "base/maths.h"

#include <stdlib.h>

bool clock_init(Clock *clock, double rate) {
    *clock = (Clock){.rate = rate};
    return ARRAY_PUSH(clock->spans, ((TempoSpan){0, 0, DEFAULT_TEMPO})) &&
           ARRAY_PUSH(clock->metres, ((MetreSpan){0, 0, {4, 4}}));
}

void clock_free(Clock *clock) {
    free(clock->spans.items);
    free(clock->metres.items);
    *clock = (Clock){};
}

const Clock *clock_keep(const Clock *clock, Arena *arena) {
    size_t spans = clock->spans.count * sizeof(TempoSpan),
           metres = clock->metres.count * sizeof(MetreSpan);
    Clock *kept = arena_alloc(arena, sizeof *kept + spans + metres);
    if (!kept)
        return nullptr;
    *kept = *clock;
    kept->spans.items = memcpy(kept + 1, clock->spans.items, spans);
    kept->metres.items = memcpy(kept->spans.items + kept->spans.count, clock->metres.items, metres);
    return kept;
}

const TempoSpan *clock_span(const Clock *clock, double value, Unit unit) {
    value = fmax(value, 0);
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

/* In a ramp, the beats are the time times the mean of the tempos at its ends. */
static double seconds_into(const TempoSpan *span, double beats) {
    double first = span->beats_a_minute;
    if (span->slope == 0 || beats < 0)
        return beats * 60 / first;
    return beats * 120 / (first + sqrt(fmax(first * first + 120 * span->slope * beats, 0)));
}

static double beats_into(const TempoSpan *span, double seconds) {
    return seconds * (span->beats_a_minute + span->slope * fmax(seconds, 0) / 2) / 60;
}

double clock_convert(const Clock *clock, double value, Unit from, Unit to) {
    if (from == to)
        return value;
    double seconds = from == UNIT_FRAMES ? value / clock->rate : value;
    if (from == UNIT_BEATS) {
        const TempoSpan *span = clock_span(clock, value, UNIT_BEATS);
        seconds = span->seconds + seconds_into(span, value - span->beats);
    }
    if (to != UNIT_BEATS)
        return to == UNIT_FRAMES ? seconds * clock->rate : seconds;
    const TempoSpan *span = clock_span(clock, seconds, UNIT_BASE);
    return span->beats + beats_into(span, seconds - span->seconds);
}

static const MetreSpan *find_metre(const Clock *clock, double value, bool is_bars) {
    size_t low = 0, high = clock->metres.count;
    while (high - low > 1) {
        size_t middle = (low + high) / 2;
        const MetreSpan *span = &clock->metres.items[middle];
        if ((is_bars ? span->bars : span->beats) <= fmax(value, 0) + BEAT_SLACK)
            low = middle;
        else
            high = middle;
    }
    return &clock->metres.items[low];
}

const MetreSpan *clock_metre(const Clock *clock, double beats) {
    return find_metre(clock, beats, false);
}

bool clock_add_metre(Clock *clock, double beats, Metre metre) {
    MetreSpan span = {beats, fmax(ceil(clock_bars(clock, beats) - BEAT_SLACK), 0), metre};
    return ARRAY_PUSH(clock->metres, span);
}

bool is_whole_count(double beats_or_bars) {
    return fabs(beats_or_bars - floor(beats_or_bars + 0.5)) < BEAT_SLACK;
}

bool clock_change_metre(Clock *clock, double beats, Metre metre) {
    if (clock_has_metre(clock) &&
        clock->metres.items[clock->metres.count - 1].beats > beats - BEAT_SLACK)
        clock->metres.count--;
    Metre old = clock_metre(clock, beats)->metre;
    return (clock_has_metre(clock) && old.count == metre.count && old.note == metre.note &&
            is_whole_count(clock_bars(clock, beats))) ||
           clock_add_metre(clock, beats, metre);
}

double clock_bars(const Clock *clock, double beats) {
    const MetreSpan *span = clock_metre(clock, beats);
    return span->bars + (beats - span->beats) / bar_beats(span->metre);
}

double bars_length(const Clock *clock, double start_beats, double bars) {
    double end_bars = clock_bars(clock, start_beats) + bars;
    const MetreSpan *last = find_metre(clock, end_bars, true);
    if (last == clock_metre(clock, start_beats))
        return bars * bar_beats(last->metre);
    return last->beats + (end_bars - last->bars) * bar_beats(last->metre) - start_beats;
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

double moment_beats(const Clock *clock, Moment moment) {
    return clock_convert(clock, moment.value + moment.error, moment.unit, UNIT_BEATS);
}

bool moment_is_early(const Clock *clock, Moment moment) {
    return moment.value < 0 && moment_seconds(clock, moment) < -1e-9;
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
    double first = moment_beats(clock, start);
    const TempoSpan *span = clock_span(clock, first, UNIT_BEATS);
    if (span->slope == 0 && span == clock_span(clock, first + length, UNIT_BEATS))
        return length * 60 / span->beats_a_minute;
    return clock_convert(clock, first + length, UNIT_BEATS, UNIT_BASE) -
           moment_seconds(clock, start);
}

int64_t length_frames(const Clock *clock, Moment start, double length, Unit unit) {
    return nearest_frame(
        unit == UNIT_FRAMES ? length : length_seconds(clock, start, length, unit) * clock->rate);
}
