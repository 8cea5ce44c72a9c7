#include "job/batch/plan.h"

#include "base/order.h"
#include "job/batch/item.h"
#include "job/batch/options.h"
#include "job/batch/outputs.h"
#include "job/file_names.h"
#include "job/paths.h"
#include "preset/stroke_list.h"
#include "score/format/read.h"

#include <dirent.h>
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>

void batch_plan_free(BatchPlan *plan) {
    arena_free(&plan->arena);
    free(plan->inputs.items);
    free(plan->listed_labels.items);
    free(plan->strokes.items);
    free(plan->name_hashes);
}

static int is_score_file(const struct dirent *entry) {
    return entry->d_name[0] != '.' && is_score_name(entry->d_name);
}

/* A manifest or labels of an earlier run may lie among the scores. */
static bool add_listed_file(BatchPlan *plan, const char *path) {
    if (plan->manifest && is_same_file(plan->manifest, path) && looks_like_manifest(path))
        return true;
    bool may_be_own =
        plan->has_companion[COMPANION_LABELS] && looks_like_labels(path, plan->label_format);
    return (!may_be_own || ARRAY_PUSH(plan->listed_labels, plan->inputs.count)) &&
           ARRAY_PUSH(plan->inputs, path);
}

static bool add_folder(BatchPlan *plan, Session *session, const char *folder) {
    struct dirent **entries;
    int count = scandir(folder, &entries, is_score_file, alphasort);
    if (count < 0)
        return report_error(&session->report, NOWHERE, "cannot list %s: %s", folder,
                            strerror(errno));
    bool ok = true;
    for (int i = 0; i < count; i++) {
        size_t size = strlen(folder) + strlen(entries[i]->d_name) + 2;
        char *path = arena_alloc(&plan->arena, size);
        if (path)
            snprintf(path, size, "%s%s%s", folder, text_ends_with(text_of(folder), "/") ? "" : "/",
                     entries[i]->d_name);
        ok = ok && path && add_listed_file(plan, path);
        free(entries[i]);
    }
    free(entries);
    return count == 0
               ? report_error(&session->report, NOWHERE,
                              "%s holds no .score, .json, .jsonl, .csv, .tsv or .mid file", folder)
               : ok || report_no_memory(&session->report);
}

/* A file that was found in a folder has that folder's place. */
Place batch_input_place(const BatchPlan *plan, const Session *session, const char *input) {
    Place place = NOWHERE;
    for (size_t i = 0; i < session->options.count; i++) {
        Given given = session->options.items[i];
        bool is_input = strcmp(given.option->name, "input") == 0;
        if (input == plan->lines_name ? strcmp(given.option->name, "line") == 0
                                      : is_input && given.value == input)
            return given.place;
        if (is_input && strncmp(input, given.value, strlen(given.value)) == 0)
            place = given.place;
    }
    return place;
}

static bool read_inputs(BatchPlan *plan, Session *session) {
    bool ok = true;
    for (size_t i = 0; ok && i < session->operand_count; i++) {
        const char *input = session->operands[i];
        size_t first_message = session->report.messages.count;
        struct stat status;
        /* The output's folder may well be named after a preset. */
        bool is_folder = stat(input, &status) == 0 && S_ISDIR(status.st_mode) &&
                         (strchr(input, '/') || !library_has(&session->library, text_of(input)));
        if (strcmp(input, "-") == 0)
            ok = usage_error(
                session,
                "a batch names its files after its inputs, so it cannot read standard input");
        else if (is_folder)
            ok = add_folder(plan, session, input);
        else
            ok = ARRAY_PUSH(plan->inputs, input) || report_no_memory(&session->report);
        if (!ok)
            report_give_place(&session->report, first_message,
                              batch_input_place(plan, session, input));
    }
    return ok && (!plan->lines || ARRAY_PUSH(plan->inputs, plan->lines_name) ||
                  report_no_memory(&session->report));
}

