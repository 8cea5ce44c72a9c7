#include "cli/describe.h"

#include "model/layers/layers.h"
#include "preset/main_keys.h"
#include "preset/stroke_list.h"

#include <math.h>
#include <stdio.h>

enum { SHOWN_NUMBERS = 6 };

static Text gesture_text(const Preset *preset) {
    Json gesture = preset->gesture;
    if (gesture.kind == JSON_NULL)
        return text_of("null");
    return (Text){gesture.place.source->text.start + gesture.place.offset,
                  gesture.end - gesture.place.offset};
}

/* nullptr for a number. Only an instrument's own parameters name files. */
static const char *word_of(const Instrument *instrument, const Param *param, double value) {
    if (!param_is_word(param, value))
        return nullptr;
    if (value == OTHERWISE)
        return param->choices[0];
    const Clip *clip = instrument ? instrument_clip(instrument, value) : nullptr;
    return clip ? clip->path : param->choices[(size_t)value];
}

static void spell_value(char *out, size_t size, const Instrument *instrument, const Param *param,
                        double value) {
    const char *unit = measure_unit(param->measure);
    if (param_is_word(param, value))
        snprintf(out, size, "%s", word_of(instrument, param, value));
    else
        snprintf(out, size, "%g%s%s", value, *unit ? " " : "", unit);
}

static void spell_range(char *out, size_t size, const Param *param) {
    int used =
        param_is_word(param, 0) ? 0 : snprintf(out, size, "%g to %g", param->least, param->most);
    for (size_t i = 0; param->choices && param->choices[i] && (size_t)used < size; i++)
        used +=
            snprintf(out + used, size - (size_t)used, "%s%s", used ? "|" : "", param->choices[i]);
    if (param->flags & PARAM_SOUND && (size_t)used < size)
        snprintf(out + used, size - (size_t)used, "|FILE");
}

/* Its length and its first few numbers. */
static void table_as_text(StringBuilder *builder, const Param *param, List list, int indent) {
    const char *unit = measure_unit(param->measure);
    builder_printf(builder, "%*s%zu number%s (%g to %g%s%s):", indent, "", list.count,
                   list.count == 1 ? "" : "s", param->least, param->most, *unit ? " " : "", unit);
    for (size_t i = 0; i < smaller(list.count, SHOWN_NUMBERS); i++)
        builder_printf(builder, " %g", list.numbers[i]);
    builder_printf(builder, "%s\n", list.count > SHOWN_NUMBERS ? " ..." : "");
}

static void lists_as_text(StringBuilder *builder, const Schema *schema, const Record *record,
                          int indent) {
    for (size_t l = 0; l < schema->list_count; l++) {
        const ListParam *list = &schema->lists[l];
        if (record->lists[l].count > 0 && indent == 0)
            builder_printf(builder, "\n%s: %s\n", list->name, list->meaning);
        if (list->is_plain && record->lists[l].count > 0) {
            if (indent > 0)
                builder_printf(builder, "%*s%s:", indent + 2, "", list->name);
            table_as_text(builder, list->row->params, record->lists[l], indent > 0 ? 1 : 2);
        }
        for (size_t r = 0; !list->is_plain && r < record->lists[l].count; r++) {
            const Record *row = &record->lists[l].rows[r];
            builder_printf(builder, "%*s%zu.", indent + 2, "", r + 1);
            for (size_t i = 0; i < list->row->param_count; i++) {
                char value[64];
                if (isnan(row->values[i]))
                    continue;
                spell_value(value, sizeof value, nullptr, &list->row->params[i], row->values[i]);
                builder_printf(builder, "  %s %s", list->row->params[i].name, value);
            }
            builder_printf(builder, "\n");
            lists_as_text(builder, list->row, row, indent + 3);
        }
    }
}

