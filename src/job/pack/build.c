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

static void relay_messages(void *context, Report *report, const char *subject, bool is_repeat) {
    Relay *relay = context;
    size_t kept = 0;
    for (size_t i = 0; i < report->messages.count; i++) {
        Message message = report->messages.items[i];
        if ((relay->is_quiet && !message.is_error) || (!is_repeat && was_shown(relay, &message)))
            free(message.text);
        else
            report->messages.items[kept++] = message;
    }
    report->messages.count = kept;
    relay->outer->messages(relay->outer->context, report, subject, is_repeat);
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
        if (!build->groups[g].is_chosen)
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

/* A first build may not take the place of a file that the user wrote. */
static bool check_credits_are_ours(Build *build) {
    char path[PATH_MAX], start[20] = "";
    ledger_path(&build->ledger, text_of(PACK_CREDITS), path);
    FILE *file =
        build->ledger.saved_stamp == 0 && is_same_file(path, path) ? fopen(path, "rbe") : nullptr;
    if (!file)
        return true;
    size_t length = fread(start, 1, sizeof start, file);
    fclose(file);
    StringBuilder ours = {};
    credits_add_text(&(Credits){}, &ours);
    bool is_ours = strncmp(builder_text(&ours).start, start, length) == 0;
    builder_free(&ours);
    return is_ours ||
           report_error(&build->session->report, NOWHERE,
                        "%s is not phism's; move it, or give the pack another `directory`", path);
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
           batch_shard_check(build->session) && choose_groups(build) && pack_indexes_find(build) &&
           count_files(build) && ledger_load(&build->ledger, report) &&
           check_credits_are_ours(build);
}

bool pack_build(Session *session, const Pack *pack, BatchMode mode, const BatchListener *listener,
                BatchResult *result) {
    Build build = {session,
                   pack,
                   mode,
                   listener,
                   result,
                   .ledger = {pack},
                   .digests = {session->library.search_path, session->report.inputs},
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
