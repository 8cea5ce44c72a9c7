#include "score/build.h"

#include "base/decode.h"
#include "score/format/line.h"
#include "score/own_gesture.h"
#include "score/section.h"

/* What follows the voice's name, or its group's, and a dot. */
static Text key_for_member(const ScoreVoice *voice, Text key) {
    Text own = key_for_voice(voice->name, key);
    return own.start || !voice->group ? own : key_for_voice(voice->group, key);
}

/* A bit for each field whose key starts with the name of a voice or a group. */
static uint64_t fields_for_voices(const Score *score, const Fields *all) {
    uint64_t named = 0;
    for (size_t v = 0; v < score->voices.count; v++)
        for (size_t i = 0; i < all->count; i++)
            if (key_for_member(&score->voices.items[v], all->items[i].key.text).start)
                named |= UINT64_C(1) << i;
    return named;
}

static bool gives_key(const Fields *fields, size_t count, const Model *model, int key) {
    for (size_t i = 0; i < count; i++)
        if (arg_key_find(model, fields->items[i].key.text) == key)
            return true;
    return false;
}

static bool gives_group(const Fields *fields, size_t count) {
    for (size_t i = 0; i < count; i++)
        if (text_is(fields->items[i].key.text, "group"))
            return true;
    return false;
}

static bool read_group(Score *score, Field field, const char **name, Report *report) {
    if (*name)
        return report_twice(report, field.key);
    if (field.value.text.length == 0)
        return report_error(report, field.value.place, "this %s has no name; give it one",
                            text_is(field.key.text, "choke") ? "choke group" : "group");
    return (*name = compose_name(&score->arena, field.value.text)) || report_no_memory(report);
}

/* A cue list for a released preset may have had a `group` column for other reasons. */
static bool read_voice_keys(Score *score, ScoreVoice *voice, const Fields *fields, Report *report) {
    const Instrument *instrument = &voice->preset->instrument;
    const char *choke = nullptr, *group = nullptr;
    Fields params;
    params.count = 0;
    for (const Field *field = fields->items; field < fields->items + fields->count; field++) {
        bool is_group = text_is(field->key.text, "group") &&
                        (!field->is_ignored || instrument->model->is_recent);
        if (!is_group && !text_is(field->key.text, "choke"))
            params.items[params.count++] = *field;
        else if (!read_group(score, *field, is_group ? &group : &choke, report))
            return false;
    }
    voice->choke = choke ? choke : voice->choke;
    voice->group = group ? group : voice->group;
    return args_read(score, &voice->args, instrument, nullptr, &params, report);
}

/* A stroke that no voice has is left to those that have any, whose error lists them. */
static bool is_for_other_voices(const Score *score, const Instrument *instrument, Text stroke) {
    bool is_known = false;
    for (size_t v = 0; v < score->voices.count; v++)
        is_known |= stroke_number(&score->voices.items[v].preset->instrument, stroke) != NO_STROKE;
    return instrument->stroke_count == 0 ||
           (is_known && stroke_number(instrument, stroke) == NO_STROKE);
}

/* A key that names the voice wins over a plain one. */
static bool set_voice(Score *score, ScoreVoice *voice, const Fields *all, uint64_t named,
                      uint64_t *used, Report *report) {
    const Instrument *instrument = &voice->preset->instrument;
    Fields own = {.count = 0};
    for (size_t i = 0; i < all->count; i++) {
        Field field = all->items[i];
        if ((field.key.text = key_for_member(voice, field.key.text)).start)
            own.items[own.count++] = field;
    }
    for (size_t i = 0, own_count = own.count; i < all->count; i++) {
        int key = named >> i & 1U ? -1 : arg_key_find(instrument->model, all->items[i].key.text);
        if (key == ARG_STROKE && is_for_other_voices(score, instrument, all->items[i].value.text))
            key = -1;
        bool is_group = text_is(all->items[i].key.text, "group");
        if (is_group ? !gives_group(&own, own_count)
                     : key >= 0 && !gives_key(&own, own_count, instrument->model, key))
            own.items[own.count++] = all->items[i];
        *used |= (uint64_t)(key >= 0 || is_group) << i;
    }
    Args old = voice->args;
    voice->args = (Args){};
    bool ok = read_voice_keys(score, voice, &own, report);
    Args given = voice->args;
    for (size_t i = old.first; ok && i < old.first + old.count; i++) {
        Arg arg = score->args.items[i];
        ok = score_arg(score, given, arg.key) ||
             args_add(score, &voice->args, arg.key, (Quantity){arg.low, arg.high, arg.unit},
                      arg_place(score, &arg), report);
    }
    return ok;
}

