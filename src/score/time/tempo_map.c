#include "score/time/tempo_map.h"

#include "base/maths.h"
#include "score/time/resolve.h"

#include <stdlib.h>

/* A change, with its time on one of two scales. Which of two on different scales is sooner depends
 * on the changes before both. */
typedef struct {
    double at;
    bool is_on_first_scale, is_ramp;
    size_t index;
} Entry;

typedef struct {
    Entry *entries;
    size_t first, first_end, second, count;
} Queue;

static int by_scale_and_time(const void *left, const void *right) {
    const Entry *a = left, *b = right;
    if (a->is_on_first_scale != b->is_on_first_scale)
        return a->is_on_first_scale ? -1 : 1;
    if (a->at != b->at)
        return a->at < b->at ? -1 : 1;
    if (a->is_ramp != b->is_ramp)
        return a->is_ramp ? 1 : -1;
    return a->index < b->index ? -1 : 1;
}

static Queue queue_of(Entry *entries, size_t count) {
    qsort(entries, count, sizeof *entries, by_scale_and_time);
    size_t split = 0;
    while (split < count && entries[split].is_on_first_scale)
        split++;
    return (Queue){entries, 0, split, split, count};
}

typedef double Rescale(const Clock *clock, double on_first_scale);

static const Entry *queue_next(Queue *queue, const Clock *clock, Rescale *rescale) {
    const Entry *first = &queue->entries[queue->first], *second = &queue->entries[queue->second];
    bool takes_first = queue->second == queue->count ||
                       (queue->first < queue->first_end && rescale(clock, first->at) <= second->at);
    ++*(takes_first ? &queue->first : &queue->second);
    return takes_first ? first : second;
}

static double beats_of_bars(const Clock *clock, double bars) {
    return bars_length(clock, 0, bars);
}

static double seconds_of_beats(const Clock *clock, double beats) {
    return clock_convert(clock, beats, UNIT_BEATS, UNIT_BASE);
}

static bool add_metre(Clock *clock, const MetreChange *change, Report *report) {
    Moment moment;
    if (!time_resolve(clock, &change->at, TIME_POINT, &moment, report))
        return false;
    double beats = moment_beats(clock, moment);
    MetreSpan last = clock->metres.items[clock->metres.count - 1];
    if (!clock_has_metre(clock) || beats > last.beats + BEAT_SLACK)
        return clock_add_metre(clock, beats, change->metre) || report_no_memory(report);
    if (beats < last.beats - BEAT_SLACK)
        return report_error(report, change->place,
                            "this goes back past another change of metre; give it as BAR|BEAT");
    return (last.metre.count == change->metre.count && last.metre.note == change->metre.note) ||
           report_error(report, change->place,
                        "a second metre for the same time; say when it starts, as in at=9|1");
}

static bool add_metres(Clock *clock, const Score *score, Entry *entries, Report *report) {
    for (size_t i = 0; i < score->metres.count; i++) {
        Sum sum;
        sum_of_time(&score->metres.items[i].at, TIME_POINT, &sum);
        const Term *first = sum.terms;
        bool is_position = first->kind == TERM_POSITION;
        /* A sum is placed by its first term, and after a change that is just that. */
        double within =
            (is_position ? first->beat - 1 : 0) + (sum.count > 1 ? sum.terms[1].sign / 2 : 0);
        entries[i] = (Entry){first->low - is_position + within * 1e-6,
                             is_position || first->kind == TERM_BARS, .index = i};
    }
    Queue queue = queue_of(entries, score->metres.count);
    bool ok = true;
    for (size_t i = 0; i < queue.count && !report->system_failed; i++)
        ok &= add_metre(
            clock, &score->metres.items[queue_next(&queue, clock, beats_of_bars)->index], report);
    return ok;
}

/* Beats and seconds in one sum cannot be added before the tempo is known, so its place in the order
 * is that of its leading terms. */
static bool enter_tempo(const Clock *clock, const TempoChange *change, Entry *entry,
                        Report *report) {
    Sum sum;
    sum_of_time(&change->at, TIME_POINT, &sum);
    bool in_beats = is_musical(sum.terms);
    size_t leading = 1;
    while (leading < sum.count && is_musical(&sum.terms[leading]) == in_beats)
        leading++;
    sum.count = leading;
    Moment moment = {};
    entry->is_on_first_scale = in_beats;
    entry->is_ramp = !time_is_zero(&change->over);
    bool ok = sum_advance(clock, &sum, 1, 0, &moment, report);
    entry->at = in_beats ? moment_beats(clock, moment) : moment_seconds(clock, moment);
    return ok;
}

