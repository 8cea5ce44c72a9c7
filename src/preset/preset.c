#include "preset/preset.h"

#include "base/version.h"
#include "preset/main_keys.h"
#include "preset/record.h"

#include <math.h>

/* The keys that are not a model's. Only a stroke may have the first STROKE_KEYS, and only a layer
 * the next LAYER_KEYS. */
/* clang-format off */
static const char *const member_keys[] = {
    "damps", "action", "over", "release", "on",
    "preset", "name", "delay", "follows_pitch",
    "stroke", "strokes",
    "version", "model", "extends", "description", "source", "gesture", "tags", "main",
    "licence", "credit", "prefer", "$schema", "layers", nullptr};
/* clang-format on */

enum { STROKE_KEYS = 5, LAYER_KEYS = 4 };

static const char *const *keys_of(const PresetMembers *members) {
    static const char *const of_a_stroke[] = {
        "damps",       "action", "over",    "release", "on",      "stroke", "model",
        "description", "source", "extends", "layers",  "licence", "credit", nullptr};
    return members->place == AS_STROKE
               ? of_a_stroke
               : member_keys + STROKE_KEYS + (members->place == AS_LAYER ? 0 : LAYER_KEYS);
}

static bool take_members(PresetMembers *members, Arena *arena, Report *report) {
    Json for_editors = {}, key, value;
    /* clang-format off */
    Json *slots[] = {
        &members->damps, &members->action, &members->over, &members->release, &members->on,
        &members->extends, &members->name, &members->delay, &members->follows_pitch,
        &members->stroke, &members->strokes,
        &members->version, &members->model, &members->extends, &members->description,
        &members->source, &members->gesture, &members->tags, &members->main,
        &members->licence, &members->credit, &members->prefer, &for_editors, &members->layers};
    /* clang-format on */
    bool ok = true;
    for (JsonWalk walk = json_walk(members->whole); json_next(&walk, &key, &value);) {
        Word name;
        if (!json_word(key, arena, &name, report))
            return false;
        if (text_index(name.text, keys_of(members)) < 0)
            continue;
        Json *slot = slots[text_index(name.text, member_keys)];
        if (slot->kind != JSON_NULL)
            ok = report_twice(report, name);
        else
            *slot = value;
    }
    Word version;
    return ok && (members->version.kind == JSON_NULL ||
                  (json_word(members->version, arena, &version, report) &&
                   version_check(version, "preset", PRESET_VERSION, report)));
}

bool preset_parse(const Source *source, Arena *arena, PresetMembers *members, Report *report) {
    *members = (PresetMembers){};
    return json_parse_source(source, &members->whole, report) &&
           json_expect(members->whole, JSON_OBJECT, "a preset", report) &&
           take_members(members, arena, report);
}

bool preset_parse_part(Json object, enum PresetPlace place, Arena *arena, PresetMembers *members,
                       Report *report) {
    *members = (PresetMembers){.whole = object, .place = place};
    return json_expect(object, JSON_OBJECT, place == AS_LAYER ? "a layer" : "a stroke", report) &&
           take_members(members, arena, report);
}

bool preset_check_name(Word word, const char *what, const char *example, Report *report) {
    bool is_word = word.text.length > 0 && !is_digit(word.text.start[0]);
    for (size_t i = 0; i < word.text.length; i++) {
        char c = lower_case(word.text.start[i]);
        is_word &= (c >= 'a' && c <= 'z') || is_digit(c) || c == '_' || (c == '-' && i > 0);
    }
    return is_word ||
           report_error(report, word.place,
                        "%s's name starts with a letter, and has only letters, digits, `-` "
                        "and `_`; write one such as `%s`",
                        what, example);
}

bool preset_read_name(Json value, const char *what, const char *example, const PresetReader *reader,
                      const char **name) {
    Word word;
    return json_word(value, reader->arena, &word, reader->report) &&
           preset_check_name(word, what, example, reader->report) &&
           ((*name = arena_string(reader->arena, word.text)) || report_no_memory(reader->report));
}

bool preset_read_number(const Param *param, Json value, const PresetReader *reader,
                        double *number) {
    Word word;
    *number = param->fallback;
    return value.kind == JSON_NULL || (json_word(value, reader->arena, &word, reader->report) &&
                                       param_read_number(param, word, number, reader->report));
}

static const Model *find_model(const PresetMembers *members, const Preset *parent, Arena *arena,
                               Report *report) {
    if (members->model.kind == JSON_NULL) {
        if (!parent)
            report_error(report, members->whole.place, "%s",
                         members->place == AS_LAYER
                             ? "a layer needs a `preset`, or a `model` and its parameters"
                             : "a preset needs a `model`, or another preset that it `extends`");
        return parent ? parent->instrument.model : nullptr;
    }
    Word name;
    if (!json_word(members->model, arena, &name, report))
        return nullptr;
    Hint hint = hint_for(name.text);
    for (const Model *const *model = models; *model; model++) {
        hint_offer(&hint, (*model)->name);
        if (!text_is(name.text, (*model)->name))
            continue;
        if (!parent)
            return *model;
        if (strcmp(parent->instrument.model->name, (*model)->name) == 0)
            return parent->instrument.model;
        report_error(report, name.place, "`%s` has the model `%s`; leave `model` out to extend it",
                     parent->name, parent->instrument.model->name);
        return nullptr;
    }
    report_error(report, name.place, "unknown model `%.*s`; %s", TEXT_ARG(name.text),
                 hint_sentence(&hint));
    return nullptr;
}

