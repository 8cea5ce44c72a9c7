#include "job/pack/build.h"

#include "base/stopwatch.h"
#include "job/batch/options.h"
#include "job/pack/state.h"

#include <stdio.h>
#include <stdlib.h>

/* Stands between each group's batch and the command's listener. */
typedef struct {
    const BatchListener *outer;
    double done, part; /* of the whole build: before this group, and in it */
    bool is_quiet;     /* the group is */
    ARRAY(uint64_t) shown;
} Relay;

static void relay_progress(void *context, double share) {
    const Relay *relay = context;
    relay->outer->progress(relay->outer->context, relay->done + relay->part * share);
}

/* A line that many groups share has its fault shown once. Only the first few need be remembered. */
static bool was_shown(Relay *relay, const Message *message) {
    enum { MOST_REMEMBERED = 1000 };
    if (!message->file)
        return false;
    uint64_t key = key_for(key_for(text_hash(text_of(message->file)), message->line),
                           text_hash(text_of(message->text)));
    for (size_t i = 0; i < relay->shown.count; i++)
        if (relay->shown.items[i] == key)
            return true;
    if (relay->shown.count < MOST_REMEMBERED)
        (void)ARRAY_PUSH(relay->shown, key);
    return false;
}

/* A batch speaks of its options, which a pack has as keys. What is in backticks stays. */
static void speak_of_keys(Message *message) {
    static const char help[] = "(see `phism build --help`)";
    StringBuilder text = {};
    bool is_quoted = false;
    for (const char *at = message->text; *at;) {
        bool is_option =
            !is_quoted && strncmp(at, "--", 2) == 0 && (at == message->text || at[-1] == ' ');
        Text name = {at + (is_option ? 2 : 0), 0};
        name.length = is_option ? strspn(name.start, "abcdefghijklmnopqrstuvwxyz-") : 0;
        if (is_option && pack_has_key(name)) {
            builder_printf(&text, "`%.*s`", TEXT_ARG(name));
            at = name.start + name.length;
        } else if (strncmp(at, help, strlen(help)) == 0) {
            builder_printf(&text, "(see `man phism-pack`)");
            at += strlen(help);
        } else {
            is_quoted ^= *at == '`';
            builder_add(&text, (Text){at++, 1});
        }
    }
    /* It is never longer, and the message's file and excerpt lie in the same allocation. */
    if (!text.has_failed)
        snprintf(message->text, strlen(message->text) + 1, "%s", builder_text(&text).start);
    builder_free(&text);
}

static void relay_messages(void *context, Report *report, const char *subject, bool is_repeat) {
    Relay *relay = context;
    size_t kept = 0;
    for (size_t i = 0; i < report->messages.count; i++) {
        speak_of_keys(&report->messages.items[i]);
        Message message = report->messages.items[i];
        if ((relay->is_quiet && !message.is_error) || (!is_repeat && was_shown(relay, &message)))
            free(message.text);
        else
            report->messages.items[kept++] = message;
    }
    report->messages.count = kept;
    relay->outer->messages(relay->outer->context, report, subject, is_repeat);
}

/* A dry run cannot read a group that names a file which an earlier one has yet to make. */
static bool awaits_a_file(Build *build, const PackGroup *group) {
    const Given *keys = build->pack->keys.items + group->first;
    BatchResult *result = build->result;
    for (size_t k = 0; k < group->count; k++) {
        const char *value = keys[k].value ? strstr(keys[k].value, build->pack->directory) : nullptr;
        for (size_t i = 0; value && i < result->findings.count; i++) {
            const char *path = result->findings.items[i].path;
            if (!strstr(value, path) || is_same_file(path, path) ||
                !path_has_extension(text_of(path)))
                continue;
            char folder[PATH_MAX], reason[PATH_MAX + 64];
            snprintf(reason, sizeof reason, "it reads %s, which is yet to be made", path);
            batch_result_add(result, 0, ledger_path(&build->ledger, text_of(group->name), folder),
                             reason);
            result->count += state_of(build, group)->file_count;
            result->fates[FATE_WRITTEN] += state_of(build, group)->file_count;
            return true;
        }
    }
    return false;
}

static void build_group(Build *build, const PackGroup *group, Relay *relay) {
    BatchListener listener = {build->listener->must_stop,
                              build->listener->progress ? relay_progress : nullptr, relay_messages,
                              relay};
    GroupState *state = state_of(build, group);
    GroupBatch batch;
    Report *report = &batch.session.report;
    bool ok = group_open(&batch, build->pack, group, build->session);
    relay->is_quiet = batch.session.is_quiet;
    options_place_messages(&batch.session, report, group->place);
    relay_messages(relay, report, nullptr, false);
    state->is_bad = !ok || !group_make(build, group, &batch, &listener);
    if (report->errors > 0 && !report->system_failed)
        options_place_messages(&batch.session, report, group->place);
    relay_messages(relay, report, nullptr, false);
    build->session->report.errors += report->errors;
    build->session->report.system_failed |= report->system_failed;
    group_close(&batch);
}

