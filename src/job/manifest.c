#include "job/manifest.h"

#include "base/maths.h"
#include "base/table.h"
#include "score/score.h"

#include <errno.h>
#include <sha2.h>
#include <stdio.h>

static void add_shell_word(StringBuilder *command, const char *before, const char *word) {
    bool is_plain =
        *word &&
        !word[strspn(word,
                     "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_+-=.,/:@%")];
    builder_printf(command, "%s%s", before, is_plain ? "" : "'");
    for (Text rest = text_of(word); rest.length > 0; rest = text_after(rest, 1)) {
        for (size_t good = utf8_prefix_length(rest); good > 0; good--, rest = text_after(rest, 1))
            builder_add(command, *rest.start == '\'' ? text_of("'\\''") : (Text){rest.start, 1});
        if (rest.length == 0)
            break;
        builder_printf(command, "'\"$(printf '\\%o')\"'",
                       (unsigned char)*rest.start); /* not UTF-8 */
    }
    builder_printf(command, "%s", is_plain ? "" : "'");
}

static bool shapes_the_sound(const Option *option, bool is_preset) {
    static const char *const idle[] = {"seed", "jobs", "quiet", "strict", NULL};
    for (const Option *shared = rendering_options; shared->name; shared++)
        if (shared == option)
            return text_index(text_of(option->name), idle) < 0;
    return !is_preset && strcmp(option->name, "map") == 0;
}

static void write_command(const ManifestForm *form, const ManifestEntry *entry,
                          StringBuilder *command) {
    const BatchPlan *plan = form->plan;
    const char *input = plan->inputs.items[entry->item->input];
    builder_printf(command, "phism %s", entry->is_preset ? "sound" : "render");
    add_shell_word(command, input[0] == '-' ? " ./" : " ", input);
    for (size_t i = 0; i < plan->setting_count; i++) {
        add_shell_word(command, entry->is_preset ? " " : " --set ", plan->settings[i].key);
        add_shell_word(command, "=", entry->item->values[i]);
    }
    for (size_t i = 0; i < form->session->options.count; i++) {
        Given given = form->session->options.items[i];
        if (!shapes_the_sound(given.option, entry->is_preset))
            continue;
        builder_printf(command, " --%s", given.option->name);
        if (given.option->value)
            add_shell_word(command, " ", given.value);
    }
    builder_printf(command, " --seed %llu", (unsigned long long)entry->timeline->seed);
    add_shell_word(command, " -o ", entry->path);
}

static void add_text(const ManifestForm *form, StringBuilder *row, const char *key,
                     const char *text) {
    if (!form->is_csv) {
        builder_printf(row, "%s\"%s\": ", row->bytes.count ? ", " : "{", key);
        builder_json_string(row, text);
        return;
    }
    builder_printf(row, "%s", row->bytes.count ? "," : "");
    builder_table_text(row, text_of(text));
}

static void add_number(const ManifestForm *form, StringBuilder *row, const char *key, double number,
                       int decimals) {
    if (form->is_csv)
        builder_printf(row, ",");
    else
        builder_printf(row, ", \"%s\": ", key);
    if (isfinite(number))
        builder_printf(row, "%.*f", decimals, number);
    else if (!form->is_csv)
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

static void add_parameters(const ManifestForm *form, const ManifestEntry *entry,
                           StringBuilder *row) {
    StringBuilder all = {0};
    builder_printf(&all, "%s", form->is_csv ? "" : ", \"parameters\": {");
    for (size_t i = 0; i < form->plan->setting_count; i++) {
        const char *key = form->plan->settings[i].key, *text = entry->item->values[i];
        double number = value_drawn(entry->timeline, key, text);
        builder_printf(&all, "%s", i == 0 ? "" : form->is_csv ? " " : ", ");
        if (form->is_csv)
            builder_printf(&all, "%s=%s", key, isnan(number) ? text : "");
        else
            builder_json_string(&all, key);
        builder_printf(&all, "%s", form->is_csv ? "" : ": ");
        if (!isnan(number))
            builder_number(&all, number);
        else if (!form->is_csv)
            builder_json_string(&all, text);
    }
    if (form->is_csv)
        add_text(form, row, "parameters", builder_text(&all).start);
    else
        builder_printf(row, "%s}", builder_text(&all).start);
    row->has_failed |= all.has_failed;
    builder_free(&all);
}

bool manifest_row(const ManifestForm *form, const ManifestEntry *entry, StringBuilder *row,
                  Report *report) {
    char hash[SHA256_DIGEST_STRING_LENGTH];
    if (!SHA256File(entry->path, hash))
        return report_system(report, errno, "cannot read %s back", entry->path);
    const RenderResult *render = &entry->exported->measured.render;
    StringBuilder command = {0};
    write_command(form, entry, &command);
    add_text(form, row, "file", entry->name);
    add_text(form, row, "input", form->plan->inputs.items[entry->item->input]);
    add_number(form, row, "take", (double)entry->item->take, 0);
    builder_printf(row, form->is_csv ? ",%llu" : ", \"seed\": %llu",
                   (unsigned long long)entry->timeline->seed);
    add_parameters(form, entry, row);
    add_number(form, row, "frames", (double)render->frames, 0);
    add_number(form, row, "seconds", (double)render->frames / entry->timeline->rate, 6);
    add_number(form, row, "peak_db",
               render->peak > 0 ? db_of_amplitude(fmin(render->peak, 1)) : -INFINITY, 2);
    add_number(form, row, "loudness_lufs", entry->exported->measured.lufs, 2);
    add_text(form, row, "sha256", hash);
    add_text(form, row, "command", builder_text(&command).start);
    builder_printf(row, form->is_csv ? ",%d" : "}", MANIFEST_VERSION);
    bool ok = !(row->has_failed || command.has_failed) || report_no_memory(report);
    builder_free(&command);
    return ok;
}

bool manifest_save(const ManifestForm *form, const StringBuilder *rows, size_t count,
                   const char *path, OutputMode mode, bool *is_same, Report *report) {
    StringBuilder all = {0};
    builder_printf(&all,
                   form->is_csv ? "file,input,take,seed,parameters,frames,seconds,peak_db,loudness_"
                                  "lufs,sha256,command,version"
                                : "{\"version\": %d, \"files\": [",
                   MANIFEST_VERSION);
    for (size_t i = 0, written = 0; i < count; i++)
        if (rows[i].bytes.count > 0)
            builder_printf(&all, "%s%s",
                           form->is_csv ? "\n"
                           : written++  ? ",\n  "
                                        : "\n  ",
                           rows[i].bytes.items);
    builder_printf(&all, "%s", form->is_csv ? "\n" : "\n]}\n");
    bool ok = all.has_failed ? report_no_memory(report)
                             : output_save(path, mode, builder_text(&all), is_same, report);
    builder_free(&all);
    return ok;
}