static bool is_always_overridden(const Score *score, Text name) {
    bool any = false;
    for (size_t i = 0; i < score->statements.count; i++) {
        const Statement *statement = &score->statements.items[i];
        int key = arg_key_find(statement_model(score, statement), name);
        if (key < 0 || statement->plays_section || statement->action == ACTION_DAMP)
            continue;
        if (statement->action == ACTION_SET || !score_arg(score, statement->args, (size_t)key))
            return false;
        any = true;
    }
    return any;
}

static bool take_amount(Score *score, Fields *fields, Report *report) {
    size_t kept = 0;
    bool ok = true;
    score->scale = (Args){};
    for (const Field *field = fields->items; field < fields->items + fields->count; field++) {
        Quantity amount;
        if (event_key_find(field->key.text) != ARG_AMOUNT)
            fields->items[kept++] = *field;
        else if (score->scale.count > 0)
            ok = report_twice(report, field->key);
        else
            ok = ok && param_read(arg_param(nullptr, ARG_AMOUNT), field->value, &amount, report) &&
                 args_add(score, &score->scale, ARG_AMOUNT, amount, field->value.place, report);
    }
    fields->count = kept;
    return ok;
}

bool score_set_voices(Score *score, Word line, Report *report) {
    Fields tokens, fields = {.count = 0};
    bool ok = line_split(line, &tokens, report) && line_fields(&tokens, 0, &fields, report) &&
              take_amount(score, &fields, report);
    uint64_t named = fields_for_voices(score, &fields), used = named;
    for (size_t v = 0; ok && fields.count > 0 && v < score->voices.count; v++)
        ok = set_voice(score, &score->voices.items[v], &fields, named, &used, report);
    for (size_t i = 0; ok && i < fields.count; i++)
        ok = used >> i & 1U ||
             report_error(
                 report, fields.items[i].key.place, "no voice of %s has a parameter `%.*s`; %s",
                 score->source->name, TEXT_ARG(fields.items[i].key.text),
                 memchr(fields.items[i].key.text.start, '.', fields.items[i].key.text.length)
                     ? "before the dot, write the name of a voice, or of a layer that has the key"
                     : "`phism presets NAME` lists them");
    size_t errors = report->errors;
    for (size_t i = 0; ok && i < fields.count; i++)
        if (is_always_overridden(score, fields.items[i].key.text))
            report_warning(
                report, fields.items[i].key.place,
                "every gesture of %s gives its own `%.*s`, so this has no effect; take it off them",
                score->source->name, TEXT_ARG(fields.items[i].key.text));
    return ok && report->errors == errors;
}

bool score_add_voice(Score *score, Word name, Word preset, const Fields *fields, Report *report) {
    const char *kept = score_claim_name(
        score, name, false, fields->count == 0 && text_equal(name.text, preset.text), report);
    if (!kept)
        return false;
    ScoreVoice voice = {.name = kept,
                        .written_name = compose_name(&score->arena, name.text),
                        .preset_name = arena_string(&score->arena, preset.text),
                        .preset = library_find(score->library, preset, report),
                        .place = name.place};
    bool ok = voice.preset && read_voice_keys(score, &voice, fields, report);
    return (voice.written_name && voice.preset_name ? score_push_voice(score, voice, report)
                                                    : report_no_memory(report)) &&
           ok;
}

static bool unknown_voice(Score *score, Word name, Report *report) {
    if (report->most_kept && report->messages.count >= report->most_kept && report->errors > 0)
        return report_error(report, name.place, "unknown voice"); /* only counted */
    if (!preset_name_check_colon(name, "voice", report))
        return false;
    Hint hint = hint_for(name.text);
    for (size_t i = 0; i < score->voices.count; i++)
        hint_offer(&hint, score->voices.items[i].name);
    for (size_t i = 0; i < smaller(score->sections.count, LIMIT_VOICES); i++)
        hint_offer(&hint, score->sections.items[i].name);
    library_offer(score->library, &hint);
    const char *remedy =
        "declare it with `voice NAME PRESET`, or name a preset from `phism presets`";
    if (hint_is_close(&hint))
        remedy = hint_sentence(&hint);
    return report_error(report, name.place, "unknown voice `%.*s`; %s", TEXT_ARG(name.text),
                        remedy);
}

