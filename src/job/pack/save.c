/* Writes a pack's manifest while it is built, and at the end. Shards may do so side by side. */
#include "job/pack/state.h"

#include "base/stopwatch.h"
#include "job/batch/indexes.h"
#include "job/paths.h"

#include <stdlib.h>
#include <unistd.h>

static const double seconds_between_saves = 5;

static bool has_saved_too_long(const Build *build) {
    return build->saving_seconds > 0.2 + 0.1 * (stopwatch_seconds() - build->started);
}

bool build_is_due_to_save(const Build *build) {
    return build->mode == BATCH_WRITE &&
           stopwatch_seconds() - build->last_saved > seconds_between_saves &&
           !has_saved_too_long(build);
}

bool build_reserve_space(Build *build) {
    enum { BYTES_A_ROW = 512 };
    static const char zeros[1 << 14] = {};
    if (build->mode != BATCH_WRITE || build->reservation)
        return true;
    Report *report = &build->session->report;
    char whole[PATH_MAX];
    const char *path = arena_string(
        &build->arena, text_of(ledger_path(&build->ledger, text_of(PACK_MANIFEST), whole)));
    size_t size = build->file_count * BYTES_A_ROW;
    size = size > build->ledger.saved.length ? size : build->ledger.saved.length;
    bool ok = (path || report_no_memory(report)) && path_make_folders(path, report) &&
              (build->reservation = output_open(path, OUTPUT_REPLACE, report));
    for (size_t at = 0; ok && at < size; at += sizeof zeros)
        ok = output_write(build->reservation, zeros, smaller(sizeof zeros, size - at), at);
    build->cannot_save = !ok;
    return ok;
}

/* Each that is still what it was is listed again. */
static void settle_doubts(Ledger *ledger) {
    for (size_t i = 0; i < ledger->entries.count; i++) {
        Entry *entry = &ledger->entries.items[i];
        if (!entry->is_doubted || !entry_is_listed(entry))
            continue;
        entry->is_doubted = ledger_look_at(ledger, entry) != FILE_INTACT;
        if (entry->is_doubted)
            ledger_has_made(ledger, entry); /* so that its stamp is saved again */
    }
}

/* Another shard may have added to a page since it was read. */
static void read_pages_again(Build *build) {
    for (size_t i = 0; i < build->indexes.count; i++)
        if (build->indexes.items[i]->key == INDEX_KEY_PAGE)
            cards_read(&build->indexes.items[i]->cards);
}

static bool save(Build *build, bool is_last, Report *report) {
    Ledger *ledger = &build->ledger;
    char path[PATH_MAX];
    if (!path_make_folders(ledger_path(ledger, text_of(PACK_STAMPS), path), report))
        return false;
    int lock = stamps_lock(path);
    bool is_sharded = option_value(build->session, "shard");
    Listing listing = {};
    bool ok = ledger_load(ledger, report);
    if (ok && is_last)
        settle_doubts(ledger);
    if (ok && is_last && is_sharded)
        read_pages_again(build);
    ok = ok && (ledger_list(ledger, &listing) || report_no_memory(report)) &&
         ledger_save(ledger, &listing, report);
    if (ok && is_last)
        pack_indexes_save(build, &listing);
    if (is_last)
        ledger_save_stamps(ledger, lock,
                           build->has_all_groups && !is_sharded && report->errors == 0 &&
                               !build->listener->must_stop());
    if (lock >= 0)
        close(lock);
    free(listing.items);
    return ok;
}

/* Many groups that each change a little would write a large manifest once each. When that starts to
 * cost, all the groups to come are put in doubt at once. */
bool build_save_progress(Build *build, Report *report) {
    Ledger *ledger = &build->ledger;
    double start = stopwatch_seconds();
    bool doubts_all = has_saved_too_long(build);
    for (size_t i = 0; doubts_all && i < ledger->entries.count; i++) {
        Entry *entry = &ledger->entries.items[i];
        entry->is_doubted |= entry->group && state_of(build, entry->group)->is_chosen &&
                             !state_of(build, entry->group)->is_planned;
    }
    bool ok = save(build, false, report);
    build->cannot_save |= !ok;
    build->last_saved = stopwatch_seconds();
    build->saving_seconds += build->last_saved - start;
    return ok;
}

static void check(Build *build, Report *report) {
    char path[PATH_MAX];
    Listing listing = {};
    StringBuilder text = {};
    text.has_failed = !ledger_list(&build->ledger, &listing);
    ledger_add_text(&build->ledger, &listing, &text);
    index_save(ledger_path(&build->ledger, text_of(PACK_MANIFEST), path), INDEX_MANIFEST, &text,
               BATCH_CHECK, build->result, report);
    pack_indexes_save(build, &listing);
    free(listing.items);
}

void build_save(Build *build) {
    Report *report = &build->session->report;
    const BatchResult *result = build->result;
    bool has_files = build->ledger.saved_stamp != 0;
    for (size_t i = 0; !has_files && i < build->ledger.entries.count; i++)
        has_files = entry_is_listed(&build->ledger.entries.items[i]);
    if (build->reservation)
        output_discard(build->reservation);
    if (build->mode == BATCH_WRITE && has_files)
        save(build, true, report);
    /* These can be right only if the sounds are. */
    if (build->mode == BATCH_CHECK && report->errors == 0 && !build->listener->must_stop() &&
        result->fates[FATE_UNCHANGED] == result->count)
        check(build, report);
}
