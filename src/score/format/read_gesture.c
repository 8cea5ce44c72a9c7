#include "score/format/json_members.h"
#include "score/format/line.h"
#include "score/format/read.h"

typedef struct {
    Score *score;
    const Preset *preset;
    Word voice;
    Fields for_voice, for_events; /* from the arguments */
    const Header *overrides;
    Report *report;
    Quantity scale;       /* the amount, where it scales the steps and replaces nothing */
    bool has_steady_flow; /* the arguments give the voice a flow in place of a step */
} GestureReader;

static bool gives(const Fields *fields, const Model *model, int key) {
    for (size_t i = 0; i < fields->count; i++)
        if (key >= 0 && arg_key_find(model, fields->items[i].key.text) == key)
            return true;
    return false;
}

/* A flow in the arguments stays on the voice only when the sound is to be steady: with a duration,
 * and no word on its ramps. Otherwise it is where the step goes. */
static bool takes_flow(GestureReader *reader, int key, Fields *fields) {
    const Instrument *instrument = &reader->preset->instrument;
    const Fields *own = &reader->for_voice;
    if (key <= 0 || key != instrument->model->flow_param || !gives(own, instrument->model, key) ||
        (reader->overrides->has_duration && reader->for_events.count == 0))
        return false;
    Score *score = reader->score;
    const Arg *given =
        score_arg(score, score->voices.items[score->voices.count - 1].args, (size_t)key);
    Arg *on_voice = &score->args.items[given - score->args.items];
    on_voice->low = on_voice->high = instrument->record.values[key];
    const Field *field = own->items;
    while (arg_key_find(instrument->model, field->key.text) != key)
        field++;
    return fields_add(fields, *field, reader->report);
}

/* Takes the amount out of the events' arguments, for it to scale the steps afterwards. */
static bool take_amount(GestureReader *reader) {
    static const Param param = {"amount", MEASURE_PLAIN, 0, 1};
    Fields *fields = &reader->for_events;
    size_t kept = 0;
    bool ok = true;
    for (size_t i = 0; i < fields->count; i++)
        if (event_key_find(fields->items[i].key.text) == ARG_AMOUNT)
            ok &= i > kept
                      ? report_twice(reader->report, fields->items[i].key)
                      : param_read(&param, fields->items[i].value, &reader->scale, reader->report);
        else
            fields->items[kept++] = fields->items[i];
    fields->count = kept;
    return ok;
}

/* The arguments replace what the step gives. */
static bool add_step(GestureReader *reader, const EventWords *step) {
    const Model *model = reader->preset->instrument.model;
    if (text_is(step->action.text, "set") && gives(&step->fields, model, model->flow_param) &&
        model->flow_param > 0 && !take_amount(reader))
        return false;
    EventWords words = {step->time, reader->voice, step->action, {.count = 0}};
    if (!words.time.text.start)
        words.time = (Word){text_of("0"), step->action.place};
    if (action_find(step->action.text) == ACTION_PLAY)
        return report_error(reader->report, step->action.place,
                            "a gesture cannot play itself; write an action such as `strike`");
    bool ok = true;
    for (size_t i = 0; i < reader->for_events.count; i++)
        ok &= fields_add(&words.fields, reader->for_events.items[i], reader->report);
    Fields given = words.fields;
    bool is_set = text_is(words.action.text, "set"), has_setting = false;
    for (size_t i = 0; i < step->fields.count; i++) {
        int key = arg_key_find(model, step->fields.items[i].key.text);
        bool is_endless = is_set && model->flow_param > 0 &&
                          (key == ARG_HOLD ? reader->overrides->has_duration
                                           : key == ARG_OVER && reader->overrides->loops);
        has_setting |= is_set && takes_flow(reader, key, &words.fields);
        if (gives(&reader->for_voice, model, key) || gives(&given, model, key) || is_endless)
            continue;
        has_setting |= key < ARG_TIME;
        ok &= fields_add(&words.fields, step->fields.items[i], reader->report);
    }
    if (is_set && !has_setting && given.count == 0) { /* the voice has it all along */
        reader->has_steady_flow = true;
        return ok;
    }
    if (is_set && !has_setting)
        return report_error(reader->report, given.items[0].key.place,
                            "the other words leave this gesture nothing to ramp; remove `%.*s`",
                            TEXT_ARG(given.items[0].key.text));
    if (!is_set && !gives(&words.fields, model, ARG_AMOUNT))
        ok &= fields_add(
            &words.fields,
            (Field){{text_of("amount"), words.time.place}, {text_of("1"), words.time.place}},
            reader->report);
    EventDraft draft;
    return ok && score_begin_event(reader->score, &words, &draft, reader->report) &&
           score_finish_event(reader->score, &words, &draft, reader->report);
}