static void layers_as_text(StringBuilder *builder, const Preset *preset, int indent) {
    const Layers *layers = preset->instrument.model->layers;
    for (size_t l = 0; layers && l < layers->count; l++) {
        const Preset *own = &preset->layers[l];
        const Layer *layer = &layers->items[l];
        const Model *model = own->instrument.model;
        builder_printf(builder, "%*s%zu.  ", indent + 2, "", l + 1);
        builder_add_safe(builder, text_of(own->name ? own->name : "written out"));
        builder_printf(builder, " (%s)", model->name);
        if (layer->name)
            builder_printf(builder, "  name %s", layer->name);
        if (layer->delay_seconds > 0)
            builder_printf(builder, "  delay %g s", layer->delay_seconds);
        if (layer->follows_pitch != FOLLOWS_IF_PITCHED)
            builder_printf(builder, "  follows_pitch %s",
                           layer_follows_pitch_param.choices[layer->follows_pitch]);
        for (size_t i = 0; i < model->schema.param_count; i++) {
            char value[64];
            if (!own->given[i])
                continue;
            spell_value(value, sizeof value, &own->instrument, &model->schema.params[i],
                        own->instrument.record.values[i]);
            builder_printf(builder, "  %s ", model->schema.params[i].name);
            builder_add_safe(builder, text_of(value));
        }
        builder_printf(builder, "\n");
        layers_as_text(builder, own, indent + 3);
    }
}

static void add_line(StringBuilder *builder, const char *label, Text text) {
    builder_printf(builder, "%s", label);
    builder_add_safe(builder, text);
    builder_printf(builder, "\n");
}

static void param_as_text(StringBuilder *builder, const Instrument *instrument, size_t index) {
    const Param *param = &instrument->model->schema.params[index];
    char value[64], range[96];
    spell_value(value, sizeof value, instrument, param, instrument->record.values[index]);
    spell_range(range, sizeof range, param);
    builder_printf(builder, "%-16s %-14s %-16s %s%s\n", param->name, value, range, param->meaning,
                   param->flags & PARAM_FIXED ? " (not on events)" : "");
}

/* The keys of named layers are too many to list, unless the preset uses them. */
static bool is_listed(const Instrument *instrument, const MainKeys *main, size_t param) {
    return !(instrument->model->schema.params[param].flags & PARAM_NAMED) ||
           instrument->stated[param] || main_keys_have(main, param);
}

static bool is_under(const Instrument *instrument, const MainKeys *main, size_t param,
                     const char *group) {
    return is_listed(instrument, main, param) && !main_keys_have(main, param) &&
           strcmp(param_group(&instrument->model->schema.params[param]), group) == 0;
}

/* The main controls come first, and then each group where its first key is. */
static void params_as_text(StringBuilder *builder, const Preset *preset) {
    const Instrument *instrument = &preset->instrument;
    const Schema *schema = &instrument->model->schema;
    MainKeys main = main_keys_of(preset);
    for (size_t i = 0; i < main.count; i++)
        param_as_text(builder, instrument, main.params[i]);
    for (size_t start = 0; start < schema->param_count; start++) {
        const char *group = param_group(&schema->params[start]);
        size_t first = 0;
        while (first <= start && !is_under(instrument, &main, first, group))
            first++;
        if (first == start)
            builder_printf(builder, "\n[%s]\n", group);
        for (size_t i = start; first == start && i < schema->param_count; i++)
            if (is_under(instrument, &main, i, group))
                param_as_text(builder, instrument, i);
    }
}

static void strokes_as_text(StringBuilder *builder, const Instrument *instrument) {
    for (size_t i = 0; i < instrument->stroke_count; i++) {
        const NamedStroke *stroke = instrument->strokes[i];
        const char *description = stroke_description(stroke);
        builder_printf(builder, "%s%-*s", i ? "         " : "strokes: ", *description ? 11 : 0,
                       stroke->name);
        builder_printf(builder, "%s", *description ? " " : "");
        builder_add_safe(builder, text_of(description));
        builder_printf(builder, "%s\n",
                       stroke_is_sustained(instrument, i + 1) ? " (takes over=)" : "");
    }
}