/* The ramp's own mean tempo says how long its beats last. */
static bool ramp_seconds(const Clock *clock, const Time *over, TempoSpan start, double mean_tempo,
                         double *seconds, Report *report) {
    Clock steady = *clock;
    start.beats_a_minute = mean_tempo;
    steady.spans.items = &start;
    steady.spans.count = 1;
    Sum sum;
    sum_of_time(over, TIME_LENGTH, &sum);
    return sum_seconds(&steady, &sum, 0, (Moment){start.beats, 0, UNIT_BEATS}, seconds, report);
}

typedef struct {
    const TempoChange *change; /* nullptr before the first */
    double seconds;
} Previous;

static bool is_repeated(const TempoChange *a, const TempoChange *b) {
    return a->place.source != b->place.source && a->beats_a_minute == b->beats_a_minute &&
           time_is_zero(&a->over) && time_is_zero(&b->over);
}

/* A step and a ramp may start together, and an included file may repeat a tempo. */
static bool check_order(const Previous *previous, const TempoChange *change, double seconds,
                        Report *report) {
    if (!previous->change || seconds > previous->seconds)
        return true;
    if (seconds < previous->seconds - 1e-9)
        return report_error(
            report, change->place,
            "this goes back past another change of tempo; give its time in one unit");
    return (time_is_zero(&previous->change->over) && !time_is_zero(&change->over)) ||
           is_repeated(previous->change, change) ||
           report_error(report, change->place,
                        "a second tempo for the same time; say when it starts, as in at=16b");
}

double tempo_drawn(const TempoChange *change, size_t number, uint64_t seed) {
    enum { KEY_TEMPO = 401 };
    return lerp(change->beats_a_minute, fmax(change->fastest, change->beats_a_minute),
                random_unit(key_for(seed, KEY_TEMPO), number));
}

static bool add_tempo(Clock *clock, const TempoChange *change, double tempo, Previous *previous,
                      Report *report) {
    Moment moment;
    if (!time_resolve(clock, &change->at, TIME_POINT, &moment, report))
        return false;
    TempoSpan span = {moment_beats(clock, moment), moment_seconds(clock, moment), tempo};
    if (!check_order(previous, change, span.seconds, report))
        return false;
    *previous = (Previous){change, span.seconds};
    double from = span_tempo(clock_span(clock, span.seconds, UNIT_BASE), span.seconds), length;
    double mean = (from + tempo) / 2;
    if (!ramp_seconds(clock, &change->over, span, mean, &length, report))
        return false;
    const TempoSpan *last = &clock->spans.items[clock->spans.count - 1];
    if (clock_has_tempo(clock) && last[-1].slope != 0 && last->seconds > span.seconds - 1e-9)
        clock->spans.count--; /* the end of a ramp that this cuts off */
    TempoSpan ramp = {span.beats, span.seconds, from};
    if (length > 1e-9 && from != tempo) {
        ramp.slope = (tempo - from) / length;
        span.beats += length * mean / 60;
        span.seconds += length;
    }
    return ((ramp.slope == 0 || ARRAY_PUSH(clock->spans, ramp)) &&
            ARRAY_PUSH(clock->spans, span)) ||
           report_no_memory(report);
}

static bool add_tempos(Clock *clock, const Score *score, uint64_t seed, Entry *entries,
                       Report *report) {
    bool ok = true;
    for (size_t i = 0; i < score->tempos.count; i++) {
        entries[i].index = i;
        ok &= enter_tempo(clock, &score->tempos.items[i], &entries[i], report);
    }
    if (!ok)
        return false;
    Queue queue = queue_of(entries, score->tempos.count);
    Previous previous = {};
    for (size_t i = 0; i < queue.count && !report->system_failed; i++) {
        size_t index = queue_next(&queue, clock, seconds_of_beats)->index;
        const TempoChange *change = &score->tempos.items[index];
        ok &= add_tempo(clock, change, tempo_drawn(change, index, seed), &previous, report);
    }
    return ok;
}

static bool set_start(Clock *clock, const Time *start, Report *report) {
    Sum sum;
    sum_of_time(start, TIME_LENGTH, &sum);
    if (sum.terms[0].kind == TERM_TIMECODE)
        return timecode_resolve(clock, sum.terms[0].timecode, start->word, &clock->start_pictures,
                                report);
    if (clock->fps)
        clock->start_pictures = start->quantity.low / seconds_of_pictures(clock->fps, 1);
    return true;
}

bool clock_start(Clock *clock, const Score *score, const Header *header, int rate, Report *report) {
    bool ok = clock_init(clock, rate);
    Entry *entries = calloc(score->tempos.count + score->metres.count + 1, sizeof *entries);
    clock->fps = header->fps;
    ok = ((ok && entries) || report_no_memory(report)) &&
         (!header->has_start || set_start(clock, &header->start, report)) &&
         add_metres(clock, score, entries, report) &&
         add_tempos(clock, score, header->seed, entries, report);
    free(entries);
    return ok;
}
