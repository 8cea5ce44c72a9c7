#include "preset/stroke_list.h"

#include "base/os/memory.h"
#include "model/layers/layers.h"
#include "preset/builtin.h"
#include "preset/layer_list.h"

#include <stdio.h>

static const double usual_flow_seconds = 1;

typedef struct {
    NamedStroke stroke;
    Json object;
    const Preset *owner;
    Preset preset;
    const char *description;
    bool is_being_read;
} Entry;

static Entry *entry_of(NamedStroke *stroke) {
    return (Entry *)stroke;
}

const char *stroke_description(const NamedStroke *stroke) {
    const char *description = ((const Entry *)stroke)->description;
    return description ? description : "";
}

/* What follows the last hyphen, as `conga` does in `hand-conga`. */
static const char *last_word(const char *name) {
    const char *hyphen = strrchr(name, '-');
    return hyphen ? hyphen + 1 : name;
}

/* A built-in preset that has this stroke, and is named for the same thing; or nullptr. */
static const char *namesake_with(const Preset *preset, Text stroke) {
    char member[80];
    int length = snprintf(member, sizeof member, "\"%.*s\": {", TEXT_ARG(stroke));
    for (size_t i = 0; (size_t)length < sizeof member && i < builtin_preset_count; i++) {
        const BuiltinPreset *other = &builtin_presets[i];
        if (strstr(preset->name, last_word(other->name)) &&
            memory_find(other->json, other->length, member, (size_t)length))
            return other->name;
    }
    return nullptr;
}

bool stroke_list_is_recent(const Preset *preset) {
    const Instrument *instrument = &preset->instrument;
    for (size_t i = 0; i < instrument->stroke_count; i++) {
        const Preset *owner = entry_of(instrument->strokes[i])->owner;
        if (owner->path || (strncmp(owner->name, "hand-", strlen("hand-")) != 0 &&
                            strncmp(owner->name, "step-", strlen("step-")) != 0))
            return true;
    }
    return false;
}

size_t stroke_list_find(const Preset *preset, Word name, Report *report) {
    const Instrument *instrument = &preset->instrument;
    size_t number = stroke_number(instrument, name.text);
    if (number != NO_STROKE)
        return number;
    Hint hint = hint_for(name.text);
    for (size_t i = 0; i < instrument->stroke_count; i++)
        hint_offer(&hint, instrument->strokes[i]->name);
    const char *other = instrument->stroke_count == 0 ? namesake_with(preset, name.text) : nullptr;
    if (other)
        report_error(report, name.place, "unknown stroke `%.*s`; `%s` has none, but `%s` has it",
                     TEXT_ARG(name.text), preset->name, other);
    else if (instrument->stroke_count == 0)
        report_error(report, name.place, "unknown stroke `%.*s`; `%s` has none, so leave it out",
                     TEXT_ARG(name.text), preset->name);
    else
        report_error(report, name.place, "unknown stroke `%.*s`; `%s` has: %s%s",
                     TEXT_ARG(name.text), preset->name, hint.list, hint.list_is_cut ? ", ..." : "");
    return NO_STROKE;
}

/* nullptr after an error. */
static NamedStroke *find(const Preset *preset, Json name, const PresetReader *reader) {
    Word word;
    size_t number = json_word(name, reader->arena, &word, reader->report)
                        ? stroke_list_find(preset, word, reader->report)
                        : NO_STROKE;
    return number == NO_STROKE ? nullptr : preset->instrument.strokes[number - 1];
}

static bool pick(Json name, const PresetReader *reader, const Preset **preset,
                 const NamedStroke **picked) {
    if (name.kind == JSON_NULL)
        return true;
    if (!*preset)
        return report_error(reader->report, name.place,
                            "`stroke` picks one of another preset's; name that preset too");
    NamedStroke *stroke = find(*preset, name, reader);
    if (stroke && entry_of(stroke)->is_being_read)
        return report_error(reader->report, name.place,
                            "`%s` comes round to starting from itself; leave `stroke` out",
                            stroke->name);
    if (!stroke || !stroke_list_load(stroke, reader))
        return false;
    *preset = stroke->instrument ? &entry_of(stroke)->preset : *preset;
    *picked = stroke;
    return true;
}

bool stroke_list_pick(Json name, const PresetReader *reader, const Preset **preset) {
    const NamedStroke *stroke = nullptr;
    return pick(name, reader, preset, &stroke) &&
           (!stroke || stroke->action == ACTION_STRIKE ||
            report_error(reader->report, name.place,
                         "`%s` is no plain strike, so only a stroke can start from it; "
                         "put this among a preset's `strokes`",
                         stroke->name));
}

