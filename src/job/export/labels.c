#include "job/export/labels.h"

#include "base/parse/table.h"
#include "engine/strokes.h"
#include "score/format/label_voice.h"

#include <stdlib.h>

const char *const label_format_names[] = {"txt", "csv", "json", nullptr};

bool label_format_of_path(const char *path, LabelFormat *format) {
    const char *dot = strrchr(path, '.');
    int index = dot ? text_index(text_of(dot + 1), label_format_names) : -1;
    *format = index < 0 ? LABELS_AUDACITY : (LabelFormat)index;
    return index >= 0;
}

/* The text is an event without its time, as in a label track that is read as a score. So one
 * step or landing is a strike. */
static void add_audacity_row(StringBuilder *row, const Stroke *stroke, double rate) {
    builder_printf(row, "%.6f\t%.6f\t", (double)stroke->start / rate, (double)stroke->end / rate);
    label_add_voice(row, stroke->track->name);
    bool is_one_of_many = stroke->action == ACTION_WALK || stroke->action == ACTION_DROP;
    builder_printf(row, " %s", action_names[is_one_of_many ? ACTION_STRIKE : stroke->action]);
    if (stroke->pitch_hz > 0)
        builder_printf(row, " %.8gHz", stroke->pitch_hz);
    builder_printf(row, " %.6g", stroke->amount);
    if (stroke->name)
        builder_printf(row, " stroke=%s", stroke->name);
}

static void add_csv_row(StringBuilder *row, const Stroke *stroke, double rate) {
    builder_printf(row, "%.9f,%.9f,", (double)stroke->start / rate, (double)stroke->end / rate);
    builder_table_text(row, text_of(stroke->track->name));
    builder_printf(row, ",%s,%.6g,", action_names[stroke->action], stroke->amount);
    if (stroke->pitch_hz > 0)
        builder_printf(row, "%.8g", stroke->pitch_hz);
}

static void add_json_row(StringBuilder *row, const Stroke *stroke, double rate) {
    builder_printf(row,
                   "\n  {\"start\": %.9f, \"end\": %.9f, \"voice\": ", (double)stroke->start / rate,
                   (double)stroke->end / rate);
    builder_json_string(row, stroke->track->name);
    builder_printf(row, ", \"action\": \"%s\", \"amount\": %.6g", action_names[stroke->action],
                   stroke->amount);
    if (stroke->pitch_hz > 0)
        builder_printf(row, ", \"pitch\": %.8g", stroke->pitch_hz);
    if (stroke->name)
        builder_printf(row, ", \"stroke\": \"%s\"", stroke->name);
    builder_printf(row, "}");
}

static const struct {
    const char *start, *separator, *row_end, *end;
    void (*add_row)(StringBuilder *row, const Stroke *stroke, double rate);
} layouts[] = {
    [LABELS_AUDACITY] = {"", "", "\n", "", add_audacity_row},
    [LABELS_CSV] = {"start,end,voice,action,amount,pitch", "", "\n", "", add_csv_row},
    [LABELS_JSON] = {"[", ",", "", "\n]\n", add_json_row},
};

bool labels_write(const Timeline *timeline, int64_t frames, LabelFormat format, Output *output,
                  Report *report) {
    Strokes strokes = {};
    StringBuilder rows = {};
    bool ok = timeline_strokes(timeline, frames, &strokes) || report_no_memory(report);
    bool has_column = false;
    for (size_t i = 0; format == LABELS_CSV && i < strokes.count; i++)
        has_column |= strokes.items[i].name != nullptr;
    builder_printf(&rows, "%s%s%s", layouts[format].start, has_column ? ",stroke" : "",
                   format == LABELS_CSV ? "\n" : "");
    for (size_t i = 0; ok && i < strokes.count; i++) {
        builder_printf(&rows, "%s", i > 0 ? layouts[format].separator : "");
        layouts[format].add_row(&rows, &strokes.items[i], timeline->rate);
        if (has_column)
            builder_printf(&rows, ",%s", strokes.items[i].name ? strokes.items[i].name : "");
        builder_printf(&rows, "%s", layouts[format].row_end);
        ok = builder_drain(&rows, BUILDER_BATCH_BYTES, output, report);
    }
    builder_printf(&rows, "%s", layouts[format].end);
    ok = ok && builder_drain(&rows, 0, output, report);
    builder_free(&rows);
    free(strokes.items);
    return ok;
}