/* An option's values are checked here, so that a bad one is known before any work. */
static bool read_setting(BatchPlan *plan, Session *session, Given given) {
    if (plan->setting_count == MOST_BATCH_SETTINGS)
        return usage_error(session, "cannot use --%s %s; write %s, at most %d times",
                           given.option->name, given.value, given.option->value,
                           MOST_BATCH_SETTINGS);
    BatchSetting *setting = &plan->settings[plan->setting_count++];
    if (!setting_read(setting, given, &plan->arena, session))
        return false;
    plan->grid = smaller(plan->grid * setting->count, LIMIT_BATCH_FILES + 1);
    plan->rendering.has_bits |= strcmp(setting->key, "bits") == 0;
    for (size_t i = 0; setting->is_option && i < setting->count; i++) {
        Rendering trial = plan->rendering;
        if (!setting_apply(setting, setting->values[i], session, &session->library, &trial,
                           &session->report))
            return false;
    }
    return true;
}

static bool read_shard(BatchPlan *plan, Session *session) {
    const char *text = option_value(session, "shard"), *slash = text ? strchr(text, '/') : nullptr;
    uint64_t shard = 1, shards = 1;
    bool ok = !text || (slash && whole_number_parse((Text){text, (size_t)(slash - text)}, &shard) &&
                        whole_number_parse(text_of(slash + 1), &shards) && shard >= 1 &&
                        shard <= shards && shards <= UINT32_MAX);
    plan->shard = (size_t)shard - 1;
    plan->shards = (size_t)shards;
    return ok || usage_error(session, "cannot use --shard %s; write K/N, with K from 1 to N", text);
}

bool batch_shard_check(Session *session) {
    return read_shard(&(BatchPlan){}, session);
}

static bool read_template(BatchPlan *plan, Session *session) {
    const char *given = option_value(session, "name");
    plan->template = given ? given : plan->takes > 1 ? "{name}{sweep}_{take}" : "{name}{sweep}";
    Format format = plan->rendering.format;
    if (!format_of_path(plan->template, &format) && is_sound_name(plan->template))
        return usage_error(
            session, "cannot write the format of --name %s; end it in " FORMAT_EXTENSIONS, given);
    plan->rendering.format = plan->rendering.has_format ? plan->rendering.format : format;
    StringBuilder name = {};
    BatchItem first = batch_item(plan, 0);
    bool ok = *plan->template && batch_name(plan, &first, &name);
    builder_free(&name);
    if (!ok)
        return usage_error(session,
                           "cannot use --name %s; its fields are {name}, {take}, {sweep}, a key of "
                           "--set or --sweep, and with --variations {seed}",
                           plan->template);
    return (plan->template[0] != '/' && !strstr(plan->template, "..")) ||
           usage_error(session,
                       "--name must stay inside the folder; leave out the leading / and any ..");
}

static uint64_t hash_of_name(const BatchPlan *plan, size_t number, StringBuilder *name) {
    BatchItem item = batch_item(plan, number);
    name->bytes.count = 0;
    batch_name(plan, &item, name);
    return text_hash(builder_text(name));
}

/* Names that differ only in case count as one, as they are on many disks. */
static bool check_names(BatchPlan *plan, Report *report) {
    uint64_t *hashes = plan->name_hashes = malloc(plan->count * sizeof *hashes);
    if (!hashes)
        return report_no_memory(report);
    StringBuilder name = {};
    for (size_t i = 0; i < plan->count; i++) {
        hashes[i] = hash_of_name(plan, i, &name);
        if (path_goes_up(builder_text(&name))) {
            report_error(report, NOWHERE,
                         "--name must stay inside the folder, and gives %.*s; leave out the dots",
                         TEXT_ARG(builder_text(&name)));
            builder_free(&name);
            return false;
        }
    }
    qsort(hashes, plan->count, sizeof *hashes, by_uint64);
    size_t twin = 1, found = 0;
    while (twin < plan->count && hashes[twin] != hashes[twin - 1])
        twin++;
    const char *inputs[2];
    for (size_t i = 0; twin < plan->count && found < 2 && i < plan->count; i++)
        if (hash_of_name(plan, i, &name) == hashes[twin])
            inputs[found++] = plan->inputs.items[batch_item(plan, i).input];
    bool ok = !name.has_failed || report_no_memory(report);
    if (ok && found == 2 && plan->takes > 1 && !strstr(plan->template, "{take}") &&
        !strstr(plan->template, "{seed}"))
        ok =
            report_error(report, NOWHERE,
                         "--name has no {take}, so two takes would both be written to %.*s; add it",
                         TEXT_ARG(builder_text(&name)));
    else if (ok && found == 2 && inputs[0] == inputs[1])
        ok = report_error(
            report, NOWHERE,
            "two files of %s would both be written to %.*s; give each value of a --sweep once, "
            "with a decimal point, and have {sweep} and {take} in --name",
            inputs[0], TEXT_ARG(builder_text(&name)));
    else if (ok && found == 2)
        ok = report_error(report, NOWHERE,
                          "%s and %s would both be written to %.*s; rename one, or change --name",
                          inputs[0], inputs[1], TEXT_ARG(builder_text(&name)));
    builder_free(&name);
    return ok;
}

