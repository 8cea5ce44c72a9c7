#include "score/transform/transform.h"

#include "base/maths.h"
#include "score/build.h"
#include "score/time/resolve.h"
#include "score/transform/flat_clock.h"
#include "score/transform/flatten.h"

#include <stdlib.h>

const char *const transform_names[] = {"shift",    "stretch", "transpose", "quantize", "swing",
                                       "humanize", "from",    "until",     nullptr};

typedef enum { SHIFT, STRETCH, TRANSPOSE, QUANTIZE, SWING, HUMANIZE, FROM, UNTIL } Kind;

static const Param params[] = {
    [SHIFT] = {"--shift", MEASURE_TIME, -LIMIT_SECONDS, LIMIT_SECONDS},
    [STRETCH] = {"--stretch", MEASURE_PLAIN, 0.001, 1000},
    [TRANSPOSE] = {"--transpose", MEASURE_SEMITONES, -135, 135},
    [QUANTIZE] = {"--quantize", MEASURE_TIME, 1e-6, LIMIT_SECONDS},
    [SWING] = {"--swing", MEASURE_PLAIN, 0.1, 0.9},
    [HUMANIZE] = {"--humanize", MEASURE_TIME, 0, 10},
    [FROM] = {"--from", MEASURE_TIME, 0, LIMIT_SECONDS},
    [UNTIL] = {"--until", MEASURE_TIME, 0, LIMIT_SECONDS},
};

/* In a metre, a grid counts from the bar line, or from the metre's start if it is longer than a
 * bar. */
typedef struct {
    double start, end;
} Bounds;

static Bounds bounds_of(const Clock *clock, double beats, double grid) {
    if (!clock_has_metre(clock))
        return (Bounds){0, INFINITY};
    const MetreSpan *span = clock_metre(clock, beats);
    double bar = bar_beats(span->metre);
    double end = span + 1 < clock->metres.items + clock->metres.count ? span[1].beats : INFINITY;
    if (grid > bar)
        return (Bounds){span->beats, end};
    double start = span->beats + bar * floor((beats - span->beats) / bar + BEAT_SLACK);
    return (Bounds){start, fmin(start + bar, end)};
}

static double quantized(Bounds bounds, double at, double grid) {
    double nearest = bounds.start + floor((at - bounds.start) / grid + 0.5) * grid;
    return bounds.end - at <= fabs(nearest - at) ? bounds.end : nearest;
}

/* The second half of each beat starts at `share` of it. A bar's odd half beat stays as it is. */
static double swung(Bounds bounds, double beats, double share) {
    double whole = bounds.start + floor(beats - bounds.start), part = beats - whole;
    if (whole + 1 > bounds.end + BEAT_SLACK || part < 0)
        return beats;
    return whole + (part < 0.5 ? 2 * part * share : lerp(share, 1, 2 * part - 1));
}

/* One transform that moves events. */
typedef struct {
    Kind kind;
    Quantity by;
    double bars;        /* `by` as it was given, if that was in bars; else 0 */
    const Clock *after; /* the clock when it is done */
} Move;

static double moved(const Transformer *transformer, const Move *move, double seconds,
                    size_t index) {
    const Clock *clock = transformer->clock;
    double by = move->by.low;
    if (move->kind == STRETCH)
        return tidy(seconds * by);
    Unit unit = move->kind == SWING ? UNIT_BEATS : move->by.unit;
    double at = clock_convert(clock, seconds, UNIT_BASE, unit);
    if (move->kind == SHIFT)
        at += by;
    else if (move->kind == QUANTIZE && move->bars > 0)
        at = bars_length(clock, 0,
                         quantized((Bounds){0, INFINITY}, clock_bars(clock, at), move->bars));
    else if (move->kind == QUANTIZE)
        at = quantized(unit == UNIT_BEATS ? bounds_of(clock, at, by) : (Bounds){0, INFINITY}, at,
                       by);
    else if (move->kind == SWING)
        at = swung(bounds_of(clock, at, 0), at, by);
    else
        at = fmax(0, at + by * random_signed(transformer->key, index));
    return tidy(clock_convert(move->after, at, unit, UNIT_BASE));
}

