#include "cli/describe.h"

#include <math.h>
#include <stdio.h>

static Text gesture_text(const Preset *preset) {
    Json gesture = preset->gesture;
    if (gesture.kind == JSON_NULL)
        return text_of("null");
    return (Text){gesture.place.source->text.start + gesture.place.offset,
                  gesture.end - gesture.place.offset};
}

/* NULL for a number. Only an instrument's own parameters name files. */
static const char *word_of(const Instrument *instrument, const Param *param, double value) {
    if (!param_is_word(param, value))
        return NULL;
    if (value == OTHERWISE)
        return param->choices[0];
    const Clip *clip = instrument ? instrument_clip(instrument, value) : NULL;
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

static void lists_as_text(Draft *draft, const Schema *schema, const Record *record, int indent) {
    for (size_t l = 0; l < schema->list_count; l++) {
        const ListParam *list = &schema->lists[l];
        if (record->lists[l].count > 0 && indent == 0)
            draft_printf(draft, "\n%s: %s\n", list->name, list->meaning);
        for (size_t r = 0; r < record->lists[l].count; r++) {
            const Record *row = &record->lists[l].rows[r];
            draft_printf(draft, "%*s%zu.", indent + 2, "", r + 1);
            for (size_t i = 0; i < list->row->param_count; i++) {
                char value[64];
                if (isnan(row->values[i]))
                    continue;
                spell_value(value, sizeof value, NULL, &list->row->params[i], row->values[i]);
                draft_printf(draft, "  %s %s", list->row->params[i].name, value);
            }
            draft_printf(draft, "\n");
            lists_as_text(draft, list->row, row, indent + 3);
        }
    }
}

static void add_line(Draft *draft, const char *label, Text text) {
    draft_printf(draft, "%s", label);
    draft_add_safe(draft, text);
    draft_printf(draft, "\n");
}

void describe_as_text(Draft *draft, const Preset *preset) {
    const Model *model = preset->instrument.model;
    draft_add_safe(draft, text_of(preset->name));
    add_line(draft, ": ", text_of(preset->description));
    draft_printf(draft, "model:   %s\nactions:", model->name);
    for (Action action = 0; action < ACTION_COUNT; action++)
        if (model_takes(model, action))
            draft_printf(draft, " %s", action_names[action]);
    draft_printf(draft, "\n");
    for (const char *const *tag = preset->tags; *tag; tag++) {
        draft_printf(draft, "%s", tag == preset->tags ? "tags:    " : "");
        draft_add_safe(draft, text_of(*tag));
        draft_printf(draft, "%s", tag[1] ? " " : "\n");
    }
    if (preset->gesture.kind != JSON_NULL)
        add_line(draft, "gesture: ", gesture_text(preset));
    add_line(draft, "source:  ", text_of(preset->source));
    draft_printf(draft, "\n%-16s %-14s %-16s %s\n", "parameter", "value", "range", "meaning");
    for (size_t i = 0; i < model->schema.param_count; i++) {
        const Param *param = &model->schema.params[i];
        char value[64], range[96];
        spell_value(value, sizeof value, &preset->instrument, param,
                    preset->instrument.record.values[i]);
        spell_range(range, sizeof range, param);
        draft_printf(draft, "%-16s %-14s %-16s %s%s\n", param->name, value, range, param->meaning,
                     param->flags & PARAM_FIXED ? " (not on events)" : "");
    }
    lists_as_text(draft, &model->schema, &preset->instrument.record, 0);
}

static void value_as_json(Draft *draft, const Instrument *instrument, const Param *param,
                          double value) {
    if (param_is_word(param, value))
        draft_json_string(draft, word_of(instrument, param, value));
    else
        draft_number(draft, value);
}

static void list_as_json(Draft *draft, const ListParam *spec, List list) {
    draft_printf(draft, "\"%s\": [", spec->name);
    for (size_t r = 0; r < list.count; r++) {
        const char *separator = "";
        draft_printf(draft, "%s{", r ? ", " : "");
        for (size_t i = 0; i < spec->row->param_count; i++) {
            if (isnan(list.rows[r].values[i]))
                continue;
            draft_printf(draft, "%s\"%s\": ", separator, spec->row->params[i].name);
            value_as_json(draft, NULL, &spec->row->params[i], list.rows[r].values[i]);
            separator = ", ";
        }
        for (size_t l = 0; l < spec->row->list_count; l++) {
            draft_printf(draft, "%s", separator);
            list_as_json(draft, &spec->row->lists[l], list.rows[r].lists[l]);
            separator = ", ";
        }
        draft_printf(draft, "}");
    }
    draft_printf(draft, "]");
}

static void param_as_json(Draft *draft, const Instrument *instrument, const Param *param,
                          double value) {
    draft_printf(draft, "\n    \"%s\": {\"value\": ", param->name);
    value_as_json(draft, instrument, param, value);
    draft_printf(draft, ", \"unit\": \"%s\", ", measure_unit(param->measure));
    for (size_t i = 0; param->choices && param->choices[i]; i++)
        draft_printf(draft, "%s\"%s\"%s", i ? "" : "\"choices\": [", param->choices[i],
                     param->choices[i + 1] ? ", " : "], ");
    if (!param_is_word(param, 0))
        draft_printf(draft, "\"min\": %g, \"max\": %g, ", param->least, param->most);
    draft_printf(draft, "\"meaning\": ");
    draft_json_string(draft, param->meaning);
    draft_printf(draft, "}");
}

void describe_heading(Draft *draft, const Preset *preset, const char *separator) {
    draft_printf(draft, "\"name\": ");
    draft_json_string(draft, preset->name);
    draft_printf(draft, "%s\"model\": \"%s\"%s\"description\": ", separator,
                 preset->instrument.model->name, separator);
    draft_json_string(draft, preset->description);
    draft_printf(draft, "%s\"tags\": [", separator);
    for (const char *const *tag = preset->tags; *tag; tag++) {
        draft_json_string(draft, *tag);
        draft_printf(draft, "%s", tag[1] ? ", " : "");
    }
    draft_printf(draft, "]");
}

void describe_as_json(Draft *draft, const Preset *preset) {
    const Schema *schema = &preset->instrument.model->schema;
    const Record *record = &preset->instrument.record;
    draft_printf(draft, "{\n  ");
    describe_heading(draft, preset, ",\n  ");
    draft_printf(draft, ",\n  \"source\": ");
    draft_json_string(draft, preset->source);
    draft_printf(draft, ",\n  \"gesture\": ");
    draft_add(draft, gesture_text(preset));
    draft_printf(draft, ",\n  \"parameters\": {");
    for (size_t i = 0; i < schema->param_count; i++) {
        draft_printf(draft, "%s", i ? "," : "");
        param_as_json(draft, &preset->instrument, &schema->params[i], record->values[i]);
    }
    draft_printf(draft, "\n  }");
    for (size_t l = 0; l < schema->list_count; l++) {
        draft_printf(draft, ",\n  ");
        list_as_json(draft, &schema->lists[l], record->lists[l]);
    }
    draft_printf(draft, "\n}\n");
}
