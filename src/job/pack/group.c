#include "job/pack/group.h"

#include "job/batch/options.h"
#include "job/batch/sfz.h"
#include "job/batch/take.h"
#include "job/page/page.h"
#include "score/format/read.h"

#include <sha2.h>
#include <stdlib.h>

static bool is(Given given, const char *name) {
    return strcmp(given.option->name, name) == 0;
}

/* Frees the builder. nullptr when memory runs out. */
static char *keep_text(Arena *arena, StringBuilder *text) {
    char *kept = text->has_failed ? nullptr : arena_string(arena, builder_text(text));
    builder_free(text);
    return kept;
}

/* The score is the pack with all but these values blanked, so that its messages have the pack's
 * lines and columns. */
static bool gather_lines(GroupBatch *batch, const Pack *pack, const PackGroup *group) {
    const GivenOptions *options = &batch->session.options;
    const char *all = pack->source->text.start;
    StringBuilder text = {}, name = {};
    size_t at = 0, lines_before = 0;
    for (size_t i = 0; i < options->count; i++) {
        Given given = options->items[i];
        if (!is(given, "line"))
            continue;
        for (const char *end; (end = memchr(all + at, '\n', given.place.offset - at));
             at = (size_t)(end - all) + 1)
            if (text.bytes.count == 0)
                lines_before++;
            else
                builder_add(&text, text_of("\n"));
        builder_printf(&text, "%*s%s", (int)(given.place.offset - at), "", given.value);
        at = given.place.offset;
    }
    if (text.bytes.count == 0 && !text.has_failed)
        return true;
    builder_printf(&name, "%s.score", group->name);
    size_t length = text.bytes.count;
    batch->lines =
        (Source){pack->source->name, {keep_text(&batch->plan.arena, &text), length}, lines_before};
    batch->plan.lines = &batch->lines;
    batch->plan.lines_name = keep_text(&batch->plan.arena, &name);
    return batch->lines.text.start && batch->plan.lines_name;
}

static bool gather_options(GroupBatch *batch, const Pack *pack, const PackGroup *group,
                           const Session *command) {
    Session *session = &batch->session;
    StringBuilder folder = {};
    builder_printf(&folder, "%s/%s", pack->directory, group->name);
    const char *directory = keep_text(&batch->plan.arena, &folder);
    if (!directory || !pack_group_options(pack, group, &session->options) ||
        !(session->operands =
              arena_alloc(&batch->plan.arena, session->options.count * sizeof(char *))))
        return false;
    for (Given *given = session->options.items;
         given < session->options.items + session->options.count; given++)
        if (is(*given, "directory"))
            given->value = directory;
        else if (is(*given, "input"))
            session->operands[session->operand_count++] = (char *)given->value;
    for (size_t i = 0; i < command->options.count; i++)
        if (!ARRAY_PUSH(session->options, command->options.items[i]))
            return false;
    session_read_switches(session);
    return gather_lines(batch, pack, group);
}

static bool start(GroupBatch *batch, const Pack *pack, const PackGroup *group, Session *command) {
    library_mode_cache(&command->library); /* without it, each group makes its own */
    *batch =
        (GroupBatch){.session = {.command_name = command->command_name,
                                 .report = {command->report.most_kept, .inputs = &batch->inputs},
                                 .library = library_like(&command->library),
                                 .kernels = command->kernels,
                                 .temporary_folder = command->temporary_folder},
                     .inputs = FILE_SET_EMPTY};
    return (gather_options(batch, pack, group, command) &&
            file_set_add(&batch->inputs, pack->source->name)) ||
           report_no_memory(&batch->session.report);
}

/* Reads each option by itself, so that a fault has that option's place. */
static bool check_each_option(GroupBatch *batch) {
    Session *session = &batch->session;
    GivenOptions all = session->options;
    bool ok = true;
    session->report.read_log = &batch->option_reads;
    for (Given *given = all.items; given < all.items + all.count; given++) {
        if (!option_shapes_the_sound(given->option, false) && !is(*given, "seed") &&
            !is(*given, "jobs"))
            continue;
        size_t first_message = session->report.messages.count;
        session->options = (GivenOptions){given, 1, 1};
        ok &= rendering_read_each(session, &(Rendering){});
        report_give_place(&session->report, first_message, given->place);
    }
    session->options = all;
    session->report.read_log = nullptr;
    return ok;
}

/* A loop under a `trim` for all the groups is the commonest clash. */
static bool check_trim(Session *session, const PackGroup *group) {
    for (size_t i = 0; option_value(session, "trim") && i < session->options.count; i++)
        if (is(session->options.items[i], "loop"))
            return report_error(&session->report, session->options.items[i].place,
                                "a loop has no end to trim; write `trim = no` in [%s]",
                                group->name);
    return true;
}