static void set_arg(Arg *arg, double value) {
    arg->low = arg->high = value;
}

/* True for the end of a breath or flow. */
static bool lets_go(const Score *flat, const Statement *statement) {
    size_t flow = (size_t)flat->voices.items[statement->voice].preset->instrument.model->flow_param;
    const Arg *force =
        statement->action == ACTION_BREATH            ? score_arg(flat, statement->args, ARG_AMOUNT)
        : statement->action == ACTION_SET && flow > 0 ? score_arg(flat, statement->args, flow)
                                                      : nullptr;
    return force && force->low == 0;
}

/* A voice's last start of a sound, before and after it was moved. */
typedef struct {
    double was, is;
    bool exists;
} Start;

/* An end that would come no later than its start keeps its distance from it. */
static double kept_apart(const Score *flat, const Statement *statement, Start *start, double was,
                         double is) {
    size_t flow = (size_t)flat->voices.items[statement->voice].preset->instrument.model->flow_param;
    if (statement->action == ACTION_DAMP || lets_go(flat, statement))
        return start->exists && is <= start->is ? tidy(start->is + (was - start->was)) : is;
    if (statement->action != ACTION_SET || (flow > 0 && score_arg(flat, statement->args, flow)))
        *start = (Start){was, is, true};
    return is;
}

static void move_marks(const Transformer *transformer, const Move *move) {
    Score *flat = transformer->flat;
    size_t kept = 0;
    for (size_t i = 0; i < flat->marks.count; i++) {
        ScoreMark mark = flat->marks.items[i];
        mark.at.quantity = quantity_of(moved(transformer, move, mark.at.quantity.low, 0));
        if (mark.at.quantity.low >= 0 && mark.at.quantity.low <= LIMIT_SECONDS)
            flat->marks.items[kept++] = mark;
        else
            report_advice(transformer->report, NOWHERE,
                          "%s moves the mark `%s` out of the score, so it is left out",
                          params[move->kind].name, mark.name);
    }
    flat->marks.count = kept;
}

static bool move_ends(const Transformer *transformer, const Move *move) {
    Header *header = &transformer->flat->header;
    Quantity *duration = &header->duration.quantity, *length = &header->length.quantity;
    *duration = quantity_of(moved(transformer, move, duration->low, 0));
    *length = quantity_of(clamp(moved(transformer, move, length->low, 0), 0, LIMIT_SECONDS));
    return !header->has_duration || (duration->low > 0 && duration->low <= LIMIT_SECONDS) ||
           report_error(transformer->report, NOWHERE, "%s takes the duration out of range",
                        params[move->kind].name);
}

static bool move_events(Transformer *transformer, const Move *move) {
    Kind kind = move->kind;
    Score *flat = transformer->flat;
    Start starts[LIMIT_VOICES] = {};
    transformer->key = key_for(transformer->key, kind);
    for (size_t i = 0; i < flat->statements.count; i++) {
        const Statement *statement = &flat->statements.items[i];
        Arg *time = &flat->args.items[statement->args.first];
        double was = time->low;
        double is = moved(transformer, move, was, i);
        set_arg(time, kept_apart(flat, statement, &starts[statement->voice], was, is));
        if (time->low < 0 || time->low > LIMIT_SECONDS)
            return report_error(transformer->report, NOWHERE, "%s moves the event at %g s %s",
                                params[kind].name, was,
                                time->low < 0 ? "before the start; cut it first, with --from"
                                              : "past the limit of 24 hours");
    }
    if (kind == SHIFT || kind == STRETCH) {
        move_marks(transformer, move);
        if (!move_ends(transformer, move))
            return false;
    }
    return flat_sort(flat, transformer->report);
}