bool batch_plan_makes(const BatchPlan *plan, Text name) {
    uint64_t hash = text_hash(name);
    return bsearch(&hash, plan->name_hashes, plan->count, sizeof hash, by_uint64);
}

static bool check_spared_by(const BatchPlan *plan, Session *session, Companion companion,
                            const char *path) {
    const char *ending = batch_companion_ending(plan, companion);
    if (!plan->has_companion[companion] || !text_ends_with(text_of(path), ending))
        return true;
    StringBuilder folder = {}, sound = {};
    batch_add_folder(plan, &folder);
    path_add_relative(&sound, builder_text(&folder).start, path);
    sound.bytes.count -= smaller(strlen(ending), sound.bytes.count);
    builder_printf(&sound, "%s",
                   format_of_path(plan->template, &(Format){})
                       ? strrchr(plan->template, '.') + 1
                       : format_names[plan->rendering.format]);
    bool ok = folder.has_failed || sound.has_failed
                  ? report_no_memory(&session->report)
                  : !batch_plan_makes(plan, builder_text(&sound)) ||
                        usage_error(session, "a sound's %s would replace %s; choose another folder",
                                    companion_names[companion], path);
    builder_free(&folder);
    builder_free(&sound);
    return ok;
}

static bool check_index(const BatchPlan *plan, Session *session, const char *path,
                        const char *what) {
    if (!*path)
        return usage_error(session, "the %s's name is empty", what);
    bool ok = data_path_check(session, path);
    if (ok && is_same_file(path, path) && input_is_preset(&session->library, path))
        return usage_error(session, "%s is a preset; choose another %s", path, what);
    for (Companion c = 0; ok && c < COMPANION_COUNT; c++)
        ok = check_spared_by(plan, session, c, path);
    return ok;
}

static bool check_other_files(const BatchPlan *plan, Session *session) {
    static const char *const names[] = {"manifest", "page", "SFZ", "credits file"};
    const char *const paths[] = {plan->manifest, plan->page, plan->sfz, plan->credits};
    if (plan->manifest && text_ends_with(text_of(plan->manifest), ".tsv"))
        return usage_error(session, "a manifest is JSON or CSV; end its name in .json or .csv");
    for (size_t i = 0; i < COUNT_OF(paths); i++) {
        for (size_t j = i + 1; j < COUNT_OF(paths); j++)
            if (paths[i] && paths[j] && !paths_check_apart(session, paths[i], paths[j]))
                return false;
        if (paths[i] && !check_index(plan, session, paths[i], names[i]))
            return false;
    }
    return true;
}

static bool read_extras(BatchPlan *plan, Session *session) {
    static const Param labels = {"--labels", .choices = label_format_names};
    static const char *const only_text[] = {"txt", nullptr};
    static const Param beats = {"--beats", .choices = only_text},
                       regions = {"--regions", .choices = only_text};
    plan->manifest = option_value(session, "manifest");
    plan->page = option_value(session, "page");
    plan->sfz = option_value(session, "sfz");
    plan->credits = option_value(session, "credits");
    for (Companion c = 0; c < COMPANION_COUNT; c++)
        plan->has_companion[c] = option_value(session, companion_names[c]);
    plan->is_together = option_value(session, "together");
    if (plan->is_together && !plan->rendering.normalizes)
        return usage_error(session,
                           "--together needs a level for the loudest file; add --normalize");
    double format;
    bool ok = option_number(session, &beats, &format) &&
              option_number(session, &regions, &format) && option_number(session, &labels, &format);
    plan->label_format = ok ? (LabelFormat)format : LABELS_AUDACITY;
    return ok;
}

