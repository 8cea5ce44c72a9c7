#include "job/batch/indexes.h"

#include "job/batch/manifest.h"
#include "job/batch/sfz.h"
#include "job/batch/strays.h"
#include "job/check/explain.h"
#include "job/check/stored_manifest.h"
#include "job/page/page.h"

#include <pthread.h>
#include <stdlib.h>

struct Indexes {
    BatchKeeper keeper;
    Session *session;
    const BatchPlan *plan;
    BatchMode mode;
    ManifestLayout layout;
    size_t count;                /* in this shard */
    StringBuilder *rows, *cards; /* nullptr without a manifest, and without a page */
    StringBuilder sfz;
    StoredRows stored;
    pthread_mutex_t lock; /* over the credits */
    Credits credits;
};

/* For one whose bytes differ. */
static bool passes(const char *path, IndexKind kind, Text fresh, BatchResult *result,
                   StringBuilder *reason) {
    if (kind == INDEX_MANIFEST)
        return stored_manifest_is_part_of(path, fresh, manifest_layout(path, FORMAT_WAV).is_csv,
                                          result->excuses.counts[EXCUSE_ROUNDING] > 0, reason);
    Excuse excuse = kind == INDEX_PAGE ? page_excuse(path, fresh) : EXCUSE_NONE;
    if (excuse != EXCUSE_NONE)
        excuses_add(&result->excuses, excuse, path, 0);
    return excuse != EXCUSE_NONE;
}

static void check(const char *path, IndexKind kind, Text fresh, BatchResult *result,
                  Report *report) {
    Output *output = output_open(path, OUTPUT_COMPARE, report);
    if (!output)
        return;
    bool is_same = false;
    bool ok = output_write(output, fresh.start, fresh.length, 0) && output_seal(output);
    uint64_t shared_size = output_shared_size(output);
    StringBuilder reason = {};
    if (output_commit(output, &is_same) && ok && !is_same &&
        !passes(path, kind, fresh, result, &reason)) {
        if (reason.bytes.count == 0)
            explain_text(path, shared_size, &reason);
        batch_result_add_difference(result, SIZE_MAX, path, builder_text(&reason));
    }
    result->lacks_memory |= reason.has_failed;
    builder_free(&reason);
}

void index_save(const char *path, IndexKind kind, StringBuilder *text, BatchMode mode,
                BatchResult *result, Report *report) {
    if (text->has_failed)
        report_no_memory(report);
    else if (mode == BATCH_CHECK)
        check(path, kind, builder_text(text), result, report);
    else
        output_save(path, OUTPUT_KEEP_IF_SAME, builder_text(text), nullptr, report);
    builder_free(text);
}

static bool keep(void *context, size_t index, const BatchTake *take, Thumbnail *thumbnail,
                 Report *report) {
    Indexes *indexes = context;
    if (indexes->plan->credits) {
        pthread_mutex_lock(&indexes->lock);
        credits_add_heard(&indexes->credits, take->score, take->timeline);
        pthread_mutex_unlock(&indexes->lock);
    }
    return (!indexes->rows ||
            manifest_row(take, indexes->layout.is_csv, &indexes->rows[index], report)) &&
           (!indexes->cards || page_card(take, thumbnail, &indexes->cards[index], report));
}

static const StoredRow *find_stored(void *context, const BatchTake *take) {
    return stored_rows_find(&((const Indexes *)context)->stored, take->name);
}

static bool prepare(Indexes *indexes) {
    Session *session = indexes->session;
    const BatchPlan *plan = indexes->plan;
    if ((plan->sfz && !sfz_make(plan, session, &indexes->sfz)) ||
        (plan->page && !page_check(plan, session)))
        return false;
    bool needs_hashes = indexes->mode == BATCH_CHECK && indexes->layout.is_lossy;
    size_t count = indexes->count + 1;
    return ((!needs_hashes ||
             stored_rows_read(&indexes->stored, plan->manifest, indexes->layout.is_csv)) &&
            (!plan->manifest || (indexes->rows = calloc(count, sizeof(StringBuilder)))) &&
            (!plan->page || (indexes->cards = calloc(count, sizeof(StringBuilder))))) ||
           report_no_memory(&session->report);
}