/* An event line without its voice, and perhaps without its time. */
static bool read_line(GestureReader *reader, Word line) {
    Fields tokens;
    EventWords step = {};
    if (!line_split(line, &tokens, reader->report))
        return false;
    size_t used = 0;
    if (tokens.count > 0 && is_bare(&tokens.items[0]) &&
        starts_like_number(tokens.items[0].value.text))
        step.time = tokens.items[used++].value;
    if (used == tokens.count || !is_bare(&tokens.items[used]))
        return report_error(reader->report, line.place,
                            "this gesture has no action; write one, such as \"strike 0.8\"");
    step.action = tokens.items[used++].value;
    return line_fields(&tokens, used, &step.fields, reader->report) && add_step(reader, &step);
}

static bool read_step(GestureReader *reader, Json value) {
    Word line;
    if (value.kind != JSON_OBJECT)
        return json_word(value, &reader->score->arena, &line, reader->report) &&
               read_line(reader, line);
    EventWords step;
    if (!read_json_event(reader->score, value, &step, reader->report))
        return false;
    if (!step.action.text.start || step.voice.text.start)
        return report_error(reader->report, value.place,
                            "a gesture has an `action`, and no `voice`");
    return add_step(reader, &step);
}

static const char *plainest_gesture(const Model *model) {
    Action action = model_plainest_gesture(model);
    return action == ACTION_BREATH ? "breath hold=0.5" : action_names[action];
}

static void scale(Score *score, Args args, size_t key, Quantity amount) {
    for (size_t i = args.first; i < args.first + args.count; i++)
        if (score->args.items[i].key == key) {
            score->args.items[i].low *= amount.low;
            score->args.items[i].high *= amount.high;
        }
}

/* As in a `play`, an amount scales each step, so that they keep their balance. A `set` has no
 * amount of its own, so its flow is scaled. */
static void scale_steps(const GestureReader *reader, size_t first_step) {
    Score *score = reader->score;
    Quantity amount = reader->scale;
    int flow = reader->preset->instrument.model->flow_param;
    for (size_t i = first_step; i < score->statements.count; i++) {
        const Statement *step = &score->statements.items[i];
        scale(score, step->args, step->action == ACTION_SET && flow > 0 ? (size_t)flow : ARG_AMOUNT,
              amount);
    }
    if (reader->has_steady_flow && flow > 0)
        scale(score, score->voices.items[score->voices.count - 1].args, (size_t)flow, amount);
}

static bool read_steps(GestureReader *reader) {
    Json gesture = reader->preset->gesture, step;
    if (gesture.kind == JSON_NULL)
        return read_line(reader, (Word){text_of(plainest_gesture(reader->preset->instrument.model)),
                                        reader->voice.place});
    if (gesture.kind != JSON_ARRAY)
        return read_step(reader, gesture);
    if (!take_amount(reader))
        return false;
    for (JsonWalk walk = json_walk(gesture); json_next(&walk, nullptr, &step);)
        if (!read_step(reader, step))
            return false;
    if (json_count(gesture) == 0)
        return report_error(reader->report, gesture.place, "this gesture is empty; add a step");
    return true;
}

/* The steps are read as the score's events, and then moved out of them. */
bool score_read_own_gesture(Score *score, size_t voice, Place asked_at, Report *report) {
    OwnGesture *gesture = &score->voices.items[voice].gesture;
    if (gesture->count > 0 || gesture->is_broken)
        return !gesture->is_broken;
    size_t first = score->statements.count;
    double event_count = score->event_count;
    Reading *reading = &score->reading;
    Reading outer = *reading;
    bool was_set = score->voices.items[voice].is_set;
    score->event_count = 0;
    reading->open_section = 0;
    reading->names = nullptr;
    reading->has_event = true;
    const ScoreVoice *player = &score->voices.items[voice];
    GestureReader reader = {score,
                            player->preset,
                            {text_of(player->name), asked_at},
                            .overrides = &(Header){},
                            .report = report};
    bool ok = read_steps(&reader);
    *reading = outer;
    score->voices.items[voice].is_set = was_set;
    *gesture = (OwnGesture){(uint32_t)score->steps.count,
                            (uint32_t)(score->statements.count - first), score->event_count,
                            score->voices.items[voice].preset->gesture.kind == JSON_ARRAY};
    for (size_t i = first; ok && i < score->statements.count; i++)
        ok = ARRAY_PUSH(score->steps, score->statements.items[i]) || report_no_memory(report);
    gesture->is_broken = !ok;
    score->statements.count = first;
    score->event_count = event_count;
    return ok;
}

