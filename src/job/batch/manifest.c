#include "job/batch/manifest.h"

#include "base/maths.h"
#include "base/parse/table.h"
#include "base/version.h"
#include "job/batch/drawn.h"

ManifestLayout manifest_layout(const char *path, Format format) {
    return (ManifestLayout){text_ends_with(text_of(path), ".csv"), format_is_lossy(format)};
}

#define FIRST_COLUMNS                                                                              \
    "file,input,take,seed,parameters,frames,seconds,peak_db,loudness_lufs,sha256,command,version," \
    "true_peak_db"

const char *manifest_columns(ManifestLayout layout) {
    return layout.is_lossy ? FIRST_COLUMNS ",samples_sha256,phism,drawn"
                           : FIRST_COLUMNS ",phism,drawn";
}

static void add_text(bool is_csv, StringBuilder *row, const char *key, const char *text) {
    if (!is_csv) {
        builder_printf(row, "%s\"%s\": ", row->bytes.count ? ", " : "{", key);
        builder_json_string(row, text);
        return;
    }
    builder_printf(row, "%s", row->bytes.count ? "," : "");
    builder_table_text(row, text_of(text));
}

static void add_number(bool is_csv, StringBuilder *row, const char *key, double number,
                       int decimals) {
    if (is_csv)
        builder_printf(row, ",");
    else
        builder_printf(row, ", \"%s\": ", key);
    if (isfinite(number))
        builder_printf(row, "%.*f", decimals, number);
    else if (!is_csv)
        builder_printf(row, "null");
}

/* What a voice drew, when the key is a parameter that is a number; else NaN. */
static double value_drawn(const Timeline *timeline, const char *key, const char *text) {
    for (size_t t = 0; t < timeline->tracks.count; t++) {
        const Track *track = &timeline->tracks.items[t];
        const Schema *schema = &track->instrument->model->schema;
        int param = schema_find(schema, text_of(key));
        if (param >= 0)
            return param_is_word(&schema->params[param], track->values[param])
                       ? NAN
                       : track->values[param];
    }
    const Track *track = timeline->tracks.items;
    if (event_key_find(text_of(key)) == ARG_AMOUNT && strstr(text, "..") &&
        timeline->tracks.count == 1 && track->events.count == 1)
        return track->events.items[0].amount;
    Quantity number;
    return !quantity_parse(text_of(text), MEASURE_PLAIN, &number) && number.low == number.high
               ? number.low
               : NAN;
}

static void add_parameters(const BatchTake *take, bool is_csv, StringBuilder *row) {
    const BatchPlan *plan = take->plan;
    StringBuilder all = {};
    builder_printf(&all, "%s", is_csv ? "" : ", \"parameters\": {");
    for (size_t i = 0; i < plan->setting_count; i++) {
        const char *key = plan->settings[i].key, *text = take->item->values[i];
        double number = value_drawn(take->timeline, key, text);
        builder_printf(&all, "%s", i == 0 ? "" : is_csv ? " " : ", ");
        if (is_csv)
            builder_printf(&all, "%s=%s", key, isnan(number) ? text : "");
        else
            builder_json_string(&all, key);
        builder_printf(&all, "%s", is_csv ? "" : ": ");
        if (!isnan(number))
            builder_number(&all, number);
        else if (!is_csv)
            builder_json_string(&all, text);
    }
    const char *stroke = batch_stroke(plan, take->item->input);
    if (stroke && is_csv)
        builder_printf(&all, "%sstroke=%s", plan->setting_count > 0 ? " " : "", stroke);
    else if (stroke)
        builder_printf(&all, "%s\"stroke\": \"%s\"", plan->setting_count > 0 ? ", " : "", stroke);
    if (is_csv)
        add_text(is_csv, row, "parameters", builder_text(&all).start);
    else
        builder_printf(row, "%s}", builder_text(&all).start);
    row->has_failed |= all.has_failed;
    builder_free(&all);
}

bool manifest_row(const BatchTake *take, bool is_csv, StringBuilder *row, Report *report) {
    const BatchPlan *plan = take->plan;
    const RenderResult *render = &take->measured->render;
    StringBuilder command = {}, drawn = {};
    drawn_add_json(take, &drawn);
    take_add_command(take, &command);
    add_text(is_csv, row, "file", take->name);
    add_text(is_csv, row, "input", plan->inputs.items[take->item->input]);
    add_number(is_csv, row, "take", (double)take->item->take, 0);
    builder_printf(row, is_csv ? ",%llu" : ", \"seed\": %llu",
                   (unsigned long long)take->timeline->seed);
    add_parameters(take, is_csv, row);
    add_number(is_csv, row, "frames", (double)render->frames, 0);
    add_number(is_csv, row, "seconds", (double)render->frames / take->timeline->rate, 6);
    add_number(is_csv, row, "peak_db", take_peak_db(take), 2);
    add_number(is_csv, row, "loudness_lufs", take->measured->lufs, 2);
    add_text(is_csv, row, "sha256", take->sha256);
    add_text(is_csv, row, "command", builder_text(&command).start);
    if (is_csv)
        builder_printf(row, ",%d", MANIFEST_VERSION);
    add_number(is_csv, row, "true_peak_db", take_true_peak_db(take), 2);
    if (format_is_lossy(plan->rendering.format))
        add_text(is_csv, row, "samples_sha256", take->samples_sha256);
    if (is_csv) {
        add_text(is_csv, row, "phism", PHISM_VERSION);
        add_text(is_csv, row, "drawn", builder_text(&drawn).start);
    } else {
        builder_printf(row, ", \"drawn\": %s}", builder_text(&drawn).start);
    }
    bool ok =
        !(row->has_failed || command.has_failed || drawn.has_failed) || report_no_memory(report);
    builder_free(&command);
    builder_free(&drawn);
    return ok;
}

void manifest_join(ManifestLayout layout, const StringBuilder *rows, size_t count,
                   StringBuilder *manifest) {
    bool is_csv = layout.is_csv;
    if (is_csv)
        builder_printf(manifest, "%s", manifest_columns(layout));
    else
        builder_printf(manifest, "{\"version\": %d, \"phism\": \"%s\", \"files\": [",
                       MANIFEST_VERSION, PHISM_VERSION);
    for (size_t i = 0, written = 0; i < count; i++)
        if (rows[i].bytes.count > 0)
            builder_printf(manifest, "%s%s",
                           is_csv      ? "\n"
                           : written++ ? ",\n  "
                                       : "\n  ",
                           rows[i].bytes.items);
    builder_printf(manifest, "%s", is_csv ? "\n" : "\n]}\n");
}
