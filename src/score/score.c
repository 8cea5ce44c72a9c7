#include "score/score.h"

#include "base/maths.h"
#include "model/layers/layers.h"

#include <stdlib.h>

static const char *const curves[] = {"linear", "exp", nullptr};

const char *const other_amounts[] = {"energy", "velocity", "pressure", nullptr};

static const Param event_params[] = {
    {"time", MEASURE_TIME, 0, LIMIT_SECONDS, 0, "when it acts"},
    {"amount", MEASURE_PLAIN, 0, 1, 1, "its force"},
    {"over", MEASURE_TIME, 0, LIMIT_SECONDS, 0, "how long it takes"},
    {"hold", MEASURE_TIME, 0, LIMIT_SECONDS, 0, "how long it stays before it ramps back"},
    {"curve", MEASURE_WHOLE, 0, 1, 0, "the shape of a ramp", 0, curves},
    {"roll", MEASURE_HERTZ, 0.1, 200, 0, "strokes a second, from two mallets in turn"},
    {"repeat", MEASURE_WHOLE, 1, 1e300, 1, "how many times it is played"},
    {"every", MEASURE_TIME, 0, LIMIT_SECONDS, 0, "from one repeat or step to the next"},
    {"amount_end", MEASURE_PLAIN, 0, 1, 1, "the last repeat's amount, with equal steps between"},
    {"flam", MEASURE_TIME, 0, LIMIT_SECONDS, 0, "how long before it a softer stroke comes"},
    {"strum", MEASURE_TIME, 0, LIMIT_SECONDS, 0, "from one note of a chord to the next"},
    {"chance", MEASURE_PLAIN, 0, 1, 1, "how likely each repeat or step is to be played"},
    {"accent", MEASURE_DECIBELS, -60, 60, 0, "louder or softer, for this stroke alone"},
    {"pattern", MEASURE_PLAIN, 0, 0, 0,
     "X for the amount, x for 0.6 of it, o for 0.25, 1 to 9 for tenths, . for a rest"},
    {"stroke", MEASURE_WHOLE, 0, LIMIT_STROKES, 0,
     "one of the preset's strokes, or several to take in turn"},
};

static_assert(COUNT_OF(event_params) == ARG_END - ARG_TIME, "one entry for each key");
static_assert(LIMIT_SOURCE_BYTES < (1 << 30) / 3, "an argument holds an offset in decoded text");

const char *action_name(Action action) {
    return action == ACTION_PLAY ? "play" : action_names[action];
}

int action_find(Text name) {
    return text_is(name, "play") ? ACTION_PLAY : text_index(name, action_names);
}

void score_free(Score *score) {
    arena_free(&score->arena);
    free(score->sources.items);
    free(score->tempos.items);
    free(score->metres.items);
    free(score->marks.items);
    free(score->spellings.items);
    free(score->voices.items);
    free(score->statements.items);
    free(score->steps.items);
    for (size_t i = 0; i < score->sections.count; i++)
        free(score->sections.items[i].members.items);
    free(score->sections.items);
    free(score->section_slots.items);
    free(score->reading.includes.items);
    free(score->reading.files.items);
    free(score->reading.faults.items);
    free(score->args.items);
    free(score->patterns.items);
    *score = (Score){.library = score->library};
}

static bool is_same_name(const char *a, const char *b) {
    return a && b ? text_is(text_of(a), b) : a == b;
}

bool same_choke_group(const ScoreVoice *a, const ScoreVoice *b) {
    return is_same_name(a->choke, b->choke);
}

bool same_groups(const ScoreVoice *a, const ScoreVoice *b) {
    return same_choke_group(a, b) && is_same_name(a->group, b->group);
}

const Arg *score_arg(const Score *score, Args args, size_t key) {
    for (size_t i = args.first; i < args.first + args.count; i++)
        if (score->args.items[i].key == key)
            return &score->args.items[i];
    return nullptr;
}

Place arg_place(const Score *score, const Arg *arg) {
    return (Place){score->sources.items[arg->source], arg->offset};
}

Time arg_time(const Score *score, const Arg *arg) {
    Text text =
        arg->unit == UNIT_SPELLED ? score->spellings.items[(size_t)arg->low] : (Text){"", 0};
    return (Time){{arg->low, arg->high, arg->unit}, {text, arg_place(score, arg)}};
}

static const Param section_params[] = {VOICE_PARAMS("", 440, "")};
static const Model section_model = {"section", {section_params, COUNT_OF(section_params)}};
const Instrument section_instrument = {&section_model};