/* An SFZ has a key for each stroke, unless the settings pick strokes or fill the keyboard. */
static bool add_strokes(BatchPlan *plan, Session *session) {
    bool is_wanted = plan->sfz;
    for (size_t i = 0; i < plan->setting_count; i++)
        is_wanted &= text_index(text_of(plan->settings[i].key),
                                KEYS("stroke", "pitch", "note", "frequency")) < 0;
    for (size_t i = 0, count = plan->inputs.count; is_wanted && i < count; i++) {
        const char *input = plan->inputs.items[i];
        if (!input_is_preset(&session->library, input))
            continue;
        const Preset *preset =
            library_find(&session->library, (Word){text_of(input), NOWHERE}, &session->report);
        if (!preset)
            return false;
        const Instrument *instrument = &preset->instrument;
        /* A batch that a release without strokes could run keeps its files. */
        if (instrument->stroke_count > 1 && !stroke_list_is_recent(preset)) {
            report_advice(&session->report, NOWHERE,
                          "the SFZ has only the first stroke of `%s`; name others, as in "
                          "--sweep stroke=%s,%s",
                          input, instrument->strokes[0]->name, instrument->strokes[1]->name);
            continue;
        }
        for (size_t s = stroke_at(instrument, NO_STROKE) ? 1 : 0; s < instrument->stroke_count; s++)
            if (!ARRAY_PUSH(plan->inputs, input) ||
                !ARRAY_PUSH(plan->strokes, instrument->strokes[s]->name))
                return report_no_memory(&session->report);
    }
    return true;
}

static bool count_files(BatchPlan *plan, size_t inputs, Report *report) {
    double count = (double)inputs * (double)plan->grid * (double)batch_take_count(plan);
    plan->count = count > LIMIT_BATCH_FILES ? LIMIT_BATCH_FILES + 1 : (size_t)count;
    return count <= LIMIT_BATCH_FILES ||
           report_error(report, NOWHERE,
                        "more than the limit of a million files in a batch; split it");
}

bool batch_plan_outline(BatchPlan *plan, Session *session) {
    static const Param variations = {"--variations", MEASURE_WHOLE, 1, 1e300, 0};
    plan->folder = option_value(session, "directory");
    plan->grid = 1;
    double takes;
    if (!plan->folder || !*plan->folder)
        return usage_error(session, "batch needs a folder to write to: -d DIR");
    bool ok = rendering_read(session, &plan->rendering) &&
              option_number(session, &variations, &takes) && read_shard(plan, session) &&
              read_extras(plan, session) && read_inputs(plan, session);
    for (size_t i = 0; ok && i < session->options.count; i++) {
        Given given = session->options.items[i];
        size_t first_message = session->report.messages.count;
        ok = !option_is_setting(given.option) || read_setting(plan, session, given);
        report_give_place(&session->report, first_message, given.place);
    }
    if (!ok)
        return false;
    plan->takes = takes > LIMIT_BATCH_FILES ? LIMIT_BATCH_FILES + 1 : (size_t)takes;
    if (plan->inputs.count == 0)
        return usage_error(session, "there is nothing to render");
    size_t sure = plan->inputs.count - plan->listed_labels.count;
    return count_files(plan, sure > 0 ? sure : 1, &session->report);
}

bool batch_plan_read(BatchPlan *plan, Session *session) {
    return batch_plan_outline(plan, session) && read_template(plan, session) &&
           batch_drop_own_labels(plan, &session->report) && add_strokes(plan, session) &&
           count_files(plan, plan->inputs.count, &session->report) &&
           rendering_check_format(&plan->rendering, plan->rendering.format, &session->report) &&
           check_names(plan, &session->report) && check_other_files(plan, session);
}
