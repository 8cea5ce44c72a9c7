/* Files under the names of a pack's outputs that it has no record of. One may be replaced only by
 * what it already is. */
#include "job/pack/state.h"

bool entry_is_stranger(Ledger *ledger, Entry *entry) {
    char path[PATH_MAX];
    return !entry_is_listed(entry) &&
           is_same_file(ledger_path(ledger, entry->row.file, path), path) &&
           !ledger_has_made(ledger, entry);
}

static bool keep_nothing(void *, size_t, const BatchTake *, Thumbnail *, Report *) {
    return true;
}

static const StoredRow *find_nothing(void *, const BatchTake *) {
    return nullptr;
}

/* The build proper says them. */
static void drop_messages(void *, Report *report, const char *, bool) {
    report_clear(report);
}

bool strangers_check(Build *build, GroupBatch *batch, const Numbers *takes) {
    if (takes->count == 0)
        return true;
    Report *report = &batch->session.report;
    BatchKeeper keeper = {takes->items, takes->count, .keep = keep_nothing,
                          .find_stored = find_nothing};
    BatchListener listener = {build->listener->must_stop, .messages = drop_messages};
    BatchResult trial = {};
    bool was_quiet = batch->session.is_quiet;
    batch->session.is_quiet = true; /* which spares the account of each difference */
    bool ok =
        batch_run(&batch->session, &batch->plan, BATCH_CHECK, &keeper, &listener, &trial) &&
        !listener.must_stop() && (!trial.lacks_memory || report_no_memory(report)) &&
        (!report->system_failed ||
         report_system(report, 0, "cannot compare the files that are in %s", batch->plan.folder));
    batch->session.is_quiet = was_quiet;
    batch_result_sort(&trial);
    const char *first = nullptr;
    size_t count = 0;
    for (size_t i = 0; ok && i < trial.findings.count; i++) {
        const char *path = trial.findings.items[i].path;
        Entry *entry =
            ledger_entry(&build->ledger, text_of(path + strlen(build->pack->directory) + 1));
        ok = entry || report_no_memory(report);
        if (entry && entry_is_stranger(&build->ledger, entry) && count++ == 0)
            first = path;
    }
    if (count == 1)
        report_error(report, NOWHERE,
                     "%s is not known to be phism's, and would be replaced; move or delete it, or "
                     "change `name`",
                     first);
    else if (count > 1)
        report_error(report, NOWHERE,
                     "%s and %zu more are not known to be phism's, and would be replaced; move or "
                     "delete them, or change `name`",
                     first, count - 1);
    batch_result_free(&trial);
    return ok && count == 0;
}