void describe_as_text(StringBuilder *builder, const Preset *preset) {
    const Model *model = preset->instrument.model;
    builder_add_safe(builder, text_of(preset->name));
    add_line(builder, ": ", text_of(preset->description));
    builder_printf(builder, "model:   %s\nactions:", model->name);
    for (Action action = 0; action < ACTION_COUNT; action++)
        if (instrument_takes(&preset->instrument, action))
            builder_printf(builder, " %s", action_names[action]);
    builder_printf(builder, "\n");
    strokes_as_text(builder, &preset->instrument);
    for (const char *const *tag = preset->tags; *tag; tag++) {
        builder_printf(builder, "%s", tag == preset->tags ? "tags:    " : "");
        builder_add_safe(builder, text_of(*tag));
        builder_printf(builder, "%s", tag[1] ? " " : "\n");
    }
    if (preset->gesture.kind != JSON_NULL)
        add_line(builder, "gesture: ", gesture_text(preset));
    add_line(builder, "source:  ", text_of(preset->source));
    add_line(builder, "licence: ",
             text_of(preset->rights.licence ? preset->rights.licence : "asks nothing"));
    for (size_t i = 0; i < preset->rights.count; i++)
        add_line(builder, "credit:  ", text_of(preset->rights.credits[i].text));
    if (preset->prefer)
        add_line(builder, "prefer:  ", text_of(preset->prefer));
    builder_printf(builder, "\n%-16s %-14s %-16s %s\n", "parameter", "value", "range", "meaning");
    params_as_text(builder, preset);
    lists_as_text(builder, &model->schema, &preset->instrument.record, 0);
    if (model->layers)
        builder_printf(builder,
                       "\nlayers: what one gesture plays; NAME.KEY= reaches those of that name\n");
    layers_as_text(builder, preset, 0);
}

static void value_as_json(StringBuilder *builder, const Instrument *instrument, const Param *param,
                          double value) {
    if (param_is_word(param, value))
        builder_json_string(builder, word_of(instrument, param, value));
    else
        builder_number(builder, value);
}

static void list_as_json(StringBuilder *builder, const ListParam *spec, List list) {
    builder_printf(builder, "\"%s\": [", spec->name);
    for (size_t i = 0; spec->is_plain && i < list.count; i++) {
        builder_add(builder, text_of(i ? ", " : ""));
        builder_number(builder, list.numbers[i]);
    }
    for (size_t r = 0; !spec->is_plain && r < list.count; r++) {
        const char *separator = "";
        builder_printf(builder, "%s%c", r ? ", " : "", spec->has_array_rows ? '[' : '{');
        for (size_t i = 0; i < spec->row->param_count; i++) {
            if (isnan(list.rows[r].values[i]))
                continue;
            builder_printf(builder, "%s", separator);
            if (!spec->has_array_rows)
                builder_printf(builder, "\"%s\": ", spec->row->params[i].name);
            value_as_json(builder, nullptr, &spec->row->params[i], list.rows[r].values[i]);
            separator = ", ";
        }
        for (size_t l = 0; l < spec->row->list_count; l++) {
            builder_printf(builder, "%s", separator);
            list_as_json(builder, &spec->row->lists[l], list.rows[r].lists[l]);
            separator = ", ";
        }
        builder_printf(builder, spec->has_array_rows ? "]" : "}");
    }
    builder_printf(builder, "]");
}

static void param_as_json(StringBuilder *builder, const Instrument *instrument, const Param *param,
                          double value, bool is_main) {
    builder_printf(builder, "\n    \"%s\": {\"value\": ", param->name);
    value_as_json(builder, instrument, param, value);
    builder_printf(builder, ", \"unit\": \"%s\", ", param_unit(param));
    for (size_t i = 0; param->choices && param->choices[i]; i++)
        builder_printf(builder, "%s\"%s\"%s", i ? "" : "\"choices\": [", param->choices[i],
                       param->choices[i + 1] ? ", " : "], ");
    if (!param_is_word(param, 0))
        builder_printf(builder, "\"min\": %g, \"max\": %g, ", param->least, param->most);
    builder_printf(builder, "\"meaning\": ");
    builder_json_string(builder, param->meaning);
    builder_printf(builder, ", \"group\": \"%s\", \"main\": %s}", param_group(param),
                   is_main ? "true" : "false");
}

static void lists_as_json(StringBuilder *builder, const Preset *preset, const char *separator);

