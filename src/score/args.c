#include "score/args.h"

#include "preset/stroke_list.h"

#include <math.h>

enum { MOST_STROKES_IN_TURN = 256 };

const Param note_param = {"note", MEASURE_PLAIN, 0, 135, 0, "a MIDI note number"};

bool fields_add(Fields *fields, Field field, Report *report) {
    if (fields->count == MOST_FIELDS)
        return report_error(report, field.key.place, "more than %d values here; remove some",
                            MOST_FIELDS);
    fields->items[fields->count++] = field;
    return true;
}

bool args_read_time(Score *score, Word word, const char *name, TimeKind kind, Quantity *value,
                    Report *report) {
    Time time;
    if (!time_read(word, name, kind, &time, report))
        return false;
    *value = time.quantity;
    if (value->unit != UNIT_SPELLED)
        return true;
    value->low = value->high = (double)score->spellings.count;
    return ARRAY_PUSH(score->spellings, word.text) || report_no_memory(report);
}

int arg_key_find(const Model *model, Text name) {
    if (text_is(name, "pitch") || text_is(name, "note"))
        return PARAM_FREQUENCY;
    int key = event_key_find(name);
    return key >= 0 ? key : schema_find(&model->schema, name);
}

Text key_for_voice(const char *name, Text key) {
    size_t length = strlen(name);
    bool is_named = key.length > length + 1 && key.start[length] == '.' &&
                    text_is((Text){key.start, length}, name);
    return is_named ? text_after(key, length + 1) : (Text){};
}

bool args_add(Score *score, Args *args, size_t key, Quantity quantity, Place place,
              Report *report) {
    size_t source = score->reading.last_source;
    if (source == 0 || source > score->sources.count ||
        score->sources.items[source - 1] != place.source)
        source = score->sources.count;
    while (source > 0 && score->sources.items[source - 1] != place.source)
        source--;
    if (source == 0) {
        if (score->sources.count > UINT16_MAX)
            return report_error(report, place, "more than %d files in one score", UINT16_MAX);
        if (!ARRAY_PUSH(score->sources, place.source))
            return report_no_memory(report);
        source = score->sources.count;
    }
    score->reading.last_source = source;
    Arg arg = {quantity.low,       quantity.high, place.offset & 0x3FFFFFFF,
               quantity.unit & 7U, key & 0x7FFF,  (uint16_t)(source - 1)};
    if (args->count++ == 0)
        args->first = (uint32_t)score->args.count;
    return ARRAY_PUSH(score->args, arg) || (args->count--, report_no_memory(report));
}

static bool unknown_key(const Model *model, bool is_event, Word key, Report *report) {
    if (is_event && text_index(key.text, KEYS("choke", "group")) >= 0)
        return report_error(report, key.place,
                            "an event takes no `%.*s`; give it on the voice line",
                            TEXT_ARG(key.text));
    if (schema_find_list(&model->schema, key.text) >= 0)
        return report_error(report, key.place, "`%.*s` is a list; give it in a preset file",
                            TEXT_ARG(key.text));
    if (!model->layers && memchr(key.text.start, '.', key.text.length))
        return report_error(report, key.place,
                            "`%.*s` names a layer, and the %s model has none; give the key alone",
                            TEXT_ARG(key.text), model->name);
    Hint hint = hint_for(key.text);
    schema_offer(&model->schema, &hint);
    hint_offer(&hint, "pitch");
    hint_offer(&hint, "stroke");
    if (is_event)
        event_keys_offer(&hint);
    else
        hint_offer_all(&hint, KEYS("choke", "group"));
    return report_error(report, key.place, "unknown key `%.*s` for the %s model; %s",
                        TEXT_ARG(key.text), model->name, hint_sentence(&hint));
}

