#include "job/batch_run.h"

#include "base/threads/thread.h"
#include "job/manifest.h"
#include "job/paths.h"
#include "job/words.h"
#include "score/expand/expand.h"
#include "score/format/read.h"

#include <stdlib.h>
#include <unistd.h>

/* A library keeps all that it has looked up, so a worker starts a new one this often. */
enum { ITEMS_A_LIBRARY = 256 };

struct Batch {
    Session *session;
    const BatchPlan *plan;
    const BatchListener *listener;
    const char *manifest; /* or NULL */
    ManifestForm form;
    bool checks;
    size_t count;        /* in this shard */
    StringBuilder *rows; /* NULL without a manifest */

    pthread_mutex_t lock; /* over what follows, the session's report, and the listener */
    size_t next, done;
    bool *is_bad; /* for each input and point of the sweep: it could not be read */
    BatchResult result;
};

typedef struct {
    Batch *batch;
    Library library;
    Report report;
    StringBuilder path;
    size_t name_at; /* in the path */
} Worker;

static bool read_item(Worker *worker, const BatchItem *item, Score *score, bool *is_preset) {
    const BatchPlan *plan = worker->batch->plan;
    const char *input = plan->inputs.items[item->input];
    Report *report = &worker->report;
    StringBuilder line = {0};
    for (size_t i = 0; i < plan->setting_count; i++)
        builder_printf(&line, strchr(item->values[i], ' ') ? "%s%s=\"%s\"" : "%s%s=%s",
                       i ? " " : "", plan->settings[i].key, item->values[i]);
    const Source *source = source_of_builder(&line, &score->arena, report);
    if (!source)
        return false;
    Word settings = {source->text, {source, 0}};
    *is_preset = input_is_preset(&worker->library, input);
    if (*is_preset)
        return score_read_gesture(score, (Word){text_of(input), NOWHERE}, settings,
                                  &plan->rendering.overrides, report);
    return score_read_file(score, input, report) && score_set_voices(score, settings, report);
}

static bool keep_going(void *context, double share) {
    Worker *worker = context;
    Batch *batch = worker->batch;
    const BatchListener *listener = batch->listener;
    if (listener->progress && pthread_mutex_trylock(&batch->lock) == 0) {
        listener->progress(listener->context,
                           ((double)batch->done + (batch->count == 1 ? share : 0)) /
                               (double)batch->count);
        pthread_mutex_unlock(&batch->lock);
    }
    return !listener->must_stop();
}

/* FATE_SKIPPED when the input is bad, and so would fail for its other takes too. */
static Fate make_file(Worker *worker, size_t index, const BatchItem *item) {
    Batch *batch = worker->batch;
    const BatchPlan *plan = batch->plan;
    Report *report = &worker->report;
    char *path = worker->path.bytes.items;
    Header overrides = plan->rendering.overrides;
    overrides.has_seed = overrides.has_seed || plan->takes > 0;
    overrides.seed = plan->takes > 0 ? item->seed : overrides.seed;
    Score score = {.library = &worker->library};
    Timeline timeline = {0};
    Exported exported;
    ManifestEntry entry = {item, path + worker->name_at, path, false, &timeline, &exported};
    Destination to = {.path = path, .format = plan->rendering.format};
    Export export = {&plan->rendering,
                     &to,
                     {batch->session->kernels, rendering_jobs(&plan->rendering) / batch->count,
                      false, keep_going, worker},
                     batch->checks ? OUTPUT_COMPARE : OUTPUT_KEEP_IF_SAME,
                     {.measures_loudness = batch->rows}};
    Fate fate = FATE_SKIPPED;
    if (overrides_take_room(batch->session, &worker->library, &overrides, report) &&
        read_item(worker, item, &score, &entry.is_preset) &&
        score_expand(&score, &overrides, &timeline, report)) {
        bool ok = (!(is_same_file(path, plan->inputs.items[item->input]) ||
                     library_has_read(&worker->library, path)) ||
                   report_error(report, NOWHERE, "it is also an input; choose another folder")) &&
                  (batch->checks || !strchr(entry.name, '/') || path_make_folders(path, report)) &&
                  export_timeline(&export, &timeline, &exported, report) &&
                  (!batch->rows || (batch->checks && !exported.is_unchanged) ||
                   manifest_row(&batch->form, &entry, &batch->rows[index], report));
        Fate changed = batch->checks ? FATE_DIFFERENT : FATE_WRITTEN;
        if (!ok)
            fate = FATE_FAILED;
        else
            fate = exported.is_unchanged ? FATE_UNCHANGED : changed;
    }
    timeline_free(&timeline);
    score_free(&score);
    return fate;
}

static size_t number_of(const Batch *batch, size_t index) {
    return batch->plan->shard + index * batch->plan->shards;
}

static size_t group_of(const Batch *batch, size_t index) {
    return number_of(batch, index) / (batch->plan->takes > 0 ? batch->plan->takes : 1);
}

static void add_difference(Batch *batch, const char *path) {
    builder_add_safe(&batch->result.differences, text_of(path));
    builder_printf(&batch->result.differences, ": %s\n",
                   access(path, F_OK) == 0 ? "differs" : "missing");
}