static void layer_as_json(StringBuilder *builder, const Preset *own, const Layer *layer) {
    const Schema *schema = &own->instrument.model->schema;
    builder_printf(builder, "{\"preset\": %s", own->name ? "" : "null");
    if (own->name)
        builder_json_string(builder, own->name);
    builder_printf(builder, ", \"model\": \"%s\", \"delay\": ", own->instrument.model->name);
    builder_number(builder, layer->delay_seconds);
    if (layer->name)
        builder_printf(builder, ", \"name\": \"%s\"", layer->name);
    if (layer->follows_pitch != FOLLOWS_IF_PITCHED)
        builder_printf(builder, ", \"follows_pitch\": \"%s\"",
                       layer_follows_pitch_param.choices[layer->follows_pitch]);
    for (size_t i = 0; i < schema->param_count; i++) {
        if (!is_listed(&own->instrument, &(MainKeys){}, i))
            continue;
        builder_printf(builder, ", \"%s\": ", schema->params[i].name);
        value_as_json(builder, &own->instrument, &schema->params[i],
                      own->instrument.record.values[i]);
    }
    lists_as_json(builder, own, ", ");
    builder_printf(builder, "}");
}

static void lists_as_json(StringBuilder *builder, const Preset *preset, const char *separator) {
    const Model *model = preset->instrument.model;
    for (size_t l = 0; l < model->schema.list_count; l++) {
        builder_printf(builder, "%s", separator);
        list_as_json(builder, &model->schema.lists[l], preset->instrument.record.lists[l]);
    }
    if (!model->layers)
        return;
    builder_printf(builder, "%s\"layers\": [", separator);
    for (size_t l = 0; l < model->layers->count; l++) {
        builder_printf(builder, "%s\n    ", l ? "," : "");
        layer_as_json(builder, &preset->layers[l], &model->layers->items[l]);
    }
    builder_printf(builder, "]");
}

static void add_string_or_null(StringBuilder *builder, const char *separator, const char *key,
                               const char *string) {
    builder_printf(builder, "%s\"%s\": %s", separator, key, string ? "" : "null");
    if (string)
        builder_json_string(builder, string);
}

void describe_heading(StringBuilder *builder, const Preset *preset, const char *separator) {
    builder_printf(builder, "\"name\": ");
    builder_json_string(builder, preset->name);
    builder_printf(builder, "%s\"model\": \"%s\"%s\"description\": ", separator,
                   preset->instrument.model->name, separator);
    builder_json_string(builder, preset->description);
    builder_printf(builder, "%s\"tags\": [", separator);
    for (const char *const *tag = preset->tags; *tag; tag++) {
        builder_json_string(builder, *tag);
        builder_printf(builder, "%s", tag[1] ? ", " : "");
    }
    builder_printf(builder, "]");
    add_string_or_null(builder, separator, "licence", preset->rights.licence);
    add_string_or_null(builder, separator, "prefer", preset->prefer);
}

void describe_as_json(StringBuilder *builder, const Preset *preset) {
    const Schema *schema = &preset->instrument.model->schema;
    const Record *record = &preset->instrument.record;
    builder_printf(builder, "{\n  ");
    describe_heading(builder, preset, ",\n  ");
    builder_printf(builder, ",\n  \"source\": ");
    builder_json_string(builder, preset->source);
    builder_printf(builder, ",\n  \"gesture\": ");
    builder_add(builder, gesture_text(preset));
    builder_printf(builder, ",\n  \"strokes\": [");
    for (size_t i = 0; i < preset->instrument.stroke_count; i++)
        builder_printf(builder, "%s\"%s\"", i ? ", " : "", preset->instrument.strokes[i]->name);
    builder_printf(builder, "],\n  \"parameters\": {");
    MainKeys main = main_keys_of(preset);
    for (size_t i = 0; i < schema->param_count; i++) {
        if (!is_listed(&preset->instrument, &main, i))
            continue;
        builder_printf(builder, "%s", i ? "," : "");
        param_as_json(builder, &preset->instrument, &schema->params[i], record->values[i],
                      main_keys_have(&main, i));
    }
    builder_printf(builder, "\n  }");
    lists_as_json(builder, preset, ",\n  ");
    builder_printf(builder, "\n}\n");
}