/* Why an action cannot take a key, or nullptr if it can. */
static const char *misfit(const Instrument *instrument, Action action, size_t key) {
    if (action == ACTION_PLAY &&
        (key >= ARG_TIME || !(instrument->model->schema.params[key].flags & PARAM_FIXED)))
        return nullptr; /* that depends on the gesture's steps */
    if (key < ARG_TIME) {
        unsigned flags = instrument->model->schema.params[key].flags;
        if (flags & PARAM_FIXED)
            return "give it on the voice line";
        if (action == ACTION_DAMP && key != PARAM_FREQUENCY)
            return "change it with `set`";
        if (action == ACTION_DAMP && !instrument->is_pitched)
            return "this voice has no separate pitches, so damp all of it";
        return param_misfit(&instrument->model->schema.params[key], action);
    }
    switch (key) {
    case ARG_AMOUNT:
    case ARG_AMOUNT_END:
        return action == ACTION_SET ? "write key=value" : nullptr;
    case ARG_FLAM:
    case ARG_ACCENT:
        return is_gesture(action) && action != ACTION_BREATH ? nullptr : "it belongs to strokes";
    case ARG_ROLL:
        return action == ACTION_STRIKE ? nullptr : "it belongs to `strike`";
    case ARG_OVER:
        return action == ACTION_DROP || action == ACTION_BREAK
                   ? "its `height` and `restitution` say how long it lasts"
                   : nullptr;
    case ARG_HOLD:
        return action == ACTION_BREATH || action == ACTION_SET ? nullptr
                                                               : "it belongs to `breath` and `set`";
    case ARG_STROKE:
        return action == ACTION_DAMP ? "all strokes are one body, so damp all of it" : nullptr;
    case ARG_CURVE:
        return action == ACTION_SET ? nullptr : "it belongs to `set`";
    default:
        return nullptr;
    }
}

bool arg_fits(const Instrument *instrument, Action action, size_t key) {
    return !misfit(instrument, action, key);
}

const char *decay_remedy(const Model *model) {
    return schema_find(&model->schema, text_of("decay")) < 0
               ? ""
               : "; for one longer sound, give `decay=`";
}

static bool read_pattern(Score *score, Word word, Quantity *index, Report *report) {
    size_t valid = 0;
    while (valid < word.text.length && pattern_strength(word.text.start[valid]) >= 0)
        valid++;
    if (valid == 0 || valid < word.text.length)
        return report_error(
            report, (Place){word.place.source, word.place.offset + valid},
            "a pattern is made of X (strong), x (soft), o (ghost), 1 to 9 (tenths) and . (rest)");
    *index = quantity_of((double)score->patterns.count);
    return ARRAY_PUSH(score->patterns, word.text) || report_no_memory(report);
}

/* A bare 60 or 440 is more likely a pitch than a mistaken amount. */
static bool read_amount(const Param *param, Word word, Quantity *amount, Report *report) {
    if (quantity_parse(word.text, MEASURE_PLAIN, amount) || amount->low < 8)
        return param_read(param, word, amount, report);
    bool may_be_note = amount->high < 128;
    return report_error(report, word.place,
                        "amount %.*s is out of range; use 0 to 1, or for a pitch write `%s%.*s%s`",
                        TEXT_ARG(word.text), may_be_note ? "note=" : "", TEXT_ARG(word.text),
                        may_be_note ? "" : "Hz");
}

static bool is_spelled_length(Word word) {
    Time time;
    return !time_parse(word, TIME_LENGTH, &time) && time.quantity.unit == UNIT_SPELLED;
}

