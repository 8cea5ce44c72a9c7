#include "preset/preset.h"

#include "base/version.h"
#include "preset/record.h"

static const char *const outline_keys[] = {"version", "model", "extends", "description", "source",
                                           "gesture", "tags",  "$schema", NULL};

bool preset_outline(const Source *source, Arena *arena, PresetOutline *outline, Report *report) {
    *outline = (PresetOutline){0};
    if (!json_parse_source(source, &outline->whole, report) ||
        !json_expect(outline->whole, JSON_OBJECT, "a preset", report))
        return false;
    Json for_editors = {0}, key, value;
    Json *slots[] = {&outline->version, &outline->model,   &outline->extends, &outline->description,
                     &outline->source,  &outline->gesture, &outline->tags,    &for_editors};
    bool ok = true;
    for (JsonWalk walk = json_walk(outline->whole); json_next(&walk, &key, &value);) {
        Word name;
        if (!json_word(key, arena, &name, report))
            return false;
        int index = text_index(name.text, outline_keys);
        if (index >= 0 && slots[index]->kind != JSON_NULL)
            ok = report_twice(report, name);
        else if (index >= 0)
            *slots[index] = value;
    }
    Word version;
    return ok && (outline->version.kind == JSON_NULL ||
                  (json_word(outline->version, arena, &version, report) &&
                   version_check(version, "preset", PRESET_VERSION, report)));
}

static const Model *find_model(const PresetOutline *outline, const Preset *parent, Arena *arena,
                               Report *report) {
    if (outline->model.kind == JSON_NULL) {
        if (!parent)
            report_error(report, outline->whole.place,
                         "a preset needs a `model`, or another preset that it `extends`");
        return parent ? parent->instrument.model : NULL;
    }
    Word name;
    if (!json_word(outline->model, arena, &name, report))
        return NULL;
    Hint hint = hint_for(name.text);
    for (const Model *const *model = models; *model; model++) {
        hint_offer(&hint, (*model)->name);
        if (!text_is(name.text, (*model)->name))
            continue;
        if (!parent || parent->instrument.model == *model)
            return *model;
        report_error(report, name.place, "`%s` has the model `%s`; leave `model` out to extend it",
                     parent->name, parent->instrument.model->name);
        return NULL;
    }
    report_error(report, name.place, "unknown model `%.*s`; %s", TEXT_ARG(name.text),
                 hint_sentence(&hint));
    return NULL;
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
    for (JsonWalk walk = json_walk(array); json_next(&walk, NULL, &tag);)
        if (!json_expect(tag, JSON_STRING, "a tag", report) ||
            !read_prose(tag, arena, tags++, report))
            return false;
    return true;
}

static bool read_values(RecordReader *reader, Json whole) {
    bool ok = true;
    Json key, value;
    for (JsonWalk walk = json_walk(whole); json_next(&walk, &key, &value);) {
        Word name;
        ok &= json_word(key, reader->arena, &name, reader->report) &&
              (text_index(name.text, outline_keys) >= 0 ||
               record_read_member(reader, name, value, outline_keys));
    }
    return ok && record_finish(reader, whole.place);
}

bool preset_complete(Preset *preset, Place place, Arena *arena, Report *report) {
    const Model *model = preset->instrument.model;
    RecordReader copy = {&model->schema, &preset->instrument.record, arena, report};
    if (!record_start(&copy, &preset->stated))
        return false;
    preset->instrument.is_pitched =
        model->is_pitched ||
        (model->pitched_param > 0 && copy.record->values[model->pitched_param] > 0);
    const char *problem = model->complete ? model->complete(copy.record) : NULL;
    return !problem || report_error(report, place, "%s", problem);
}

bool preset_read_heading(const PresetOutline *outline, const Preset *parent, Arena *arena,
                         Preset *preset, Report *report) {
    const Model *model = find_model(outline, parent, arena, report);
    if (!model)
        return false;
    preset->instrument.model = model;
    preset->description = parent ? parent->description : "";
    preset->source = parent ? parent->source : "";
    preset->gesture =
        parent && outline->gesture.kind == JSON_NULL ? parent->gesture : outline->gesture;
    static const char *const no_tags[] = {NULL};
    preset->tags = parent ? parent->tags : no_tags;
    preset->depth = parent ? parent->depth + 1 : 0;
    return read_prose(outline->description, arena, &preset->description, report) &&
           read_prose(outline->source, arena, &preset->source, report) &&
           read_tags(outline->tags, arena, preset, report);
}

bool preset_read_values(const PresetOutline *outline, const Preset *parent, Arena *arena,
                        ClipCache *clip_cache, Preset *preset, Report *report) {
    preset->instrument.clips = &clip_cache->clips;
    RecordReader reader = {&preset->instrument.model->schema, &preset->stated, arena, report,
                           clip_cache};
    return record_start(&reader, parent ? &parent->stated : NULL) &&
           read_values(&reader, outline->whole) &&
           preset_complete(preset, outline->whole.place, arena, report);
}