/* With the lock held. What an input says, it says for one of its takes only. */
static void account(Worker *worker, size_t index, Fate fate) {
    Batch *batch = worker->batch;
    Report *report = &worker->report;
    const char *path = builder_text(&worker->path).start;
    bool is_repeat = fate == FATE_SKIPPED
                         ? batch->is_bad[group_of(batch, index)]
                         : index > 0 && group_of(batch, index - 1) == group_of(batch, index);
    batch->is_bad[group_of(batch, index)] |= fate == FATE_SKIPPED && report->errors > 0;
    batch->result.fates[fate == FATE_SKIPPED ? FATE_FAILED : fate]++;
    batch->done++;
    if (fate == FATE_DIFFERENT)
        add_difference(batch, path);
    if (report->messages.count > 0 || report->out_of_memory)
        batch->listener->messages(batch->listener->context, report,
                                  fate == FATE_SKIPPED ? NULL : path, is_repeat);
    batch->session->report.system_failed |= report->system_failed;
    *report = (Report){.most_kept = report->most_kept, .strict = report->strict};
}

static void *work(void *context) {
    Batch *batch = context;
    const Session *session = batch->session;
    Worker worker = {
        .batch = batch,
        .library = library_like(&session->library),
        .report = {.most_kept = session->report.most_kept, .strict = session->report.strict}};
    builder_printf(&worker.path, "%s%s", batch->plan->folder,
                   text_ends_with(text_of(batch->plan->folder), "/") ? "" : "/");
    worker.name_at = worker.path.bytes.count;
    pthread_mutex_lock(&batch->lock);
    for (size_t made = 1; batch->next < batch->count && !batch->listener->must_stop(); made++) {
        size_t index = batch->next++;
        bool is_known_bad = batch->is_bad[group_of(batch, index)];
        pthread_mutex_unlock(&batch->lock);
        BatchItem item = batch_item(batch->plan, number_of(batch, index));
        worker.path.bytes.count = worker.name_at;
        batch_name(batch->plan, &item, &worker.path);
        Fate fate = is_known_bad ? FATE_SKIPPED : FATE_FAILED;
        if (worker.path.has_failed)
            report_no_memory(&worker.report);
        else if (!is_known_bad)
            fate = make_file(&worker, index, &item);
        if (fate == FATE_SKIPPED || made % ITEMS_A_LIBRARY == 0)
            library_free(&worker.library);
        pthread_mutex_lock(&batch->lock);
        account(&worker, index, fate);
    }
    pthread_mutex_unlock(&batch->lock);
    library_free(&worker.library);
    builder_free(&worker.path);
    return NULL;
}

/* With fewer threads than were asked for, the work is only slower. */
void batch_run(Batch *batch, const BatchListener *listener) {
    batch->listener = listener;
    size_t wanted = smaller(rendering_jobs(&batch->plan->rendering), batch->count), started = 0;
    pthread_t *threads = calloc(wanted + 1, sizeof *threads);
    while (threads && started + 1 < wanted && thread_start(&threads[started], work, batch))
        started++;
    work(batch);
    for (size_t i = 0; i < started; i++)
        pthread_join(threads[i], NULL);
    free(threads);
}

BatchResult *batch_conclude(Batch *batch) {
    const char *manifest = batch->manifest;
    Session *session = batch->session;
    Report *report = &session->report;
    const size_t *fates = batch->result.fates;
    /* A manifest can be right only if its files are. */
    bool is_same = true;
    if (batch->rows && !(batch->checks && fates[FATE_UNCHANGED] < batch->count))
        manifest_save(&batch->form, batch->rows, batch->count, manifest,
                      batch->checks ? OUTPUT_COMPARE : OUTPUT_KEEP_IF_SAME, &is_same, report);
    if (manifest && batch->checks && !is_same)
        add_difference(batch, manifest);
    session->found_difference = batch->checks && (fates[FATE_DIFFERENT] > 0 || !is_same);
    return &batch->result;
}

static bool prepare(Batch *batch) {
    const char *manifest = batch->manifest;
    Session *session = batch->session;
    const BatchPlan *plan = batch->plan;
    for (size_t i = 0; manifest && i < plan->inputs.count; i++)
        if (is_same_file(manifest, plan->inputs.items[i]))
            return usage_error(session, "%s is also an input; choose another manifest", manifest);
    if (!(batch->is_bad = calloc(plan->inputs.count * plan->grid + 1, sizeof(bool))))
        return report_no_memory(&session->report);
    StringBuilder folder = {0};
    builder_printf(&folder, "%s/", plan->folder);
    bool ok = folder.has_failed
                  ? report_no_memory(&session->report)
                  : batch->checks || path_make_folders(folder.bytes.items, &session->report);
    builder_free(&folder);
    return ok && (!manifest || (batch->rows = calloc(batch->count + 1, sizeof(StringBuilder))) ||
                  report_no_memory(&session->report));
}

Batch *batch_create(Session *session, const BatchPlan *plan) {
    Batch *batch = malloc(sizeof *batch);
    if (!batch) {
        report_no_memory(&session->report);
        return NULL;
    }
    const char *manifest = option_value(session, "manifest");
    size_t count = (plan->count + plan->shards - 1 - plan->shard) / plan->shards;
    *batch = (Batch){.session = session,
                     .plan = plan,
                     .manifest = manifest,
                     .form = {session, plan, manifest && text_ends_with(text_of(manifest), ".csv")},
                     .checks = option_value(session, "check"),
                     .count = count,
                     .lock = PTHREAD_MUTEX_INITIALIZER,
                     .result.count = count};
    if (prepare(batch))
        return batch;
    batch_destroy(batch);
    return NULL;
}

void batch_destroy(Batch *batch) {
    if (!batch)
        return;
    for (size_t i = 0; batch->rows && i < batch->count; i++)
        builder_free(&batch->rows[i]);
    free(batch->rows);
    free(batch->is_bad);
    builder_free(&batch->result.differences);
    free(batch);
}