static bool read_value(Score *score, const Model *model, size_t key, Field field, Quantity *value,
                       Report *report) {
    const Param *param = arg_param(model, key);
    if (key == ARG_PATTERN)
        return read_pattern(score, field.value, value, report);
    if (param->flags & PARAM_SOUND) {
        double sound;
        bool ok = clip_cache_read(&score->library->clip_cache, param, field.value, &sound, report);
        *value = quantity_of(sound);
        return ok;
    }
    if (key == ARG_AMOUNT)
        return read_amount(param, field.value, value, report);
    if (param->measure == MEASURE_TIME && (key > ARG_TIME || is_spelled_length(field.value)))
        return args_read_time(score, field.value, param->name, TIME_LENGTH, value, report);
    if (key == ARG_REPEAT)
        return (!quantity_parse(field.value.text, MEASURE_WHOLE, value) && value->low >= 1) ||
               report_error(report, field.value.place,
                            "cannot read `%.*s` as repeat; write a whole number, 1 or more",
                            TEXT_ARG(field.value.text));
    if (!text_is(field.key.text, "note"))
        return param_read(param, field.value, value, report);
    bool is_name =
        !quantity_parse(field.value.text, MEASURE_PITCH, value) && value->unit == UNIT_NOTE;
    bool ok = param_read(is_name ? param : &note_param, field.value, value, report);
    value->unit = UNIT_NOTE;
    return ok;
}

static bool check_fit(const Instrument *instrument, const Action *action, size_t key, Word name,
                      Report *report) {
    const Model *model = instrument->model;
    if (arg_param(model, key)->flags & PARAM_PRESET)
        return report_error(report, name.place, "only a preset file can give `%.*s`",
                            TEXT_ARG(name.text));
    if (instrument->is_pitched && !model->layers && model->flow_param > 0 &&
        key == (size_t)model->flow_param)
        return report_error(report, name.place,
                            "a pitched voice has no flow; shake or scrape its pitches");
    if (!action)
        return key < ARG_TIME || key == ARG_STROKE ||
               report_error(report, name.place, "a voice takes no `%.*s`; put it on an event",
                            TEXT_ARG(name.text));
    const char *remedy = misfit(instrument, *action, key);
    return !remedy || report_error(report, name.place, "`%s` takes no `%.*s`; %s",
                                   action_name(*action), TEXT_ARG(name.text), remedy);
}

static bool check_speed(const Action *action, const Param *param, Word value, Report *report) {
    return !action || *action != ACTION_SCRAPE || param->measure != MEASURE_SCRAPE_SPEED ||
           !text_ends_with(text_trim(value.text), "m/s") ||
           report_error(report, value.place,
                        "a scrape's speed is in notches a second; write one such as 40Hz");
}

static bool is_chord_note(Text text) {
    Quantity pitch;
    return !quantity_parse(text, MEASURE_PITCH, &pitch) &&
           (pitch.unit == UNIT_NOTE || text_ends_with(text_trim(text), "Hz"));
}

/* Any comma before the first whole note is a decimal one. */
static size_t first_note_length(Text text) {
    for (size_t i = 0; i < text.length; i++)
        if (text.start[i] == ',' && is_chord_note((Text){text.start, i}))
            return i;
    return text.length;
}

bool is_chord(Text text) {
    return first_note_length(text) < text.length;
}

static bool read_chord(Score *score, Args *args, const Instrument *instrument, const Action *action,
                       Word chord, Report *report) {
    if (!action || *action == ACTION_SET || !instrument->is_pitched)
        return report_error(report, chord.place, "%s; give one pitch",
                            instrument->is_pitched
                                ? "only a stroke or a damp takes a chord"
                                : "this voice has no separate pitches for a chord");
    for (size_t at = 0; at <= chord.text.length;) {
        Text rest = text_after(chord.text, at);
        Word note = {{rest.start, first_note_length(rest)},
                     {chord.place.source, chord.place.offset + at}};
        Quantity pitch;
        if (!is_chord_note(note.text))
            return report_error(report, note.place,
                                "a chord is made of notes, or of values that each end in Hz, as in "
                                "C4,E4,G4 or 440Hz,660Hz");
        if (!param_read(arg_param(instrument->model, PARAM_FREQUENCY), note, &pitch, report) ||
            !args_add(score, args, PARAM_FREQUENCY, pitch, note.place, report))
            return false;
        at += note.text.length + 1;
    }
    return true;
}