static bool read_prose(Json value, Arena *arena, const char **prose, Report *report) {
    Word word;
    if (value.kind == JSON_NULL)
        return true;
    if (!json_word(value, arena, &word, report))
        return false;
    *prose = arena_string(arena, word.text);
    return *prose || report_no_memory(report);
}

static bool read_tags(Json array, Arena *arena, Preset *preset, Report *report) {
    if (array.kind == JSON_NULL)
        return true;
    if (!json_expect(array, JSON_ARRAY, "`tags`", report))
        return false;
    const char **tags = arena_alloc(arena, (json_count(array) + 1) * sizeof *tags);
    if (!tags)
        return report_no_memory(report);
    preset->tags = tags;
    Json tag;
    for (JsonWalk walk = json_walk(array); json_next(&walk, nullptr, &tag);)
        if (!json_expect(tag, JSON_STRING, "a tag", report) ||
            !read_prose(tag, arena, tags++, report))
            return false;
    return true;
}

static bool read_values(RecordReader *reader, const PresetMembers *members) {
    Json whole = members->whole;
    bool ok = true;
    Json key, value;
    for (JsonWalk walk = json_walk(whole); json_next(&walk, &key, &value);) {
        Word name;
        ok &= json_word(key, reader->arena, &name, reader->report) &&
              (text_index(name.text, keys_of(members)) >= 0 ||
               record_read_member(reader, name, value, keys_of(members)));
    }
    return ok && record_finish(reader, whole.place);
}

bool preset_complete(Preset *preset, Place place, Arena *arena, Report *report) {
    const Model *model = preset->instrument.model;
    RecordReader copy = {&model->schema, &preset->instrument.record, arena, report};
    if (!record_start(&copy, &preset->stated))
        return false;
    if (!preset->instrument.stated)
        preset->instrument.stated = copy.given_params;
    preset->instrument.is_pitched =
        model->is_pitched ||
        (model->pitched_param > 0 && copy.record->values[model->pitched_param] > 0);
    const char *problem = model->complete ? model->complete(copy.record) : nullptr;
    if (problem)
        return report_error(report, place, "%s", problem);
    preset->instrument.states_pitch = !isnan(preset->stated.values[PARAM_FREQUENCY]);
    return !model->own_pitch ||
           (instrument_check(&preset->instrument, copy.record->values, place, report) &&
            instrument_find_pitch(&preset->instrument, copy.record->values, report));
}

bool preset_read_heading(const PresetMembers *members, const Preset *parent, Arena *arena,
                         Preset *preset, Report *report) {
    const Model *model = find_model(members, parent, arena, report);
    if (!model)
        return false;
    preset->instrument.model = model;
    preset->description = parent ? parent->description : "";
    preset->source = parent ? parent->source : "";
    preset->gesture =
        parent && members->gesture.kind == JSON_NULL ? parent->gesture : members->gesture;
    preset->has_own_gesture =
        members->gesture.kind != JSON_NULL || (parent && parent->has_own_gesture);
    static const char *const no_tags[] = {nullptr};
    preset->tags = parent ? parent->tags : no_tags;
    preset->main = parent ? parent->main : nullptr;
    preset->rights = parent ? parent->rights : (Rights){};
    preset->depth = parent ? parent->depth + 1 : 0;
    return read_prose(members->description, arena, &preset->description, report) &&
           read_prose(members->source, arena, &preset->source, report) &&
           read_prose(members->prefer, arena, &preset->prefer, report) &&
           rights_read(members->licence, members->credit,
                       (Credit){members->place != AS_FILE ? nullptr : preset->name,
                                .text = members->source.kind != JSON_NULL ? preset->source : ""},
                       arena, &preset->rights, report) &&
           read_tags(members->tags, arena, preset, report);
}

/* New layers bring new parameters, so only those of every voice are inherited. */
static bool start_with_layers(const PresetMembers *members, const Preset *parent, Preset *preset,
                              RecordReader *values) {
    if (!record_start(values, nullptr))
        return false;
    for (size_t i = 0; parent && i < PARAM_FREQUENCY; i++)
        if ((preset->instrument.stated[i] = parent->instrument.stated[i]))
            preset->stated.values[i] = parent->stated.values[i];
    if (members->gesture.kind == JSON_NULL && !(parent && parent->has_own_gesture))
        preset->gesture = preset->layers[0].gesture;
    return true;
}

static bool start_without_layers(const Preset *parent, Preset *preset, RecordReader *values) {
    preset->layers = parent ? parent->layers : nullptr;
    if (parent)
        memcpy(preset->instrument.stated, parent->instrument.stated,
               values->schema->param_count * sizeof(bool));
    return record_start(values, parent ? &parent->stated : nullptr);
}

bool preset_read_values(const PresetMembers *members, const Preset *parent,
                        const PresetReader *reader, Preset *preset) {
    preset->instrument.mode_cache = reader->mode_cache;
    preset->instrument.clips = &reader->clip_cache->clips;
    RecordReader values = {&preset->instrument.model->schema, &preset->stated, reader->arena,
                           reader->report, reader->clip_cache};
    size_t count = values.schema->param_count;
    if (!(preset->instrument.stated = arena_alloc(reader->arena, count * sizeof(bool))))
        return report_no_memory(reader->report);
    bool has_started = members->layers.kind != JSON_NULL
                           ? start_with_layers(members, parent, preset, &values)
                           : start_without_layers(parent, preset, &values);
    if (!has_started || !read_values(&values, members) ||
        !main_keys_read(members->main, reader->arena, preset, reader->report))
        return false;
    preset->given = values.given_params;
    for (size_t i = 0; i < count; i++)
        preset->instrument.stated[i] |= values.given_params[i];
    return preset_complete(preset, members->whole.place, reader->arena, reader->report);
}
