#include "preset/layer_list.h"

#include "model/layers/layers.h"
#include "preset/stroke_list.h"

static bool too_deep(Place place, Report *report) {
    return report_error(report, place, "`layers` goes deeper than the limit of %d presets",
                        LIMIT_LAYER_DEPTH);
}

static bool too_many(Place place, Report *report) {
    return report_error(
        report, place,
        "this goes past the limit of %d layers, counting those inside layers; use fewer",
        LIMIT_LAYERS);
}

static bool read_layer(Json object, const PresetReader *reader, Preset *preset, Layer *layer) {
    PresetMembers members;
    if (!preset_parse_part(object, AS_LAYER, reader->arena, &members, reader->report))
        return false;
    const Preset *named = nullptr;
    if (members.extends.kind != JSON_NULL) {
        Word name;
        if (!json_word(members.extends, reader->arena, &name, reader->report) ||
            !(named = reader->find(reader->finder, name, reader->nesting, reader->report)))
            return false;
        preset->name = named->name;
        preset->path = named->path;
    }
    if (members.strokes.kind != JSON_NULL)
        return report_error(reader->report, members.strokes.place,
                            "a layer has no `strokes`; give them to the whole preset");
    double follows_pitch;
    if (!stroke_list_pick(members.stroke, reader, &named) ||
        (members.name.kind != JSON_NULL &&
         !preset_read_name(members.name, "a layer", "wires", reader, &layer->name)) ||
        !preset_read_number(&layer_delay_param, members.delay, reader, &layer->delay_seconds) ||
        !preset_read_number(&layer_follows_pitch_param, members.follows_pitch, reader,
                            &follows_pitch))
        return false;
    layer->follows_pitch = (FollowsPitch)follows_pitch;
    layer->instrument = &preset->instrument;
    return preset_read_heading(&members, named, reader->arena, preset, reader->report) &&
           layer_list_read(&members, reader, preset) &&
           preset_read_values(&members, named, reader, preset);
}

static bool read_layers(Json array, const PresetReader *reader, Preset *preset) {
    Report *report = reader->report;
    if (!json_expect(array, JSON_ARRAY, "layers", report))
        return false;
    size_t count = json_count(array), total = 0;
    if (count == 0)
        return report_error(report, array.place,
                            "layers is empty; add one, such as {\"preset\": \"claves\"}");
    if (count > LIMIT_LAYERS)
        return too_many(array.place, report);
    if (reader->nesting >= LIMIT_LAYER_DEPTH)
        return too_deep(array.place, report);
    Preset *presets = arena_alloc(reader->arena, count * sizeof *presets);
    Layer *layers = arena_alloc(reader->arena, count * sizeof *layers);
    if (!presets || !layers)
        return report_no_memory(report);
    PresetReader inner = *reader;
    inner.nesting++;
    Json object;
    JsonWalk walk = json_walk(array);
    for (size_t i = 0; json_next(&walk, nullptr, &object); i++) {
        if (!read_layer(object, &inner, &presets[i], &layers[i]) ||
            !rights_inherit(&preset->rights, &presets[i].rights, reader->arena, report))
            return false;
        const Model *model = presets[i].instrument.model;
        total += 1 + model_layer_total(model);
        if (model->layers && model->layers->depth >= LIMIT_LAYER_DEPTH)
            return too_deep(object.place, report);
        if (total > LIMIT_LAYERS)
            return too_many(object.place, report);
    }
    preset->layers = presets;
    preset->instrument.model = layers_join(layers, count, reader->arena);
    return preset->instrument.model || report_no_memory(report);
}

bool layer_list_read(const PresetMembers *members, const PresetReader *reader, Preset *preset) {
    const Model *model = preset->instrument.model;
    if (members->layers.kind == JSON_NULL)
        return model != &layers_model || report_error(reader->report, members->whole.place,
                                                      "`layers` is missing here; add that list");
    if (model != &layers_model && !model->layers)
        return report_error(
            reader->report, members->layers.place,
            "the %s model has no layers; make this preset a layer of one whose `model` is `layers`",
            model->name);
    return read_layers(members->layers, reader, preset);
}