static bool shift(Transformer *transformer, Move move) {
    Clock *clock = transformer->clock, after;
    double beats = move.by.low;
    if (move.by.unit != UNIT_BEATS) {
        double seconds = clock_convert(clock, move.by.low, move.by.unit, UNIT_BASE);
        beats = -clock_convert(clock, -seconds, UNIT_BASE, UNIT_BEATS);
    }
    move.after = &after;
    bool ok = (clock_shift(clock, beats, &after) || report_no_memory(transformer->report)) &&
              move_events(transformer, &move);
    clock_free(clock);
    *clock = after;
    return ok;
}

/* Lengths that a score leaves to their defaults stay as they are. */
static bool stretch(Transformer *transformer, Quantity by) {
    Score *flat = transformer->flat;
    for (size_t i = 0; i < flat->args.count; i++) {
        Arg *arg = &flat->args.items[i];
        if (arg->key == ARG_OVER || arg->key == ARG_HOLD)
            set_arg(arg, tidy(arg->low * by.low));
    }
    return (clock_stretch(transformer->clock, by.low) || report_no_memory(transformer->report)) &&
           move_events(transformer, &(Move){STRETCH, by});
}

/* Only pitches that events name move, so drums and shakers stay as they are. */
static bool transpose(Transformer *transformer, double semitones) {
    Score *flat = transformer->flat;
    for (size_t i = 0; i < flat->statements.count; i++) {
        const Arg *pitch = score_arg(flat, flat->statements.items[i].args, PARAM_FREQUENCY);
        if (!pitch)
            continue;
        double hz = hz_transposed(pitch->low, semitones);
        if (hz < LOWEST_PITCH_HZ || hz > HIGHEST_PITCH_HZ)
            return report_error(
                transformer->report, NOWHERE,
                "--transpose takes the pitch at %g s to %g Hz; keep within 8 to 20000",
                *flat_time(flat, &flat->statements.items[i]), hz);
        set_arg(&flat->args.items[pitch - flat->args.items], hz);
    }
    return true;
}

/* An earlier `set` still shapes what is kept, and what is blowing or flowing at the end is let go.
 */
static bool cut(Transformer *transformer, Kind kind, double seconds) {
    Score *flat = transformer->flat;
    size_t kept = 0;
    for (size_t i = 0; i < flat->statements.count; i++) {
        Statement statement = flat->statements.items[i];
        bool is_release = lets_go(flat, &statement),
             is_before = *flat_time(flat, &statement) < seconds;
        if (kind == UNTIL && is_release && !is_before)
            set_arg(&flat->args.items[statement.args.first], seconds);
        if (kind == UNTIL ? is_before || is_release : !is_before || statement.action == ACTION_SET)
            flat->statements.items[kept++] = statement;
    }
    flat->statements.count = kept;
    if (kind == UNTIL && flat->header.has_duration &&
        flat->header.duration.quantity.low > seconds && seconds > 0)
        flat->header.duration.quantity = quantity_of(seconds);
    if (kind == UNTIL && flat->header.length.quantity.low > seconds)
        flat->header.length.quantity = quantity_of(seconds);
    return true;
}

/* Bars, timecodes and sums become beats if they are all musical, and else seconds. */
static bool resolve(const Transformer *transformer, const Time *time, TimeKind kind, Move *move) {
    const Clock *clock = transformer->clock;
    Sum sum;
    sum_of_time(time, kind, &sum);
    if (sum_has_range(&sum))
        return report_error(transformer->report, NOWHERE, "%s takes no range; give one time",
                            params[move->kind].name);
    bool in_beats = true;
    for (size_t i = 0; i < sum.count; i++)
        in_beats &= is_musical(&sum.terms[i]);
    move->bars = sum.count == 1 && sum.terms->kind == TERM_BARS ? sum.terms->low : 0;
    /* A later start adds time before 0, and an earlier one takes away what comes after it. */
    double direction = move->kind == SHIFT ? -1 : 1;
    Moment moment = {};
    if (!sum_advance(clock, &sum, direction, 0, &moment, transformer->report))
        return false;
    double by =
        direction * (in_beats ? moment_beats(clock, moment) : moment_seconds(clock, moment));
    move->by = (Quantity){by, by, in_beats ? UNIT_BEATS : UNIT_BASE};
    return true;
}

