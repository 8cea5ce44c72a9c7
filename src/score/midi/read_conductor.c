#include "score/midi/read_conductor.h"

#include "base/decode.h"
#include "base/maths.h"
#include "base/source.h"
#include "score/conductor.h"

#include <stdlib.h>

/* How far a tempo's round number may lead the beats away from the notes. */
static const double most_drift_seconds = 1e-4;

typedef struct {
    Score *score;
    const MidiConductor *conductor;
    const char *name;
    Report *report;
    Place place;
    Clock exact; /* the file's own tempos, and the metres so far */
    double drift_seconds;
    bool is_in_seconds; /* its ticks, or what the score's tempos cannot follow */
} Reader;

static int by_tick(const void *left, const void *right) {
    const MidiMeta *a = left, *b = right;
    return a->tick != b->tick ? (a->tick < b->tick ? -1 : 1) : a->order < b->order ? -1 : 1;
}

static bool has_beats(const MidiConductor *conductor) {
    return conductor->division < 0x8000;
}

static double tick_in(const Reader *reader, uint64_t tick, Unit unit) {
    uint32_t division = reader->conductor->division;
    return has_beats(reader->conductor)
               ? clock_convert(&reader->exact, (double)tick / division, UNIT_BEATS, unit)
               : clock_convert(&reader->exact, (double)tick * midi_tick_seconds(division, 0),
                               UNIT_BASE, unit);
}

static Time time_of_tick(const Reader *reader, uint64_t tick) {
    Unit unit = reader->is_in_seconds ? UNIT_BASE : UNIT_BEATS;
    return time_of(tick_in(reader, tick, unit), unit, reader->place);
}

static uint32_t microseconds_of(Text body) {
    uint32_t number = 0;
    for (size_t i = 0; i < 3; i++)
        number = number << 8 | (i < body.length ? (uint8_t)body.start[i] : 0U);
    return number;
}

/* Of two tempos at one tick the later counts, and one that changes nothing does not. */
static bool follow_tempo(Reader *reader, const MidiMeta *meta) {
    uint32_t microseconds = microseconds_of(meta->body);
    if (microseconds == 0)
        return true;
    Clock *clock = &reader->exact;
    TempoSpan span = {tick_in(reader, meta->tick, UNIT_BEATS),
                      tick_in(reader, meta->tick, UNIT_BASE), 6e7 / microseconds};
    if (clock_has_tempo(clock) && clock->spans.items[clock->spans.count - 1].beats == span.beats)
        clock->spans.count--;
    reader->is_in_seconds |= span.beats_a_minute > tempo_param.most;
    return clock->spans.items[clock->spans.count - 1].beats_a_minute == span.beats_a_minute ||
           ARRAY_PUSH(clock->spans, span);
}

/* MIDI holds 90 beats a minute as 666,667 microseconds a beat, which is 89.999955. This gives the
 * roundest tempo that has the same microseconds, and keeps the beats with the notes. */
static double round_tempo(Reader *reader, double exact, double beats) {
    double scale = 1;
    for (int decimals = 0; decimals < 9; decimals++) {
        double tempo = floor(exact * scale + 0.5) / scale,
               drift = reader->drift_seconds + beats * (60 / tempo - 60 / exact);
        if (fabs(6e7 / tempo - 6e7 / exact) < 1 && fabs(drift) <= most_drift_seconds) {
            reader->drift_seconds = drift;
            return tempo;
        }
        scale *= 10;
    }
    return exact;
}

static bool add_tempos(Reader *reader) {
    const Clock *clock = &reader->exact;
    for (size_t i = 1; i < clock->spans.count && clock->spans.items[i].seconds <= LIMIT_SECONDS;
         i++) {
        const TempoSpan *span = &clock->spans.items[i];
        double end = i + 1 < clock->spans.count
                         ? span[1].beats
                         : tick_in(reader, reader->conductor->end_tick, UNIT_BEATS);
        TempoChange change = {
            fmin(round_tempo(reader, span->beats_a_minute, end - span->beats), tempo_param.most),
            time_of(span->beats, UNIT_BEATS, reader->place), time_of(0, UNIT_BEATS, reader->place),
            reader->place};
        if (!ARRAY_PUSH(reader->score->tempos, change))
            return false;
    }
    return true;
}