static void build_groups(Build *build) {
    size_t total = build->file_count;
    Relay relay = {build->listener};
    size_t bad = 0;
    const char *first_bad = "";
    for (size_t g = 0;
         g < build->pack->groups.count && !build->cannot_save && !build->listener->must_stop();
         g++) {
        const PackGroup *group = &build->pack->groups.items[g];
        if (!build->groups[g].is_chosen ||
            (build->mode == BATCH_TRY && awaits_a_file(build, group)))
            continue;
        relay.done += relay.part;
        relay.part = total > 0 ? (double)build->groups[g].file_count / (double)total : 0;
        build_group(build, group, &relay);
        if (build->groups[g].is_bad && !build->listener->must_stop() && bad++ == 0)
            first_bad = group->name;
    }
    if (bad == 1)
        report_error(&build->session->report, NOWHERE, "the group `%s` is left as it was",
                     first_bad);
    else if (bad > 1)
        report_error(&build->session->report, NOWHERE,
                     "the group `%s` and %zu more are left as they were", first_bad, bad - 1);
    free(relay.shown.items);
}

static bool choose_groups(Build *build) {
    const Pack *pack = build->pack;
    Session *session = build->session;
    build->has_all_groups = session->operand_count <= 1;
    for (size_t g = 0; g < pack->groups.count; g++)
        build->groups[g].is_chosen = build->has_all_groups;
    for (size_t i = 1; i < session->operand_count; i++) {
        Text name = text_of(session->operands[i]);
        const PackGroup *group = pack_find_group(pack, name);
        if (group) {
            state_of(build, group)->is_chosen = true;
            continue;
        }
        Hint hint = hint_for(name);
        for (size_t g = 0; g < pack->groups.count; g++)
            hint_offer(&hint, pack->groups.items[g].name);
        return report_error(&session->report, NOWHERE, "the pack has no group `%s`; %s", name.start,
                            hint_sentence(&hint));
    }
    return true;
}

/* Checks the limits before any work. */
static bool count_files(Build *build) {
    Report *report = &build->session->report;
    for (size_t g = 0; g < build->pack->groups.count; g++) {
        const PackGroup *group = &build->pack->groups.items[g];
        GroupState *state = &build->groups[g];
        if (!state->is_chosen)
            continue;
        state->file_count = group_count_files(build->pack, group, build->session);
        if ((build->file_count += state->file_count) > LIMIT_BATCH_FILES)
            return report_error(report, group->place,
                                "more than the limit of a million files in a pack; split it");
        Index *page = state->indexes[INDEX_KEY_PAGE];
        if (page && (page->file_count += state->file_count) > LIMIT_PAGE_TAKES)
            return report_error(
                report, page->place,
                "more than the limit of %d takes on a page; give each group its own",
                LIMIT_PAGE_TAKES);
    }
    return true;
}

/* Those that any group names, chosen or not, are neither replaced nor pruned. */
static bool note_inputs(Build *build) {
    Report *report = &build->session->report;
    const GivenOptions *keys = &build->pack->keys;
    for (const Given *key = keys->items; key < keys->items + keys->count; key++)
        if (key->value &&
            text_index(text_of(key->option->name), KEYS("input", "room", "noise")) >= 0 &&
            !file_set_add(report->inputs, key->value))
            return report_no_memory(report);
    return true;
}

static bool prepare(Build *build) {
    Report *report = &build->session->report;
    char path[PATH_MAX];
    if (!(build->groups =
              arena_alloc(&build->arena, build->pack->groups.count * sizeof(GroupState))))
        return report_no_memory(report);
    if (build->mode != BATCH_CHECK)
        stamps_read(&build->ledger.stamps, ledger_path(&build->ledger, text_of(PACK_STAMPS), path));
    /* What holds for every group is no fault of one of them. */
    return rendering_read_each(build->session, &(Rendering){}) &&
           batch_shard_check(build->session) && choose_groups(build) && note_inputs(build) &&
           pack_indexes_find(build) && count_files(build) && ledger_load(&build->ledger, report);
}

bool pack_build(Session *session, const Pack *pack, BatchMode mode, const BatchListener *listener,
                BatchResult *result) {
    Build build = {session,
                   pack,
                   mode,
                   listener,
                   result,
                   .ledger = {pack},
                   .digests = {session->library.search_path, session->report.inputs,
                               .foreseen = FILE_SET_EMPTY},
                   .started = stopwatch_seconds()};
    build.last_saved = build.started;
    bool ok = prepare(&build);
    if (ok) {
        listener->messages(listener->context, &session->report, nullptr, false);
        build_groups(&build);
        if (!listener->must_stop())
            build_prune(&build);
        build_save(&build);
    }
    for (size_t i = 0; i < build.indexes.count; i++)
        cards_free(&build.indexes.items[i]->cards);
    free(build.indexes.items);
    session->report.last.place = NOWHERE;
    digests_free(&build.digests);
    ledger_free(&build.ledger);
    arena_free(&build.arena);
    return ok;
}