/* It is the preset that the stroke extends, or else its owner unless it names a model. */
static bool find_parent(const Entry *entry, const PresetMembers *members,
                        const PresetReader *reader, const Preset **parent,
                        const NamedStroke **picked) {
    Word name;
    *parent = entry->owner;
    if (members->extends.kind != JSON_NULL) {
        if (reader->nesting >= LIMIT_LAYER_DEPTH)
            return report_error(reader->report, members->extends.place,
                                "`strokes` goes deeper than the limit of %d presets",
                                LIMIT_LAYER_DEPTH);
        if (!json_word(members->extends, reader->arena, &name, reader->report) ||
            !(*parent = reader->find(reader->finder, name, reader->nesting + 1, reader->report)))
            return false;
    } else if (members->model.kind != JSON_NULL) {
        *parent = nullptr;
    }
    return pick(members->stroke, reader, parent, picked);
}

static bool changes_nothing(const Entry *entry, const Preset *parent) {
    const Instrument *own = &entry->preset.instrument, *usual = &entry->owner->instrument;
    bool is_same = parent == entry->owner && own->model == usual->model &&
                   entry->stroke.action == ACTION_STRIKE;
    for (size_t i = 0; is_same && i < own->model->schema.param_count; i++)
        is_same = !entry->preset.given[i];
    for (size_t i = 0; is_same && i < own->model->schema.list_count; i++)
        is_same = own->record.lists[i].rows == usual->record.lists[i].rows &&
                  own->record.lists[i].numbers == usual->record.lists[i].numbers;
    return is_same;
}

static bool join_keys(Entry *entry, const PresetReader *reader) {
    const Schema *usual = &entry->owner->instrument.model->schema;
    const Schema *own = &entry->preset.instrument.model->schema;
    uint16_t *reached = arena_alloc(reader->arena, usual->param_count * sizeof *reached);
    if (!reached)
        return report_no_memory(reader->report);
    for (size_t i = 0; i < usual->param_count; i++) {
        const Param *param = &usual->params[i];
        int found = own == usual ? (int)i : schema_find(own, text_of(param->name));
        bool is_reached = found >= 0 && is_same_kind(param, &own->params[found]) &&
                          is_same_sense(param, &own->params[found]);
        reached[i] = is_reached ? (uint16_t)found : NOT_REACHED;
    }
    entry->stroke.reached = reached;
    entry->stroke.instrument = &entry->preset.instrument;
    return true;
}

static bool read_action(Entry *entry, Json value, const PresetReader *reader) {
    const Instrument *instrument = &entry->preset.instrument;
    const Model *model = instrument->model;
    Word word = {};
    double action = ACTION_SET;
    if (value.kind != JSON_NULL && !json_word(value, reader->arena, &word, reader->report))
        return false;
    bool flows = text_is(word.text, "flow");
    if (!flows && !preset_read_number(&stroke_action_param, value, reader, &action))
        return false;
    entry->stroke.action = (Action)action;
    bool is_taken = flows ? model->flow_param > 0 && !instrument->is_pitched
                          : is_gesture((Action)action) && model_takes(model, (Action)action);
    return is_taken || value.kind == JSON_NULL ||
           report_error(reader->report, value.place,
                        "this stroke has no such gesture; use one such as `%s`",
                        action_names[model_plainest_gesture(model)]);
}

/* It is played as the stroke that it starts from, if any, unless it names an `action`. */
static bool read_manner(Entry *entry, const PresetMembers *members, const NamedStroke *picked,
                        const PresetReader *reader) {
    NamedStroke *stroke = &entry->stroke;
    if (!preset_read_number(&stroke_damps_param, members->damps, reader, &stroke->damp_seconds) ||
        !read_action(entry, members->action, reader) ||
        !preset_read_number(&stroke_over_param, members->over, reader, &stroke->over_seconds) ||
        !preset_read_number(&stroke_release_param, members->release, reader,
                            &stroke->release_seconds))
        return false;
    double usual_seconds = stroke->action == ACTION_SET      ? usual_flow_seconds
                           : stroke->action == ACTION_BREATH ? PLAIN_BREATH_SECONDS
                                                             : action_seconds[stroke->action];
    if (picked && members->action.kind == JSON_NULL) {
        stroke->action = picked->action;
        usual_seconds = picked->over_seconds;
        if (members->release.kind == JSON_NULL)
            stroke->release_seconds = picked->release_seconds;
    }
    if (members->release.kind != JSON_NULL && stroke->action != ACTION_SET)
        return report_error(reader->report, members->release.place,
                            "`release` needs the `action` to be `flow`; other gestures ring on");
    if (members->over.kind == JSON_NULL)
        stroke->over_seconds = usual_seconds;
    return members->over.kind == JSON_NULL || usual_seconds > 0 ||
           report_error(reader->report, members->over.place,
                        "`over` needs an `action` that takes time, such as `scrape`");
}