static bool read_value(const Transformer *transformer, Word value, Move *move) {
    const Param *param = &params[move->kind];
    TimeKind kind = move->kind == FROM || move->kind == UNTIL ? TIME_POINT : TIME_LENGTH;
    Time time;
    const char *problem = param->measure == MEASURE_TIME
                              ? time_parse(value, kind, &time)
                              : quantity_parse(value.text, param->measure, &time.quantity);
    if (problem || time.quantity.low != time.quantity.high)
        return report_error(transformer->report, value.place, "cannot read `%.*s` as %s; %s",
                            TEXT_ARG(value.text), param->name,
                            problem ? problem : "give one number");
    move->by = time.quantity;
    return move->by.unit != UNIT_SPELLED || resolve(transformer, &time, kind, move);
}

bool transform_apply(Transformer *transformer, const char *name, Word value) {
    Kind kind = (Kind)text_index(text_of(name), transform_names);
    Move move = {kind, .after = transformer->clock};
    if (!read_value(transformer, value, &move))
        return false;
    Quantity by = move.by;
    double seconds = clock_convert(transformer->clock, by.low, by.unit, UNIT_BASE);
    if (!param_check(&params[kind], seconds, value.place, transformer->report))
        return false;
    switch (kind) {
    case SHIFT:
        return shift(transformer, move);
    case STRETCH:
        return stretch(transformer, by);
    case TRANSPOSE:
        return transpose(transformer, by.low);
    case FROM:
    case UNTIL:
        return cut(transformer, kind, tidy(seconds));
    default:
        return move_events(transformer, &move);
    }
}

static bool mark_voices(Transformer *transformer, Text names, uint16_t *places) {
    Score *flat = transformer->flat;
    for (size_t start = 0, end; start <= names.length; start = end + 1) {
        for (end = start; end < names.length && names.start[end] != ',';)
            end++;
        Text name = {names.start + start, end - start};
        int voice = score_find_voice(flat, name);
        bool is_found = voice >= 0;
        const char *written = is_found ? flat->voices.items[voice].name : "";
        for (size_t i = 0; i < flat->voices.count; i++)
            if ((int)i == voice || text_is(name, flat->voices.items[i].written_name) ||
                text_is(text_of(written), flat->voices.items[i].written_name) ||
                (flat->voices.items[i].group && text_is(name, flat->voices.items[i].group)))
                places[i] = is_found = true;
        if (is_found)
            continue;
        Hint hint = hint_for(name);
        for (size_t i = 0; i < flat->voices.count; i++)
            hint_offer(&hint, flat->voices.items[i].name);
        return report_error(transformer->report, NOWHERE, "--only: unknown voice `%.*s`; %s",
                            TEXT_ARG(name), hint_sentence(&hint));
    }
    return true;
}

bool transform_keep_only(Transformer *transformer, Text names) {
    Score *flat = transformer->flat;
    uint16_t places[LIMIT_VOICES] = {}; /* 1 + each voice's new index */
    if (!mark_voices(transformer, names, places))
        return false;
    size_t count = flat->voices.count, kept = 0;
    flat->voices.count = 0;
    memset(flat->voice_slots, 0, sizeof flat->voice_slots);
    for (size_t i = 0; i < count; i++)
        if (places[i] && score_push_voice(flat, flat->voices.items[i], transformer->report))
            places[i] = (uint16_t)flat->voices.count;
    for (size_t i = 0; i < flat->statements.count; i++) {
        Statement statement = flat->statements.items[i];
        if (places[statement.voice]) {
            statement.voice = (uint16_t)(places[statement.voice] - 1);
            flat->statements.items[kept++] = statement;
        }
    }
    flat->statements.count = kept;
    return true;
}