/* A batch lets both of these pass, as its releases did. */
static bool check_name(const BatchPlan *plan, Report *report) {
    Format named;
    if (format_of_path(plan->template, &named) && named != plan->rendering.format)
        return report_error(report, NOWHERE,
                            "--name ends as %s does, but --format is %s; leave out the ending",
                            format_names[named], format_names[plan->rendering.format]);
    StringBuilder name = {};
    BatchItem first = batch_item(plan, 0);
    builder_printf(&name, "/");
    batch_name(plan, &first, &name);
    bool has_gap = strstr(builder_text(&name).start, "//");
    builder_free(&name);
    return !has_gap || report_error(report, NOWHERE,
                                    "--name gives a folder without a name; leave out its slash, or "
                                    "add a `sweep` for {sweep}");
}

/* Each group starts at the next shard, so that small groups are shared out too. */
static bool turn_shards(BatchPlan *plan, size_t group_number) {
    plan->shard = (plan->shard + plan->shards - group_number % plan->shards) % plan->shards;
    return true;
}

bool group_open(GroupBatch *batch, const Pack *pack, const PackGroup *group, Session *command) {
    Session *session = &batch->session;
    BatchPlan *plan = &batch->plan;
    if (!start(batch, pack, group, command))
        return false;
    if (session->operand_count == 0 && !plan->lines)
        return report_error(&session->report, group->place,
                            "this group makes nothing; add `input = PRESET`, or a score's `line`");
    return check_each_option(batch) && check_trim(session, group) &&
           batch_plan_read(plan, session) && check_name(plan, &session->report) &&
           turn_shards(plan, (size_t)(group - pack->groups.items)) &&
           (!plan->sfz || sfz_make(plan, session, &batch->sfz)) &&
           (!plan->page || page_check(plan, session)) && session->report.errors == 0;
}

void group_close(GroupBatch *batch) {
    batch_plan_free(&batch->plan);
    library_free(&batch->session.library);
    report_clear(&batch->session.report);
    free(batch->session.options.items);
    file_set_free(&batch->inputs);
    read_log_free(&batch->option_reads);
    builder_free(&batch->sfz);
}

size_t group_count_files(const Pack *pack, const PackGroup *group, Session *command) {
    GroupBatch batch;
    GivenOptions *options = &batch.session.options;
    if (start(&batch, pack, group, command)) {
        size_t kept = 0;
        for (size_t i = 0; i < options->count; i++)
            if (is(options->items[i], "directory") || is(options->items[i], "sweep") ||
                is(options->items[i], "variations"))
                options->items[kept++] = options->items[i];
        options->count = kept;
        batch_plan_outline(&batch.plan, &batch.session);
    }
    size_t count = batch.plan.count;
    group_close(&batch);
    return count;
}

static void hash_text(SHA2_CTX *hash, const char *text) {
    SHA256Update(hash, (const uint8_t *)text, strlen(text) + 1);
}

static uint64_t hash_end(SHA2_CTX *hash) {
    uint8_t bytes[SHA256_DIGEST_LENGTH];
    uint64_t number = 0;
    SHA256Final(bytes, hash);
    for (size_t i = 0; i < sizeof number; i++)
        number = number << 8 | bytes[i];
    return number;
}

/* The folder is part of each take's command. */
static void hash_input(SHA2_CTX *hash, GroupBatch *batch, const char *input) {
    const GivenOptions *options = &batch->session.options;
    bool is_inline = input == batch->plan.lines_name;
    bool is_preset = !is_inline && input_is_preset(&batch->session.library, input);
    hash_text(hash, is_inline ? "lines" : is_preset ? "preset" : "score");
    hash_text(hash, input);
    hash_text(hash, batch->plan.takes > 0 ? "variations" : "");
    for (const Given *given = options->items; given < options->items + options->count; given++)
        if (option_shapes_the_sound(given->option, is_preset) || is(*given, "seed") ||
            is(*given, "directory") || (is_inline && is(*given, "line"))) {
            hash_text(hash, given->option->name);
            hash_text(hash, given->value);
        }
}

uint64_t group_recipe(GroupBatch *batch) {
    const BatchPlan *plan = &batch->plan;
    if (!plan->is_together)
        return 0;
    SHA2_CTX hash;
    SHA256Init(&hash);
    for (size_t i = 0; i < plan->inputs.count; i++)
        hash_input(&hash, batch, plan->inputs.items[i]);
    for (const BatchSetting *setting = plan->settings;
         setting < plan->settings + plan->setting_count; setting++)
        for (size_t v = 0; v < setting->count; v++) {
            hash_text(&hash, setting->key);
            hash_text(&hash, setting->values[v]);
        }
    return key_for(hash_end(&hash), plan->takes);
}

uint64_t group_source_recipe(GroupBatch *batch, uint64_t whole, const BatchItem *item) {
    const BatchPlan *plan = &batch->plan;
    SHA2_CTX hash;
    SHA256Init(&hash);
    hash_input(&hash, batch, plan->inputs.items[item->input]);
    for (size_t i = 0; i < plan->setting_count; i++) {
        hash_text(&hash, plan->settings[i].key);
        hash_text(&hash, item->values[i]);
    }
    return key_for(hash_end(&hash), whole);
}