/* Takes the next name of a list with commas. It has no text after the last. */
static Word next_name(Word *list) {
    const char *comma = memchr(list->text.start, ',', list->text.length);
    size_t length = comma ? (size_t)(comma - list->text.start) : list->text.length;
    Word name = {text_trim((Text){list->text.start, length}), list->place};
    list->text = comma ? text_after(list->text, length + 1) : (Text){};
    list->place.offset += list->place.source ? length + 1 : 0;
    return name;
}

static bool read_strokes(Score *score, Args *args, const Instrument *instrument, Word list,
                         Report *report) {
    const Preset *preset = instrument_preset(instrument);
    for (size_t count = 0; list.text.start; count++) {
        Word name = next_name(&list);
        if (count == MOST_STROKES_IN_TURN)
            return report_error(report, name.place,
                                "more than %d strokes in one list; split the line",
                                MOST_STROKES_IN_TURN);
        size_t number = stroke_list_find(preset, name, report);
        if (number == NO_STROKE ||
            !library_read_stroke(score->library, instrument, number, report) ||
            !args_add(score, args, ARG_STROKE, quantity_of((double)number), name.place, report))
            return false;
    }
    return true;
}

/* A cue list for a released preset may have had a column of that name for other reasons. */
static bool takes_optional(const Instrument *instrument, int key, Word value) {
    const Model *model = instrument->model;
    if (key == ARG_STROKE)
        return stroke_number(instrument, next_name(&value).text) != NO_STROKE ||
               stroke_list_is_recent(instrument_preset(instrument));
    return key >= 0 && (model->is_recent || arg_param(model, (size_t)key)->flags & PARAM_NAMED);
}

bool args_read(Score *score, Args *args, const Instrument *instrument, const Action *action,
               const Fields *fields, Report *report) {
    const Model *model = instrument->model;
    bool ok = true;
    int keys[MOST_FIELDS];
    for (size_t i = 0; i < fields->count; i++) {
        Field field = fields->items[i];
        int key = keys[i] = arg_key_find(model, field.key.text);
        size_t first = 0;
        while (keys[first] != key)
            first++;
        Quantity value;
        bool is_new_action = action && *action == ACTION_DRIVE && key >= 0;
        if (field.is_ignored && !is_new_action && !takes_optional(instrument, key, field.value)) {
            *field.is_ignored = true;
        } else if (key < 0) {
            ok = unknown_key(model, action, field.key, report);
        } else if (first < i) {
            ok = report_twice(report, field.key);
        } else if (key == ARG_STROKE) {
            ok &= check_fit(instrument, action, ARG_STROKE, field.key, report) &&
                  read_strokes(score, args, instrument, field.value, report);
        } else if (key == PARAM_FREQUENCY && is_chord(field.value.text)) {
            ok &= read_chord(score, args, instrument, action, field.value, report);
        } else {
            ok &= check_fit(instrument, action, (size_t)key, field.key, report) &&
                  check_speed(action, arg_param(model, (size_t)key), field.value, report) &&
                  read_value(score, model, (size_t)key, field, &value, report) &&
                  args_add(score, args, (size_t)key, value, field.value.place, report);
        }
    }
    return ok;
}

bool args_add_number(Score *score, Args *args, const Instrument *instrument, const Action *action,
                     Word name, double number, Place place, Report *report) {
    int key = arg_key_find(instrument->model, name.text);
    if (key < 0)
        return unknown_key(instrument->model, action, name, report);
    bool is_note = text_is(name.text, "note");
    const Param *param = is_note ? &note_param : arg_param(instrument->model, (size_t)key);
    return check_fit(instrument, action, (size_t)key, name, report) &&
           param_check(param, number, place, report) &&
           args_add(score, args, (size_t)key,
                    (Quantity){number, number, is_note ? UNIT_NOTE : UNIT_BASE}, place, report);
}