/* On an event, a key that only another action takes is an error. On a voice it gets a warning that
 * --strict lets pass, which is too little where the arguments stand for the event's. The keys of a
 * scrape are let pass, since version 0.1.0 took them without a word. */
static bool check_keys_of_actions(const GestureReader *reader, size_t first_step) {
    const Score *score = reader->score;
    const Instrument *instrument = &reader->preset->instrument;
    Args args = score->voices.items[score->voices.count - 1].args;
    for (size_t i = args.first; i < args.first + args.count; i++) {
        const Arg *arg = &score->args.items[i];
        const Param *param = arg_param(instrument->model, arg->key);
        bool is_taken = !(param->flags & PARAM_OF_GESTURES) ||
                        needs_of_actions(param->needs)->bits == ON(SCRAPE);
        for (size_t s = first_step; !is_taken && s < score->statements.count; s++)
            is_taken = arg_fits(instrument, score->statements.items[s].action, arg->key);
        if (!is_taken)
            return report_error(reader->report, arg_place(score, arg),
                                "the gesture of `%s` has no use for `%s`; remove it, or play an "
                                "action that takes it with `phism render -e`",
                                reader->preset->name, param->name);
    }
    return true;
}

static bool check_no_action(const Preset *preset, const Fields *tokens, Report *report) {
    for (const Field *token = tokens->items; token < tokens->items + tokens->count; token++)
        if (action_find(token->value.text) >= 0 &&
            (token->key.text.length == 0 || text_is(token->key.text, "action")))
            return report_error(report, token->value.place,
                                "this plays the preset's own gesture; for another action, write a "
                                "score, as in `phism render -e '0 %s %.*s'`",
                                preset->name, TEXT_ARG(token->value.text));
    return true;
}

/* A stroke on an event brings an `open` of its own, which wins over the voice's. */
static bool names_stroke(const Fields *fields) {
    for (size_t i = 0; i < fields->count; i++)
        if (event_key_find(fields->items[i].key.text) == ARG_STROKE)
            return true;
    return false;
}

bool score_read_gesture(Score *score, Word preset, Word arguments, const Header *overrides,
                        Report *report) {
    GestureReader reader = {
        .score = score, .overrides = overrides, .report = report, .scale = quantity_of(1)};
    reader.preset = library_find(score->library, preset, report);
    Fields tokens, fields = {.count = 0};
    if (!reader.preset || !line_split(arguments, &tokens, report) ||
        !check_no_action(reader.preset, &tokens, report) ||
        !line_fields(&tokens, 0, &fields, report))
        return false;
    for (size_t i = 0; i < fields.count; i++) {
        Text own_key = key_for_voice(reader.preset->name, fields.items[i].key.text);
        if (own_key.start && arg_key_find(reader.preset->instrument.model, own_key) >= 0)
            fields.items[i].key.text = own_key;
        bool is_events = event_key_find(fields.items[i].key.text) >= 0 ||
                         (text_is(fields.items[i].key.text, "open") && names_stroke(&fields)) ||
                         (arg_key_find(reader.preset->instrument.model, fields.items[i].key.text) ==
                              PARAM_FREQUENCY &&
                          is_chord(fields.items[i].value.text));
        Fields *share = is_events ? &reader.for_events : &reader.for_voice;
        share->items[share->count++] = fields.items[i];
    }
    reader.voice = (Word){text_of(reader.preset->name), preset.place};
    size_t first_step = score->statements.count;
    if (!score_add_voice(score, reader.voice, preset, &reader.for_voice, report) ||
        !read_steps(&reader))
        return false;
    scale_steps(&reader, first_step);
    return !report->strict || check_keys_of_actions(&reader, first_step);
}