static bool read_stand_ins(Entry *entry, Json object, const PresetReader *reader) {
    if (object.kind == JSON_NULL)
        return true;
    if (!json_expect(object, JSON_OBJECT, "`on`", reader->report))
        return false;
    Json key, name;
    for (JsonWalk walk = json_walk(object); json_next(&walk, &key, &name);) {
        double action;
        if (!preset_read_number(&stroke_action_param, key, reader, &action))
            return false;
        if (!is_gesture((Action)action) || (Action)action == ACTION_STRIKE)
            return report_error(reader->report, key.place,
                                "`on` takes the gestures other than `strike`, such as `scrape`");
        NamedStroke *other = find(entry->owner, name, reader);
        if (!other || !stroke_list_load(other, reader))
            return false;
        entry->stroke.stand_ins[(size_t)action] = other->name;
    }
    return true;
}

static bool read_sound(Entry *entry, const PresetMembers *members, const PresetReader *reader) {
    Preset *preset = &entry->preset;
    const Preset *parent;
    const NamedStroke *picked = nullptr;
    preset->name = entry->owner->name;
    preset->path = entry->owner->path;
    entry->stroke.usual = &entry->owner->instrument;
    if (!find_parent(entry, members, reader, &parent, &picked) ||
        !preset_read_heading(members, parent, reader->arena, preset, reader->report) ||
        !layer_list_read(members, reader, preset) ||
        !preset_read_values(members, parent, reader, preset) ||
        !read_manner(entry, members, picked, reader))
        return false;
    if (preset->given[PARAM_BODY])
        return report_error(reader->report, members->whole.place,
                            "all strokes have one `body`; give it to the whole preset");
    entry->description = members->description.kind != JSON_NULL ? preset->description : nullptr;
    return changes_nothing(entry, parent) || join_keys(entry, reader);
}

bool stroke_list_load(NamedStroke *stroke, const PresetReader *reader) {
    Entry *entry = entry_of(stroke);
    PresetMembers members;
    if (stroke->is_read || entry->is_being_read)
        return true;
    entry->is_being_read = true;
    stroke->is_read =
        preset_parse_part(entry->object, AS_STROKE, reader->arena, &members, reader->report) &&
        read_sound(entry, &members, reader);
    entry->is_being_read = false;
    return stroke->is_read && read_stand_ins(entry, members.on, reader);
}

/* A preset with other tables or layers is another instrument, which those strokes do not suit. */
static bool inherits(const Preset *parent, const Preset *preset) {
    const Instrument *own = &preset->instrument;
    return parent && own->model == parent->instrument.model &&
           own->record.lists[0].rows == parent->instrument.record.lists[0].rows;
}

static bool add_entry(Json key, Json object, const PresetReader *reader, NamedStroke **strokes,
                      Preset *preset) {
    Instrument *instrument = &preset->instrument;
    Entry *entry = arena_alloc(reader->arena, sizeof *entry);
    if (!entry)
        return report_no_memory(reader->report);
    *entry = (Entry){.object = object, .owner = preset};
    if (!preset_read_name(key, "a stroke", "muted", reader, &entry->stroke.name))
        return false;
    Word name = {text_of(entry->stroke.name), key.place};
    size_t number = stroke_number(instrument, name.text);
    if (number != NO_STROKE && entry_of(strokes[number - 1])->owner == preset)
        return report_twice(reader->report, name);
    if (number == NO_STROKE && instrument->stroke_count == LIMIT_STROKES)
        return report_error(reader->report, key.place,
                            "this goes past the limit of %d strokes; use fewer", LIMIT_STROKES);
    strokes[number == NO_STROKE ? instrument->stroke_count++ : number - 1] = &entry->stroke;
    return true;
}

bool stroke_list_name(const PresetMembers *members, const PresetReader *reader, Preset *preset) {
    Instrument *instrument = &preset->instrument;
    if (members->strokes.kind == JSON_NULL)
        return true;
    if (!json_expect(members->strokes, JSON_OBJECT, "`strokes`", reader->report))
        return false;
    NamedStroke **strokes = arena_alloc(reader->arena, LIMIT_STROKES * sizeof *strokes);
    if (!strokes)
        return report_no_memory(reader->report);
    for (size_t i = 0; i < instrument->stroke_count; i++)
        strokes[i] = instrument->strokes[i];
    instrument->strokes = strokes;
    Json key, object;
    for (JsonWalk walk = json_walk(members->strokes); json_next(&walk, &key, &object);)
        if (!add_entry(key, object, reader, strokes, preset))
            return false;
    return true;
}

bool stroke_list_read(const PresetMembers *members, const Preset *parent,
                      const PresetReader *reader, Preset *preset) {
    Instrument *instrument = &preset->instrument;
    if (inherits(parent, preset)) {
        instrument->strokes = parent->instrument.strokes;
        instrument->stroke_count = parent->instrument.stroke_count;
    }
    if (!stroke_list_name(members, reader, preset))
        return false;
    NamedStroke *const *strokes = instrument->strokes;
    for (size_t i = 0; i < instrument->stroke_count && (i == 0 || preset->path); i++)
        if (entry_of(strokes[i])->owner == preset &&
            !(stroke_list_load(strokes[i], reader) &&
              rights_inherit(&preset->rights, &entry_of(strokes[i])->preset.rights, reader->arena,
                             reader->report)))
            return false;
    return true;
}