/* A preset's name declares a voice of that name. */
static bool find_voice(Score *score, Word name, uint16_t *index, Report *report) {
    int found = score_find_voice(score, name.text);
    if (found < 0 && !library_has(score->library, name.text))
        return unknown_voice(score, name, report);
    if (found < 0) {
        Fields none;
        none.count = 0;
        score_add_voice(score, name, name, &none, report);
        found = score_find_voice(score, name.text);
    }
    *index = (uint16_t)found;
    return found >= 0 && score->voices.items[*index].preset;
}

static Hint hint_of_actions(const ScoreVoice *voice, Text typed) {
    Hint hint = hint_for(typed);
    for (Action action = 0; action < ACTION_COUNT; action++)
        if (instrument_takes(&voice->preset->instrument, action))
            hint_offer(&hint, action_names[action]);
    hint_offer(&hint, action_name(ACTION_PLAY));
    return hint;
}

bool voice_check_action(const ScoreVoice *voice, Action action, Place place, Report *report) {
    if (action == ACTION_PLAY || instrument_takes(&voice->preset->instrument, action))
        return true;
    Hint hint = hint_of_actions(voice, text_of(action_names[action]));
    return report_error(report, place, "`%s` cannot %s; use one of: %s", voice->name,
                        action_names[action], hint.list);
}

static bool read_action(const ScoreVoice *voice, Word word, Action *action, Report *report) {
    int index = action_find(word.text);
    *action = (Action)index;
    if (index >= 0)
        return voice_check_action(voice, *action, word.place, report);
    if (stroke_number(&voice->preset->instrument, word.text) != NO_STROKE)
        return report_error(report, word.place, "unknown action `%.*s`; write `strike stroke=%.*s`",
                            TEXT_ARG(word.text), TEXT_ARG(word.text));
    Hint hint = hint_of_actions(voice, word.text);
    return report_error(report, word.place, "unknown action `%.*s`; %s", TEXT_ARG(word.text),
                        hint_sentence(&hint));
}

static bool check_set(const Score *score, const Statement *set, Place place, Report *report) {
    const Arg *stroke = score_arg(score, set->args, ARG_STROKE);
    bool has_value = false, has_flow = false;
    for (size_t i = 0; i < set->args.count; i++) {
        size_t key = score->args.items[set->args.first + i].key;
        has_value |= key < ARG_TIME;
        has_flow |= key < ARG_TIME && model_flows_by(statement_model(score, set), key);
    }
    if (stroke && !has_flow)
        return report_error(report, arg_place(score, stroke),
                            "`set` takes a `stroke` only for a `flow`; give it on the gestures, "
                            "or on the voice line");
    return has_value ||
           report_error(report, place, "`set` has nothing to set; add one, such as gain=-6");
}

static bool has_input(const Score *score, const Statement *drive) {
    const ScoreVoice *voice = &score->voices.items[drive->voice];
    const Arg *input = score_arg(score, drive->args, PARAM_INPUT);
    input = input ? input : score_arg(score, voice->args, PARAM_INPUT);
    return (input ? input->low : voice->preset->instrument.record.values[PARAM_INPUT]) != 0;
}

static void warn_of_unplayed_strokes(const Score *score, const Statement *statement,
                                     Report *report) {
    if (statement->plays_section || statement_has_turns(score, statement))
        return;
    Args args = statement->args;
    if (statement->action == ACTION_WALK && !score_arg(score, args, ARG_STROKE))
        args = score->voices.items[statement->voice].args;
    if (score_arg_count(score, args, ARG_STROKE) > 1)
        report_warning(report, arg_place(score, score_arg(score, args, ARG_STROKE) + 1),
                       "only the first stroke is played; for each in turn, use strikes with "
                       "`repeat=` or `pattern=`");
}

