#include "job/batch/manifest.h"

#include "base/maths.h"
#include "base/parse/table.h"

#include <errno.h>
#include <sha2.h>
#include <stdio.h>

bool manifest_is_csv(const BatchPlan *plan) {
    return text_ends_with(text_of(plan->manifest), ".csv");
}

static void add_text(const BatchPlan *plan, StringBuilder *row, const char *key, const char *text) {
    if (!manifest_is_csv(plan)) {
        builder_printf(row, "%s\"%s\": ", row->bytes.count ? ", " : "{", key);
        builder_json_string(row, text);
        return;
    }
    builder_printf(row, "%s", row->bytes.count ? "," : "");
    builder_table_text(row, text_of(text));
}

static void add_number(const BatchPlan *plan, StringBuilder *row, const char *key, double number,
                       int decimals) {
    if (manifest_is_csv(plan))
        builder_printf(row, ",");
    else
        builder_printf(row, ", \"%s\": ", key);
    if (isfinite(number))
        builder_printf(row, "%.*f", decimals, number);
    else if (!manifest_is_csv(plan))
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

static void add_parameters(const BatchTake *take, StringBuilder *row) {
    const BatchPlan *plan = take->plan;
    StringBuilder all = {};
    builder_printf(&all, "%s", manifest_is_csv(plan) ? "" : ", \"parameters\": {");
    for (size_t i = 0; i < plan->setting_count; i++) {
        const char *key = plan->settings[i].key, *text = take->item->values[i];
        double number = value_drawn(take->timeline, key, text);
        builder_printf(&all, "%s", i == 0 ? "" : manifest_is_csv(plan) ? " " : ", ");
        if (manifest_is_csv(plan))
            builder_printf(&all, "%s=%s", key, isnan(number) ? text : "");
        else
            builder_json_string(&all, key);
        builder_printf(&all, "%s", manifest_is_csv(plan) ? "" : ": ");
        if (!isnan(number))
            builder_number(&all, number);
        else if (!manifest_is_csv(plan))
            builder_json_string(&all, text);
    }
    if (manifest_is_csv(plan))
        add_text(plan, row, "parameters", builder_text(&all).start);
    else
        builder_printf(row, "%s}", builder_text(&all).start);
    row->has_failed |= all.has_failed;
    builder_free(&all);
}

bool manifest_row(const BatchTake *take, StringBuilder *row, Report *report) {
    const BatchPlan *plan = take->plan;
    char hash[SHA256_DIGEST_STRING_LENGTH];
    if (!SHA256File(take->path, hash))
        return report_system(report, errno, "cannot read %s back", take->path);
    const RenderResult *render = &take->measured->render;
    StringBuilder command = {};
    take_add_command(take, &command);
    add_text(plan, row, "file", take->name);
    add_text(plan, row, "input", plan->inputs.items[take->item->input]);
    add_number(plan, row, "take", (double)take->item->take, 0);
    builder_printf(row, manifest_is_csv(plan) ? ",%llu" : ", \"seed\": %llu",
                   (unsigned long long)take->timeline->seed);
    add_parameters(take, row);
    add_number(plan, row, "frames", (double)render->frames, 0);
    add_number(plan, row, "seconds", (double)render->frames / take->timeline->rate, 6);
    add_number(plan, row, "peak_db", take_peak_db(take), 2);
    add_number(plan, row, "loudness_lufs", take->measured->lufs, 2);
    add_text(plan, row, "sha256", hash);
    add_text(plan, row, "command", builder_text(&command).start);
    if (manifest_is_csv(plan))
        builder_printf(row, ",%d", MANIFEST_VERSION);
    add_number(plan, row, "true_peak_db", take_true_peak_db(take), 2);
    if (format_is_lossy(plan->rendering.format))
        add_text(plan, row, "samples_sha256", take->samples_sha256);
    builder_printf(row, "%s", manifest_is_csv(plan) ? "" : "}");
    bool ok = !(row->has_failed || command.has_failed) || report_no_memory(report);
    builder_free(&command);
    return ok;
}

void manifest_join(const BatchPlan *plan, const StringBuilder *rows, size_t count,
                   StringBuilder *manifest) {
    builder_printf(manifest,
                   manifest_is_csv(plan) ? "file,input,take,seed,parameters,frames,seconds,peak_db,"
                                           "loudness_lufs,sha256,command,version,true_peak_db"
                                         : "{\"version\": %d, \"files\": [",
                   MANIFEST_VERSION);
    if (manifest_is_csv(plan) && format_is_lossy(plan->rendering.format))
        builder_printf(manifest, ",samples_sha256");
    for (size_t i = 0, written = 0; i < count; i++)
        if (rows[i].bytes.count > 0)
            builder_printf(manifest, "%s%s",
                           manifest_is_csv(plan) ? "\n"
                           : written++           ? ",\n  "
                                                 : "\n  ",
                           rows[i].bytes.items);
    builder_printf(manifest, "%s", manifest_is_csv(plan) ? "\n" : "\n]}\n");
}