Indexes *indexes_create(Session *session, const BatchPlan *plan, BatchMode mode) {
    Indexes *indexes = malloc(sizeof *indexes);
    if (!indexes) {
        report_no_memory(&session->report);
        return nullptr;
    }
    *indexes = (Indexes){.keeper = {.describes = plan->manifest || plan->page,
                                    .draws = plan->page,
                                    .keep = keep,
                                    .find_stored = find_stored,
                                    .context = indexes},
                         .session = session,
                         .plan = plan,
                         .mode = mode,
                         .count = batch_shard_count(plan),
                         .lock = PTHREAD_MUTEX_INITIALIZER};
    if (plan->manifest)
        indexes->layout = manifest_layout(plan->manifest, plan->rendering.format);
    if (prepare(indexes))
        return indexes;
    indexes_destroy(indexes);
    return nullptr;
}

const BatchKeeper *indexes_keeper(const Indexes *indexes) {
    return &indexes->keeper;
}

/* An earlier release's CSV has fewer columns, and its rows get empty cells for the rest. */
static bool keep_older_rows(Indexes *indexes, Report *report) {
    const BatchPlan *plan = indexes->plan;
    const char *columns = indexes->layout.is_csv ? manifest_columns(indexes->layout) : "";
    if (!stored_rows_read(&indexes->stored, plan->manifest, indexes->layout.is_csv))
        return report_no_memory(report);
    Text old_columns = indexes->stored.columns;
    if (old_columns.length > 0 && strncmp(columns, old_columns.start, old_columns.length) != 0)
        return true;
    BatchPaths paths = {};
    bool ok = true;
    for (size_t i = 0; ok && i < indexes->count; i++) {
        BatchItem item = batch_item(plan, plan->shard + i * plan->shards);
        StringBuilder *row = &indexes->rows[i];
        if (row->bytes.count > 0 || !(ok = batch_paths_find(plan, &item, &paths, report)))
            continue;
        const char *path = paths.sound.bytes.items;
        const StoredRow *old = stored_rows_find(&indexes->stored, path + paths.name_at);
        if (!old || !stored_row_is_true(old, path))
            continue;
        builder_add(row, old->whole);
        for (const char *c = columns + old_columns.length; *c; c++)
            builder_printf(row, "%s", *c == ',' ? "," : "");
        ok = !row->has_failed || report_no_memory(report);
    }
    batch_paths_free(&paths);
    return ok;
}

void indexes_save(Indexes *indexes, BatchResult *result) {
    const BatchPlan *plan = indexes->plan;
    Report *report = &indexes->session->report;
    BatchMode mode = indexes->mode;
    size_t failed = result->fates[FATE_FAILED], count = indexes->count;
    if (mode == BATCH_CHECK)
        strays_warn(plan, indexes->session);
    /* These can be right only if the sounds are. */
    if (mode == BATCH_CHECK && result->fates[FATE_UNCHANGED] < count)
        return;
    /* The older ones still describe the folder, in which nothing has changed. */
    if (count > 0 && failed == count)
        return;
    StringBuilder text = {};
    if (plan->manifest && (failed == 0 || keep_older_rows(indexes, report))) {
        manifest_join(indexes->layout, indexes->rows, count, &text);
        index_save(plan->manifest, INDEX_MANIFEST, &text, mode, result, report);
    }
    if (plan->page) {
        page_join(plan, indexes->cards, count, &text);
        index_save(plan->page, INDEX_PAGE, &text, mode, result, report);
    }
    if (plan->credits) {
        credits_add_text(&indexes->credits, &text);
        index_save(plan->credits, INDEX_PLAIN, &text, mode, result, report);
    }
    if (plan->sfz && failed == 0)
        index_save(plan->sfz, INDEX_PLAIN, &indexes->sfz, mode, result, report);
}

void indexes_destroy(Indexes *indexes) {
    if (!indexes)
        return;
    builders_free(indexes->rows, indexes->count);
    builders_free(indexes->cards, indexes->count);
    stored_rows_free(&indexes->stored);
    credits_free(&indexes->credits);
    builder_free(&indexes->sfz);
    free(indexes);
}