static bool follow_metre(Reader *reader, const MidiMeta *meta) {
    const uint8_t *bytes = (const uint8_t *)meta->body.start;
    if (meta->body.length < 2 || bytes[0] == 0 || bytes[1] > 7) {
        report_advice(reader->report, NOWHERE,
                      "%s: the time signature at tick %llu makes no sense, so it is left out",
                      reader->name, (unsigned long long)meta->tick);
        return true;
    }
    return clock_change_metre(&reader->exact, tick_in(reader, meta->tick, UNIT_BEATS),
                              (Metre){bytes[0], 1 << bytes[1]});
}

static bool add_metres(Reader *reader) {
    for (size_t i = 1; i < reader->exact.metres.count; i++) {
        const MetreSpan *span = &reader->exact.metres.items[i];
        MetreChange change = {span->metre, time_of(span->beats, UNIT_BEATS, reader->place),
                              reader->place};
        if (!ARRAY_PUSH(reader->score->metres, change))
            return false;
    }
    return true;
}

/* A name is one line, which a text score can hold between double quotes. */
static void make_plain(Bytes *name, bool is_decoded) {
    for (size_t i = 0; i < name->count; i++) {
        size_t control = is_decoded ? control_length((Text){name->items + i, name->count - i})
                                    : (uint8_t)name->items[i] < ' ';
        memset(name->items + i, ' ', control);
        if (name->items[i] == '"')
            name->items[i] = '\'';
    }
}

static bool add_mark(Reader *reader, const MidiMeta *meta) {
    Report unheard = {.most_kept = 1};
    Bytes name;
    if (!bytes_copy(meta->body, &name, reader->report))
        return false;
    make_plain(&name, false);
    if (!decode_text(&name, reader->name, &unheard))
        name.count = 0;
    make_plain(&name, true);
    Text text = text_trim((Text){name.items, name.count});
    ScoreMark mark = {
        arena_string(&reader->score->arena, text.length > 0 ? text : text_of("marker")),
        time_of_tick(reader, meta->tick)};
    bool ok = !unheard.out_of_memory && mark.name && ARRAY_PUSH(reader->score->marks, mark);
    report_clear(&unheard);
    free(name.items);
    return ok;
}

static void count_in_beats(const Reader *reader, size_t first) {
    Score *score = reader->score;
    double division = reader->conductor->division;
    for (size_t i = first; i < score->statements.count; i++) {
        Arg *time = &score->args.items[score->statements.items[i].args.first];
        double beats = clock_convert(&reader->exact, time->low, UNIT_BASE, UNIT_BEATS);
        time->low = time->high = floor(beats * division + 0.5) / division;
        time->unit = UNIT_BEATS;
    }
}

static bool read_metas(Reader *reader) {
    const MidiMeta *metas = reader->conductor->metas.items;
    size_t count = reader->conductor->metas.count;
    bool ok = true;
    for (size_t i = 0; ok && i < count; i++)
        ok = metas[i].kind != META_TEMPO || follow_tempo(reader, &metas[i]);
    for (size_t i = 0; ok && i < count && tick_in(reader, metas[i].tick, UNIT_BASE) < LIMIT_SECONDS;
         i++)
        ok = metas[i].kind == META_TEMPO ||
             (metas[i].kind == META_METRE ? follow_metre : add_mark)(reader, &metas[i]);
    return ok && add_tempos(reader) && add_metres(reader);
}

void midi_read_conductor(Score *score, MidiConductor *conductor, size_t first, const char *name,
                         Report *report) {
    Reader reader = {score,  conductor,          name,
                     report, {score->source, 0}, .is_in_seconds = !has_beats(conductor)};
    if (conductor->metas.count > 1)
        qsort(conductor->metas.items, conductor->metas.count, sizeof(MidiMeta), by_tick);
    if (clock_init(&reader.exact, 1) && read_metas(&reader)) {
        bool follows_song = score->reading.names && has_beats(conductor);
        reader.is_in_seconds &= !follows_song;
        if (follows_song)
            count_in_beats(&reader, first);
        double end_seconds = tick_in(&reader, conductor->end_tick, UNIT_BASE);
        bool is_included = score->reading.depth > 0 && !score->reading.names;
        if (!is_included && !score->header.has_length && end_seconds > 0 &&
            end_seconds < LIMIT_SECONDS) {
            score->header.has_length = true;
            score->header.length = time_of_tick(&reader, conductor->end_tick);
        }
    } else {
        report_no_memory(report);
    }
    clock_free(&reader.exact);
}
