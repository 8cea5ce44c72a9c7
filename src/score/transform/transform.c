#include "score/transform/transform.h"

#include "base/maths.h"
#include "score/build.h"
#include "score/transform/flatten.h"

#include <stdlib.h>

const char *const transform_names[] = {"shift",    "stretch", "transpose", "quantize", "swing",
                                       "humanize", "from",    "until",     NULL};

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

/* Takes out the error of rounding, so that 0.1 + 0.2 is written as 0.3. */
static double tidy(double seconds) {
    double round = floor(seconds * 1e9 + 0.5) / 1e9;
    return fabs(round - seconds) < 1e-14 * (1 + seconds) ? round : seconds;
}

/* The second half of each beat starts at `share` of it. */
static double swung(double beats, double share) {
    double whole = floor(beats), part = beats - whole;
    return whole + (part < 0.5 ? 2 * part * share : lerp(share, 1, 2 * part - 1));
}

static double moved(const Transformer *transformer, Kind kind, Quantity by, double seconds,
                    size_t index) {
    const Clock *clock = transformer->clock;
    Unit unit = kind == SWING ? UNIT_BEATS : by.unit;
    double at = clock_convert(clock, seconds, UNIT_BASE, unit);
    if (kind == SHIFT)
        at += by.low;
    else if (kind == QUANTIZE)
        at = floor(at / by.low + 0.5) * by.low;
    else if (kind == SWING)
        at = swung(at, by.low);
    else
        at = fmax(0, at + by.low * random_signed(transformer->key, index));
    return tidy(clock_convert(clock, at, unit, UNIT_BASE));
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
                                                      : NULL;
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

static bool move_events(Transformer *transformer, Kind kind, Quantity by) {
    Score *flat = transformer->flat;
    Start starts[LIMIT_VOICES] = {0};
    transformer->key = key_for(transformer->key, kind);
    for (size_t i = 0; i < flat->statements.count; i++) {
        const Statement *statement = &flat->statements.items[i];
        Arg *time = &flat->args.items[statement->args.first];
        double was = time->low;
        double is = kind == STRETCH ? tidy(was * by.low) : moved(transformer, kind, by, was, i);
        set_arg(time, kept_apart(flat, statement, &starts[statement->voice], was, is));
        if (time->low < 0 || time->low > LIMIT_SECONDS)
            return report_error(transformer->report, NOWHERE, "%s moves the event at %g s %s",
                                params[kind].name, was,
                                time->low < 0 ? "before the start; cut it first, with --from"
                                              : "past the limit of 24 hours");
    }
    Quantity *duration = &flat->header.duration.quantity;
    if (flat->header.has_duration && (kind == SHIFT || kind == STRETCH))
        *duration = quantity_of(kind == SHIFT ? moved(transformer, kind, by, duration->low, 0)
                                              : tidy(duration->low * by.low));
    if (flat->header.has_duration && (duration->low <= 0 || duration->low > LIMIT_SECONDS))
        return report_error(transformer->report, NOWHERE, "%s takes the duration out of range",
                            params[kind].name);
    return flat_sort(flat, transformer->report);
}

/* Lengths that a score leaves to their defaults stay as they are. */
static bool stretch(Transformer *transformer, Quantity by) {
    Score *flat = transformer->flat;
    for (size_t i = 0; i < flat->args.count; i++) {
        Arg *arg = &flat->args.items[i];
        if (arg->key == ARG_OVER || arg->key == ARG_HOLD)
            set_arg(arg, tidy(arg->low * by.low));
    }
    for (size_t i = 0; i < transformer->clock->spans.count; i++) {
        transformer->clock->spans.items[i].seconds *= by.low;
        transformer->clock->spans.items[i].beats_a_minute /= by.low;
        transformer->clock->spans.items[i].slope /= by.low * by.low;
    }
    return move_events(transformer, STRETCH, by);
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
    return true;
}

bool transform_apply(Transformer *transformer, const char *name, Word value) {
    Kind kind = (Kind)text_index(text_of(name), transform_names);
    const Param *param = &params[kind];
    Quantity by;
    const char *problem = quantity_parse(value.text, param->measure, &by);
    if (problem || by.low != by.high)
        return report_error(transformer->report, value.place, "cannot read `%.*s` as %s; %s",
                            TEXT_ARG(value.text), param->name,
                            problem ? problem : "give one number");
    double seconds = clock_convert(transformer->clock, by.low, by.unit, UNIT_BASE);
    if (!param_check(param, seconds, value.place, transformer->report))
        return false;
    switch (kind) {
    case STRETCH:
        return stretch(transformer, by);
    case TRANSPOSE:
        return transpose(transformer, by.low);
    case FROM:
    case UNTIL:
        return cut(transformer, kind, tidy(seconds));
    default:
        return move_events(transformer, kind, by);
    }
}

static bool mark_voices(Transformer *transformer, Text names, uint16_t *places) {
    Score *flat = transformer->flat;
    for (size_t start = 0, end; start <= names.length; start = end + 1) {
        for (end = start; end < names.length && names.start[end] != ',';)
            end++;
        Text name = {names.start + start, end - start};
        int voice = score_find_voice(flat, name);
        if (voice >= 0) {
            places[voice] = 1;
            continue;
        }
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
    uint16_t places[LIMIT_VOICES] = {0}; /* 1 + each voice's new index */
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
