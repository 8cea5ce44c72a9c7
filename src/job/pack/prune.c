/* The files that the manifest lists and the pack no longer makes. */
#include "job/pack/state.h"

#include <errno.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

typedef struct {
    Build *build;
    char directory[PATH_MAX]; /* without links */
    FileSet wanted;           /* filled when it is first needed */
    bool has_wanted;
} Pruner;

/* A group that was not planned may make anything. */
static bool is_left_over(const Build *build, const Entry *entry) {
    return entry_is_listed(entry) && !entry->is_wanted &&
           (entry->group ? state_of(build, entry->group)->is_planned : build->has_all_groups);
}

/* Two names can be one file: by their case on many disks, or as `a` and `./a`. */
static bool find_wanted(Pruner *pruner) {
    const Ledger *ledger = &pruner->build->ledger;
    char path[PATH_MAX];
    for (size_t i = 0; !pruner->has_wanted && i < ledger->entries.count; i++)
        if (!is_left_over(pruner->build, &ledger->entries.items[i]) &&
            (ledger->entries.items[i].is_wanted || entry_is_listed(&ledger->entries.items[i])) &&
            !file_set_add(&pruner->wanted,
                          ledger_path(ledger, ledger->entries.items[i].row.file, path)))
            return false;
    return pruner->has_wanted = true;
}

static bool is_inside(const Pruner *pruner, const char *path) {
    char whole[PATH_MAX];
    struct stat status;
    size_t length = strlen(pruner->directory);
    return length > 0 && lstat(path, &status) == 0 && S_ISREG(status.st_mode) &&
           realpath(path, whole) && strncmp(whole, pruner->directory, length) == 0 &&
           (whole[length] == '/' || length == 1);
}

/* It reads the file whatever its time, since this cannot be undone. */
static void prune(Pruner *pruner, Entry *entry, const char *path) {
    Build *build = pruner->build;
    Report *report = &build->session->report;
    if (!find_wanted(pruner)) {
        report_no_memory(report);
    } else if (file_set_has(&pruner->wanted, path)) {
        ledger_drop(entry);
    } else if (!stored_row_is_true(&entry->row, path) && !ledger_has_made(&build->ledger, entry)) {
        report_advice(report, NOWHERE, "%s is no longer made, but %s", path,
                      entry->was_pending
                          ? "a killed build left no record of it; delete it if it is not yours"
                          : "it was altered, so it is kept");
        if (!entry->was_pending)
            ledger_drop(entry);
    } else if (file_set_has(report->inputs, path) || !is_inside(pruner, path)) {
        report_advice(report, NOWHERE,
                      "%s is no longer made, but it is an input or behind a link, so it is kept",
                      path);
    } else if (build->mode == BATCH_TRY) {
        batch_result_add(build->result, 0, path, "it is no longer made, and would be deleted");
        build->result->pruned++;
    } else if (unlink(path) == 0 || errno == ENOENT) {
        ledger_drop(entry);
        build->result->pruned++;
    } else {
        report_system(report, errno, "cannot delete %s", path);
    }
}

static void note_read(void *digests, Text label) {
    digests_find(digests, label);
}

/* Puts what the groups that were not chosen have read among the inputs. */
static void note_other_inputs(Build *build) {
    Ledger *ledger = &build->ledger;
    const Sources *last = nullptr;
    for (size_t i = 0; i < ledger->entries.count; i++) {
        const Entry *entry = &ledger->entries.items[i];
        const Sources *sources = entry->group && !state_of(build, entry->group)->is_chosen
                                     ? sources_find(&ledger->sources, entry->row.sources)
                                     : nullptr;
        if (sources && sources != last)
            sources_each_read(&ledger->sources, last = sources, note_read, &build->digests);
    }
}

/* After a fault, a file may be left over only because its name was mistyped or its input is away.
 */
static bool has_fault(const Build *build) {
    bool has_bad = build->session->report.errors > 0 || build->result->fates[FATE_FAILED] > 0;
    for (size_t g = 0; g < build->pack->groups.count; g++)
        has_bad |= build->groups[g].is_bad;
    return has_bad;
}

void build_prune(Build *build) {
    Ledger *ledger = &build->ledger;
    Report *report = &build->session->report;
    bool prunes = option_value(build->session, "prune"), has_any = false;
    if (has_fault(build)) {
        if (prunes)
            report_advice(report, NOWHERE, "nothing is pruned, since the build has a fault");
        return;
    }
    for (size_t i = build->indexes.count; i < ledger->indexes.count; i++)
        report_advice(report, NOWHERE, "%s is no longer made; delete it, as --prune does not",
                      ledger->indexes.items[i]);
    for (size_t i = 0; i < ledger->entries.count; i++) {
        Entry *entry = &ledger->entries.items[i];
        has_any |= is_left_over(build, entry);
        entry->is_doubted |= prunes && build->mode == BATCH_WRITE && is_left_over(build, entry);
    }
    if (!has_any || (prunes && build->mode == BATCH_WRITE && !build_save_progress(build, report)))
        return;
    if (prunes)
        note_other_inputs(build);
    Pruner pruner = {build, .wanted = FILE_SET_EMPTY};
    if (!realpath(*build->pack->directory ? build->pack->directory : "/", pruner.directory))
        *pruner.directory = 0;
    char path[PATH_MAX], first[PATH_MAX];
    size_t kept = 0;
    for (size_t i = 0; i < ledger->entries.count; i++) {
        Entry *entry = &ledger->entries.items[i];
        if (!is_left_over(build, entry))
            continue;
        ledger_path(ledger, entry->row.file, path);
        if (prunes && is_same_file(path, path)) {
            prune(&pruner, entry, path);
            continue;
        }
        FileState state = ledger_look_at(ledger, entry);
        state = state == FILE_ALTERED && (ledger_has_made(ledger, entry) || entry->was_pending)
                    ? FILE_INTACT
                    : state;
        if (state == FILE_ALTERED)
            report_advice(report, NOWHERE,
                          "%s is no longer made, and was altered, so it leaves the manifest", path);
        if (state != FILE_INTACT)
            ledger_drop(entry);
        else if (kept++ == 0)
            ledger_path(ledger, entry->row.file, first);
    }
    if (kept == 1)
        report_advice(report, NOWHERE, "%s is no longer made; --prune deletes it", first);
    else if (kept > 1)
        report_advice(report, NOWHERE, "%s and %zu more are no longer made; --prune deletes them",
                      first, kept - 1);
    file_set_free(&pruner.wanted);
}