static bool check_meaning(const Score *score, const Statement *statement, Place action_place,
                          Report *report) {
    if (statement->action == ACTION_DRIVE && !has_input(score, statement))
        return report_error(
            report, action_place,
            "`drive` needs a sound file to feed it; add one, such as input=loop.wav");
    const Arg *repeat = score_arg(score, statement->args, ARG_REPEAT);
    const Arg *pattern = score_arg(score, statement->args, ARG_PATTERN);
    const Arg *every = score_arg(score, statement->args, ARG_EVERY);
    const Arg *steps = pattern ? pattern : repeat && repeat->high > 1 ? repeat : nullptr;
    if (steps && !every && !statement->plays_section)
        return report_error(report, arg_place(score, steps),
                            "this needs the time between steps; add one, such as every=0.25");
    if (every && !repeat && !pattern)
        return report_error(report, arg_place(score, every),
                            "`every` has nothing to repeat; add `repeat=` or `pattern=`");
    const Arg *roll = score_arg(score, statement->args, ARG_ROLL);
    const Arg *over = score_arg(score, statement->args, ARG_OVER);
    if (statement->action == ACTION_STRIKE && !roll != !over &&
        (roll || !statement_is_sustained(score, statement)))
        return report_error(report, arg_place(score, roll ? roll : over),
                            "a strike takes time only as a roll; give both, as in roll=12 over=1%s",
                            roll ? "" : decay_remedy(statement_model(score, statement)));
    const Arg *last_amount = score_arg(score, statement->args, ARG_AMOUNT_END);
    if (last_amount && !statement_has_turns(score, statement) && !statement_flows(score, statement))
        return report_error(
            report, arg_place(score, last_amount),
            "`amount_end` is the last of several; add `repeat=`, `pattern=` or `roll=`");
    warn_of_unplayed_strokes(score, statement, report);
    const Arg *strum = score_arg(score, statement->args, ARG_STRUM);
    if (strum && statement_notes(score, statement) == 1)
        return report_error(report, arg_place(score, strum),
                            "`strum` spreads a chord; give one, such as C4,E4,G4");
    if (statement->action != ACTION_SET)
        return statement->action != ACTION_PLAY || statement->plays_section ||
               own_gesture_check(score, statement, report);
    return check_set(score, statement, action_place, report);
}

/* What sections come to is known only when all have been read. */
static bool count_events(Score *score, const Statement *statement, Report *report) {
    const Arg *repeat = score_arg(score, statement->args, ARG_REPEAT);
    if (!statement->is_in_section && !statement->plays_section)
        score->event_count +=
            statement_strokes(score, statement) * score_event_weight(score, statement);
    bool is_over = score->event_count > LIMIT_EVENTS || score->statements.count >= LIMIT_EVENTS;
    score->is_abandoned |= is_over;
    return !is_over ||
           too_many_events(repeat ? arg_place(score, repeat) : statement_place(score, statement),
                           report);
}

bool score_push_statement(Score *score, Statement statement, Place action_place, Report *report) {
    size_t open = score->reading.open_section;
    statement.is_in_section = open > 0;
    if (!check_meaning(score, &statement, action_place, report) ||
        !count_events(score, &statement, report))
        return false;
    if (!ARRAY_RESERVE(score->statements, score->statements.count + 1) ||
        (open > 0 &&
         !ARRAY_PUSH(score->sections.items[open - 1].members, (uint32_t)score->statements.count)))
        return report_no_memory(report);
    score->statements.items[score->statements.count++] = statement;
    if (statement.action == ACTION_SET)
        score->voices.items[statement.voice].is_set = true;
    return true;
}

/* A + on a file's first event counts from the start, and not from the last of another file. */
static bool is_relative(Score *score, Text time) {
    Reading *reading = &score->reading;
    bool is_files_own = reading->open_section == (reading->names ? reading->names->section + 1 : 0);
    bool follows_other_file = is_files_own && !reading->has_event && reading->files.count > 0;
    reading->has_event |= is_files_own;
    return time.length > 0 && time.start[0] == '+' && !follows_other_file;
}

bool score_find_player(Score *score, const EventWords *words, Statement *statement,
                       Report *report) {
    Action action;
    if (!find_voice(score, words->voice, &statement->voice, report) ||
        !read_action(&score->voices.items[statement->voice], words->action, &action, report))
        return false;
    statement->action = (uint8_t)action;
    return true;
}

bool score_begin_event(Score *score, const EventWords *words, EventDraft *draft, Report *report) {
    int section = score_find_section(score, words->voice.text);
    *draft = (EventDraft){.statement = {.action = ACTION_PLAY,
                                        .is_relative = is_relative(score, words->time.text),
                                        .plays_section = section >= 0},
                          .section = (size_t)section};
    draft->has_time = args_read_time(score, words->time, "time",
                                     statement_time_kind(&draft->statement), &draft->time, report);
    return section >= 0 || score_find_player(score, words, &draft->statement, report);
}

bool score_finish_event(Score *score, const EventWords *words, const EventDraft *draft,
                        Report *report) {
    Statement statement = draft->statement;
    Action action = statement.action;
    size_t args_before = score->args.count;
    bool ok = args_add(score, &statement.args, ARG_TIME, draft->time, words->time.place, report) &&
              (statement.plays_section
                   ? section_read_play(score, draft->section, words, &statement.args, report)
                   : args_read(score, &statement.args,
                               &score->voices.items[statement.voice].preset->instrument, &action,
                               &words->fields, report)) &&
              draft->has_time &&
              score_push_statement(score, statement, words->action.place, report);
    if (!ok)
        score->args.count = args_before;
    return ok;
}
