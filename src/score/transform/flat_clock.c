#include "score/transform/flat_clock.h"

#include "score/conductor.h"

#include <math.h>

double tidy(double number) {
    double round = floor(number * 1e9 + 0.5) / 1e9;
    return fabs(round - number) < 1e-14 * (1 + number) ? round : number;
}

static bool add_moved_spans(Clock *clock, const Clock *from, size_t first, double beats,
                            double seconds) {
    bool ok = true;
    for (size_t i = first; ok && i < from->spans.count; i++) {
        TempoSpan span = from->spans.items[i];
        span.beats += beats;
        span.seconds += seconds;
        ok = ARRAY_PUSH(clock->spans, span);
    }
    return ok;
}

static bool add_moved_metres(Clock *clock, const Clock *from, size_t first, double beats) {
    bool ok = true;
    for (size_t i = first; ok && i < from->metres.count; i++)
        ok = clock_change_metre(clock, from->metres.items[i].beats + beats,
                                from->metres.items[i].metre);
    return ok;
}

static size_t span_index(const Clock *clock, double beats) {
    return (size_t)(clock_span(clock, beats, UNIT_BEATS) - clock->spans.items);
}

static size_t metre_index(const Clock *clock, double beats) {
    return (size_t)(clock_metre(clock, beats) - clock->metres.items);
}

/* A part with a tempo that starts between two beats gets a bar line, to count its own from. */
bool clock_append(Clock *clock, const Clock *part, double seconds) {
    double beats = tidy(clock_convert(clock, seconds, UNIT_BASE, UNIT_BEATS));
    beats = is_whole_count(beats) ? floor(beats + 0.5) : beats;
    bool has_tempo = clock_has_tempo(clock) || clock_has_tempo(part);
    bool has_metre =
        clock_has_metre(clock) || clock_has_metre(part) || (has_tempo && !is_whole_count(beats));
    clock->spans.count = (size_t)(clock_span(clock, seconds, UNIT_BASE) - clock->spans.items) + 1;
    clock->metres.count = metre_index(clock, beats) + 1;
    return (!has_tempo || add_moved_spans(clock, part, span_index(part, 0), beats, seconds)) &&
           (!has_metre || add_moved_metres(clock, part, metre_index(part, 0), beats));
}

static bool shift_tempos(const Clock *clock, double beats, Clock *moved) {
    size_t first = span_index(clock, -beats);
    const TempoSpan *span = &clock->spans.items[first];
    double seconds = -clock_convert(clock, -beats, UNIT_BEATS, UNIT_BASE);
    TempoSpan opening = {0, 0, span_tempo(span, fmax(-seconds, 0)), beats > 0 ? 0 : span->slope};
    return ARRAY_PUSH(moved->spans, opening) &&
           add_moved_spans(moved, clock, first + (opening.slope == span->slope), beats, seconds);
}

static bool shift_metres(const Clock *clock, double beats, Clock *moved) {
    size_t first = metre_index(clock, -beats);
    Metre metre = clock->metres.items[first].metre;
    double bar_line = bars_length(clock, 0, ceil(clock_bars(clock, fmax(-beats, 0)) - BEAT_SLACK));
    return clock_change_metre(moved, 0, metre) &&
           (metre_index(clock, bar_line) > first ||
            clock_change_metre(moved, fmax(bar_line + beats, 0), metre)) &&
           add_moved_metres(moved, clock, first + 1, beats);
}

bool clock_shift(const Clock *clock, double beats, Clock *moved) {
    bool ok = clock_init(moved, clock->rate);
    moved->fps = clock->fps;
    moved->start_pictures = clock->start_pictures;
    return ok && (!clock_has_tempo(clock) || shift_tempos(clock, beats, moved)) &&
           (!clock_has_metre(clock) || shift_metres(clock, beats, moved));
}

/* The tempo that the score left unsaid now has to be said. */
bool clock_stretch(Clock *clock, double factor) {
    if (factor != 1 && span_index(clock, 0) == 0) {
        if (!ARRAY_RESERVE(clock->spans, clock->spans.count + 1))
            return false;
        memmove(clock->spans.items + 1, clock->spans.items,
                clock->spans.count++ * sizeof(TempoSpan));
    }
    for (TempoSpan *span = clock->spans.items + 1; span < clock->spans.items + clock->spans.count;
         span++) {
        span->seconds *= factor;
        span->beats_a_minute /= factor;
        span->slope /= factor * factor;
    }
    return true;
}

static bool add_tempo(Score *flat, double tempo, double at, double over) {
    TempoChange change = {tidy(tempo), time_of(tidy(at), UNIT_BEATS, NOWHERE),
                          time_of(tidy(over), UNIT_BEATS, NOWHERE)};
    return ARRAY_PUSH(flat->tempos, change);
}

static bool take_tempos(Score *flat, const Clock *clock) {
    const TempoSpan *spans = clock->spans.items;
    double reached = DEFAULT_TEMPO;
    bool ok = true;
    for (size_t i = 1; ok && i < clock->spans.count; i++) {
        bool is_last = i + 1 == clock->spans.count;
        const TempoSpan *span = &spans[i], *next = span + 1;
        if (!is_last && next->beats - span->beats < BEAT_SLACK)
            continue;
        if (fabs(span->beats_a_minute - reached) > 1e-9 * reached ||
            (flat->tempos.count == 0 && span->beats == 0))
            ok = add_tempo(flat, span->beats_a_minute, span->beats, 0);
        reached = span->beats_a_minute;
        if (span->slope == 0 || is_last)
            continue;
        reached = span_tempo(span, next->seconds);
        reached =
            fabs(reached - next->beats_a_minute) < 1e-9 * reached ? next->beats_a_minute : reached;
        ok = ok && add_tempo(flat, reached, span->beats, next->beats - span->beats);
    }
    return ok;
}

bool flat_take_clock(Score *flat, const Clock *clock, Report *report) {
    bool ok = take_tempos(flat, clock);
    for (size_t i = 1; ok && i < clock->metres.count; i++) {
        const MetreSpan *span = &clock->metres.items[i];
        ok = ARRAY_PUSH(flat->metres, ((MetreChange){span->metre, time_of(tidy(span->beats),
                                                                          UNIT_BEATS, NOWHERE)}));
    }
    for (size_t i = 0; i < flat->tempos.count; i++) {
        double tempo = flat->tempos.items[i].beats_a_minute;
        if (tempo < tempo_param.least || tempo > tempo_param.most) {
            report_advice(
                report, NOWHERE,
                "the tempo has become %g, which is out of range, so the tempo map is left out",
                tempo);
            flat->tempos.count = 0;
        }
    }
    return ok || report_no_memory(report);
}
