#include "fit/preset_writer.h"

#include "model/named_stroke.h"
#include "preset/preset.h"

/* A table's line ends with the number that reaches this column. */
enum { WRAP_COLUMN = 92 };

typedef struct {
    StringBuilder *json;
    const char *residual_path;
} Writer;

/* What goes after a key, between a row's members, and before the first row and each later one. */
typedef struct {
    const char *colon, *comma, *first_row, *next_row, *end;
} Layout;

/* A list has a line for each row. So has a list in one of its rows, and any deeper one is packed.
 * Rows of a single number share a line. */
static const Layout *layout_of(const Schema *row, size_t depth) {
    static const Layout outer = {": ", ", ", "\n    ", ",\n    ", "\n  "},
                        inner = {": ", ", ", "\n      ", ",\n      ", "\n    "},
                        packed = {":", ",", "", ",", ""}, one_line = {": ", ", ", "", ", ", ""};
    if (depth > 1)
        return &packed;
    if (row->param_count == 1 && row->list_count == 0)
        return &one_line;
    return depth == 0 ? &outer : &inner;
}

static void write_value(Writer *writer, const Param *param, double value, Precision precision) {
    if (param->flags & PARAM_SOUND && value >= FIRST_CLIP) {
        writer->json->has_failed |= !writer->residual_path;
        if (writer->residual_path)
            builder_json_string(writer->json, writer->residual_path);
    } else if (param_is_word(param, value)) {
        builder_json_string(writer->json, param->choices[value == OTHERWISE ? 0 : (size_t)value]);
    } else {
        precision_write(value, precision, writer->json);
    }
}

static void write_table(List table, StringBuilder *json) {
    Text text = builder_text(json);
    size_t line_start = text.length;
    while (line_start > 0 && text.start[line_start - 1] != '\n')
        line_start--;
    builder_printf(json, "[");
    for (size_t i = 0; i < table.count; i++) {
        if (i > 0)
            builder_printf(json, ",");
        if (builder_text(json).length - line_start >= WRAP_COLUMN) {
            builder_printf(json, "\n");
            line_start = builder_text(json).length;
        }
        precision_write(table.numbers[i], precision_exact(table.numbers[i]), json);
    }
    builder_printf(json, "]");
}

static void write_members(Writer *writer, const RecordBuilder *builder, const Layout *layout,
                          size_t depth);

static void write_rows(Writer *writer, const RecordBuilder *rows, size_t count, size_t depth) {
    const Layout *layout = layout_of(rows->schema, depth);
    builder_printf(writer->json, "[");
    for (size_t i = 0; i < count; i++) {
        builder_printf(writer->json, "%s{", i ? layout->next_row : layout->first_row);
        write_members(writer, &rows[i], layout, depth + 1);
        builder_printf(writer->json, "}");
    }
    builder_printf(writer->json, "%s]", layout->end);
}

static void write_members(Writer *writer, const RecordBuilder *builder, const Layout *layout,
                          size_t depth) {
    const Schema *schema = builder->schema;
    for (size_t i = 0; i < builder->member_count; i++) {
        Member member = builder->members[i];
        size_t index = member.index;
        builder_printf(writer->json, "%s\"%s\"%s", i ? layout->comma : "",
                       member.is_list ? schema->lists[index].name : schema->params[index].name,
                       layout->colon);
        if (member.is_list && schema->lists[index].is_plain)
            write_table(builder->record->lists[index], writer->json);
        else if (member.is_list)
            write_rows(writer, builder->rows[index], builder->record->lists[index].count, depth);
        else
            write_value(writer, &schema->params[index], builder->record->values[index],
                        member.precision);
    }
}

static void write_step(const Step *step, bool is_only, StringBuilder *json) {
    builder_printf(json, "\"");
    if (!is_only) {
        precision_write(step->start, decimals(4), json);
        builder_printf(json, " ");
    }
    builder_printf(json, "%s", action_names[step->action]);
    if (step->amount != 1) {
        builder_printf(json, " ");
        precision_write(step->amount, decimals(4), json);
    }
    const struct {
        const char *key;
        double value;
    } fields[] = {{"flow", step->flow},
                  {"over", step->over},
                  {"hold", step->hold},
                  {"speed", step->speed},
                  {"speed_end", step->speed_end}};
    for (size_t i = 0; i < COUNT_OF(fields); i++)
        if (fields[i].value > 0) {
            builder_printf(json, " %s=", fields[i].key);
            precision_write(fields[i].value, figures(4), json);
        }
    builder_printf(json, "\"");
}

static void write_gesture(const Candidate *candidate, StringBuilder *json) {
    bool is_only = candidate->step_count == 1;
    builder_printf(json, "%s", is_only ? "" : "[");
    for (size_t i = 0; i < candidate->step_count; i++) {
        builder_printf(json, "%s", i ? ", " : "");
        write_step(&candidate->steps[i], is_only, json);
    }
    builder_printf(json, "%s", is_only ? "" : "]");
}

static const Layout top = {": ", ",\n  "};

/* A stroke has no gesture of its own, so a strike stands for the first step of its fit's. */
static void write_stroke(const StrokeFit *stroke, bool is_first, StringBuilder *json) {
    const Candidate *candidate = stroke->candidate;
    const Step *step = candidate->steps;
    builder_printf(json, "%s\n  \"%s\": {", is_first ? "" : ",", stroke->name);
    if (step->action != ACTION_STRIKE) {
        builder_printf(json, "\"action\": \"%s\"",
                       step->action == ACTION_SET ? "flow" : action_names[step->action]);
        double seconds = step->action == ACTION_SET ? 0 : step->over + step->hold;
        if (seconds >= stroke_over_param.least) {
            builder_printf(json, ", \"over\": ");
            precision_write(seconds, figures(4), json);
        }
        builder_printf(json, "%s", is_first ? "" : ", ");
    }
    json->has_failed |= !record_is_valid(candidate->record);
    if (!is_first && !json->has_failed) {
        builder_printf(json, "\"model\": \"%s\"%s", candidate->model->name, top.comma);
        write_members(&(Writer){json}, candidate->record, &top, 0);
    }
    builder_printf(json, "}");
}

void preset_write(const Candidate *candidate, Heading heading, const StrokeFit *strokes,
                  size_t stroke_count, StringBuilder *json) {
    if (!record_is_valid(candidate->record)) {
        json->has_failed = true;
        return;
    }
    builder_printf(json, "{\n  \"version\": %d,\n  \"model\": \"%s\",\n  \"description\": ",
                   PRESET_VERSION, candidate->model->name);
    builder_json_string(json, heading.description);
    builder_printf(json, ",\n  \"source\": ");
    builder_json_string(json, heading.source);
    builder_printf(json, ",\n  \"gesture\": ");
    write_gesture(candidate, json);
    builder_printf(json, "%s", top.comma);
    write_members(&(Writer){json, heading.residual_path}, candidate->record, &top, 0);
    for (size_t s = 0; s < stroke_count; s++) {
        builder_printf(json, "%s", s == 0 ? ",\n  \"strokes\": {" : "");
        write_stroke(&strokes[s], s == 0, json);
    }
    builder_printf(json, "%s\n}\n", stroke_count > 0 ? "\n  }" : "");
}