const char *statement_name(const Score *score, const Statement *statement) {
    return statement->plays_section ? statement_section(score, statement)->name
                                    : score->voices.items[statement->voice].name;
}

const Model *statement_model(const Score *score, const Statement *statement) {
    return statement->plays_section
               ? &section_model
               : score->voices.items[statement->voice].preset->instrument.model;
}

const Param *arg_param(const Model *model, size_t key) {
    return key < ARG_TIME ? &model->schema.params[key] : &event_params[key - ARG_TIME];
}

int event_key_find(Text name) {
    for (int key = ARG_AMOUNT; key < ARG_END; key++)
        if (text_is(name, event_params[key - ARG_TIME].name))
            return key;
    return text_index(name, other_amounts) >= 0 ? ARG_AMOUNT : -1;
}

void event_keys_offer(Hint *hint) {
    for (int key = ARG_AMOUNT; key < ARG_STROKE; key++)
        hint_offer(hint, event_params[key - ARG_TIME].name);
}

double hz_transposed(double hz, double semitones) {
    double note = floor(note_of_hz(hz) + 0.5);
    return hz_of_note(note) == hz ? hz_of_note(note + semitones) : hz * maths_exp2(semitones / 12);
}

size_t pattern_hits(Text pattern) {
    size_t hits = 0;
    for (size_t i = 0; i < pattern.length; i++)
        hits += pattern.start[i] != '.';
    return hits;
}

bool too_many_events(Place place, Report *report) {
    return report_error(report, place, "more than the limit of 10 million events; split the score");
}

const Clip *score_clip(const Score *score, double value) {
    return instrument_clip(&(Instrument){.clips = &score->library->clip_cache.clips}, value);
}

double pattern_strength(char mark) {
    return mark >= '1' && mark <= '9' ? (mark - '0') / 10.0
           : mark == 'X'              ? 1
           : mark == 'x'              ? 0.6
           : mark == 'o'              ? 0.25
           : mark == '.'              ? 0
                                      : -1;
}

size_t score_arg_count(const Score *score, Args args, size_t key) {
    size_t count = 0;
    for (size_t i = 0; i < args.count; i++)
        count += score->args.items[args.first + i].key == key;
    return count;
}

static bool has_stroke_that(const Score *score, const Statement *statement,
                            bool (*is_so)(const Instrument *, size_t)) {
    const ScoreVoice *voice = &score->voices.items[statement->voice];
    Args args = score_arg(score, statement->args, ARG_STROKE) ? statement->args : voice->args;
    for (size_t i = args.first; i < args.first + args.count; i++)
        if (score->args.items[i].key == ARG_STROKE &&
            is_so(&voice->preset->instrument, (size_t)score->args.items[i].low))
            return true;
    return false;
}

bool statement_is_sustained(const Score *score, const Statement *statement) {
    return has_stroke_that(score, statement, stroke_is_sustained);
}

bool statement_flows(const Score *score, const Statement *statement) {
    return !statement->plays_section && has_stroke_that(score, statement, stroke_flows);
}

bool statement_has_turns(const Score *score, const Statement *statement) {
    return score_arg(score, statement->args, ARG_REPEAT) ||
           score_arg(score, statement->args, ARG_PATTERN) ||
           score_arg(score, statement->args, ARG_ROLL);
}

size_t statement_notes(const Score *score, const Statement *statement) {
    size_t notes = score_arg_count(score, statement->args, PARAM_FREQUENCY);
    return notes > 0 ? notes : 1;
}

/* Rests take time to step through, so a pattern of little else counts for some events. A section
 * has to be gone through to know how long its rest is. */
double statement_strokes(const Score *score, const Statement *statement) {
    const Arg *repeat = score_arg(score, statement->args, ARG_REPEAT);
    const Arg *pattern = score_arg(score, statement->args, ARG_PATTERN);
    Text steps = pattern ? score->patterns.items[(size_t)pattern->low] : text_of("X");
    size_t hits = statement->plays_section ? steps.length : pattern_hits(steps),
           least = 1 + steps.length / 64;
    return (repeat ? repeat->high : 1) * (double)(hits > least ? hits : least) *
           (double)statement_notes(score, statement) *
           (score_arg(score, statement->args, ARG_FLAM) ? 2 : 1);
}

double score_event_weight(const Score *score, const Statement *statement) {
    if (statement->action == ACTION_PLAY)
        return score->voices.items[statement->voice].gesture.event_count;
    size_t layers =
        model_layer_total(score->voices.items[statement->voice].preset->instrument.model);
    return layers > 0 ? (double)layers : 1;
}
