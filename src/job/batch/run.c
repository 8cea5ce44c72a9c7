#include "job/batch/run.h"

#include "base/os/thread.h"
#include "job/batch/options.h"
#include "job/batch/outputs.h"
#include "job/check/explain.h"
#include "job/paths.h"
#include "score/expand/expand.h"

#include <errno.h>
#include <math.h>
#include <sha2.h>
#include <stdio.h>
#include <stdlib.h>

/* A library keeps all that it has looked up, so a worker starts a new one this often. */
enum { ITEMS_A_LIBRARY = 256 };

/* What a round of the workers does. All but the last go over every shard. */
typedef enum {
    ROUND_READ,    /* reads each input, so that the files which they name are known */
    ROUND_MEASURE, /* for --together */
    ROUND_WRITE,
} Round;

typedef struct {
    Session *session;
    const BatchPlan *plan;
    const BatchListener *listener;
    Rendering rendering; /* the plan's, until --together has turned its level into a gain */
    const BatchKeeper *keeper;
    BatchMode mode;
    Round round;
    bool has_gain; /* the measuring has found one, and now looks for peaks over the ceiling */
    size_t count;  /* of this round's items */

    pthread_mutex_t lock; /* over what follows, the session's report, and the listener */
    size_t next, done;
    bool *is_bad; /* for each input and point of the sweep: it could not be read */
    double least_gain_db, least_wanted_db; /* that any file gets, and would get with no ceiling */
    double cut_db;       /* the most that any needs to stay under the ceiling at the shared gain */
    BatchResult *result; /* its count is that of earlier batches, until this one ends */
} Batch;

typedef struct {
    Batch *batch;
    Library library;
    Report report;
    BatchPaths paths;
    ReadLog log;      /* since the library was new */
    size_t log_input; /* the input that the log is of */
    bool has_wrong_sound, has_wrong_companion[COMPANION_COUNT];
    StringBuilder reasons[1 + COMPANION_COUNT]; /* how they differ: the sound's is the first */
    Excuse excuse;
} Worker;

static size_t jobs_a_file(const Batch *batch) {
    return rendering_jobs(&batch->rendering) / batch->count;
}

static bool read_options(Worker *worker, const BatchItem *item, Rendering *rendering) {
    const BatchPlan *plan = worker->batch->plan;
    const Session *session = worker->batch->session;
    *rendering = worker->batch->rendering;
    rendering->overrides.has_seed |= plan->takes > 0;
    if (plan->takes > 0)
        rendering->overrides.seed = item->seed;
    bool ok = overrides_take_room(session, option_value(session, "room"), &worker->library,
                                  &rendering->overrides, &worker->report);
    for (size_t i = 0; ok && i < plan->setting_count; i++)
        ok = !plan->settings[i].is_option ||
             setting_apply(&plan->settings[i], item->values[i], session, &worker->library,
                           rendering, &worker->report);
    return ok && rendering_prepare(session, rendering, jobs_a_file(worker->batch), &worker->library,
                                   &worker->report);
}

static bool keep_going(void *context, double share) {
    Worker *worker = context;
    Batch *batch = worker->batch;
    const BatchListener *listener = batch->listener;
    if (listener->progress && pthread_mutex_trylock(&batch->lock) == 0) {
        share = ((double)batch->done + (batch->count == 1 ? share : 0)) / (double)batch->count;
        bool is_measuring = batch->round == ROUND_MEASURE;
        share = is_measuring && batch->has_gain ? 1 : share;
        listener->progress(listener->context,
                           batch->plan->is_together ? (share + !is_measuring) / 2 : share);
        pthread_mutex_unlock(&batch->lock);
    }
    return !listener->must_stop();
}

static Runner runner_of(Worker *worker) {
    const Batch *batch = worker->batch;
    return (Runner){batch->session->kernels, jobs_a_file(batch), .progress = keep_going,
                    .context = worker};
}

static bool measure_at_shared_gain(Worker *worker, const BatchTake *take) {
    Batch *batch = worker->batch;
    Runner runner = runner_of(worker);
    double cut_db = 0;
    if (!levels_find_cut(take->rendering, batch->least_gain_db, take->timeline, &runner, &cut_db,
                         &worker->report))
        return false;
    pthread_mutex_lock(&batch->lock);
    batch->cut_db = fmax(batch->cut_db, cut_db);
    pthread_mutex_unlock(&batch->lock);
    return true;
}

static bool measure_file(Worker *worker, const BatchTake *take) {
    Batch *batch = worker->batch;
    if (batch->has_gain)
        return measure_at_shared_gain(worker, take);
    Runner runner = runner_of(worker);
    Levels levels;
    if (!levels_find(take->rendering, take->timeline, &runner, &levels, &worker->report))
        return false;
    if (levels.is_silent)
        return true;
    double gain_db = levels.mixdown.normal_gain_db;
    pthread_mutex_lock(&batch->lock);
    batch->least_gain_db = fmin(batch->least_gain_db, gain_db);
    batch->least_wanted_db = fmin(batch->least_wanted_db, gain_db + levels.short_db);
    pthread_mutex_unlock(&batch->lock);
    return true;
}

static bool draw_frames(void *thumbnail, const float *const *channels, size_t frames) {
    thumbnail_add(thumbnail, channels, frames);
    return true;
}

/* A lossless file's header is vouched for by its bytes alone, so only FLAC may differ in those. */
static Excuse excuse_for(const Batch *batch, const BatchTake *take, const Exported *exported) {
    Format format = batch->plan->rendering.format;
    const SampleCheck *samples = &exported->samples;
    if (format_is_lossy(format)) {
        const StoredRow *row = batch->mode == BATCH_CHECK && !exported->is_unchanged
                                   ? batch->keeper->find_stored(batch->keeper->context, take)
                                   : nullptr;
        return row && text_is(row->samples_sha256, samples->sha256) &&
                       stored_row_is_true(row, take->path)
                   ? EXCUSE_ENCODER
                   : EXCUSE_NONE;
    }
    if (!samples->agrees || !(exported->is_unchanged || format == FORMAT_FLAC))
        return EXCUSE_NONE;
    return samples->is_rounded      ? EXCUSE_ROUNDING
           : exported->is_unchanged ? EXCUSE_NONE
                                    : EXCUSE_PACKING;
}

static bool explain(Worker *worker, const Export *export, const Exported *exported) {
    for (size_t i = 0; i < COUNT_OF(worker->reasons); i++)
        builder_free(&worker->reasons[i]);
    if (worker->batch->session->is_quiet)
        return true;
    for (Companion c = 0; c < COMPANION_COUNT; c++)
        if (worker->has_wrong_companion[c])
            explain_text(export->to->companions[c], exported->companions[c].shared_size,
                         &worker->reasons[1 + c]);
    return !worker->has_wrong_sound ||
           explain_sound(export, exported, worker->reasons, &worker->report);
}

static bool write_file(Worker *worker, size_t index, BatchTake take, Thumbnail *thumbnail) {
    Batch *batch = worker->batch;
    const BatchPlan *plan = batch->plan;
    Report *report = &worker->report;
    Destination to = {
        .path = take.path, .format = plan->rendering.format, .label_format = plan->label_format};
    for (Companion c = 0; c < COMPANION_COUNT; c++)
        to.companions[c] = worker->paths.companions[c].bytes.items;
    bool is_described = batch->keeper->describes, checks = batch->mode == BATCH_CHECK;
    Export export = {
        take.rendering,
        &to,
        runner_of(worker),
        checks ? OUTPUT_COMPARE : OUTPUT_KEEP_IF_SAME,
        {nullptr, is_described, is_described, thumbnail ? draw_frames : nullptr, thumbnail}};
    Exported exported;
    if (!(checks || !strchr(take.name, '/') || path_make_folders(take.path, report)) ||
        !export_timeline(&export, take.timeline, &exported, report))
        return false;
    worker->excuse = excuse_for(batch, &take, &exported);
    worker->has_wrong_sound = !exported.is_unchanged && worker->excuse == EXCUSE_NONE;
    for (Companion c = 0; c < COMPANION_COUNT; c++)
        worker->has_wrong_companion[c] = exported.companions[c].has_changed;
    if (checks && !explain(worker, &export, &exported))
        return false;
    if (checks && worker->has_wrong_sound)
        return true;
    char sha256[SHA256_DIGEST_STRING_LENGTH] = "";
    if (is_described && !SHA256File(take.path, sha256))
        return report_system(report, errno, "cannot read %s back", take.path);
    take.measured = &exported.measured;
    take.samples_sha256 = exported.samples.sha256;
    take.sha256 = sha256;
    return batch->keeper->keep(batch->keeper->context, index, &take, thumbnail, report);
}

static Fate finish_file(Worker *worker, size_t index, const BatchTake *take) {
    const Batch *batch = worker->batch;
    if (batch->round == ROUND_MEASURE)
        return measure_file(worker, take) ? FATE_UNCHANGED : FATE_FAILED;
    if (batch->mode == BATCH_TRY)
        return FATE_WRITTEN;
    Thumbnail *thumbnail = batch->keeper->draws
                               ? thumbnail_create(take->timeline->channels, take->timeline->rate)
                               : nullptr;
    bool ok = (thumbnail || !batch->keeper->draws || report_no_memory(&worker->report)) &&
              write_file(worker, index, *take, thumbnail);
    thumbnail_destroy(thumbnail);
    if (!ok)
        return FATE_FAILED;
    if (!worker->has_wrong_sound && !memchr(worker->has_wrong_companion, true, COMPANION_COUNT))
        return FATE_UNCHANGED;
    return batch->mode == BATCH_CHECK ? FATE_DIFFERENT : FATE_WRITTEN;
}

/* FATE_SKIPPED when the input is bad, and so would fail for its other takes too. */
static Fate make_file(Worker *worker, size_t index, const BatchItem *item) {
    const char *path = worker->paths.sound.bytes.items;
    Rendering rendering;
    Score score = {.library = &worker->library};
    Timeline timeline = {};
    BatchTake take = {worker->batch->session,
                      worker->batch->plan,
                      item,
                      &rendering,
                      path + worker->paths.name_at,
                      path,
                      .timeline = &timeline,
                      .score = &score,
                      .paths = &worker->paths};
    Fate fate = FATE_SKIPPED;
    if (read_options(worker, item, &rendering) && take_read_score(&take, &score, &worker->report) &&
        worker->batch->round != ROUND_READ &&
        score_expand(&score, &rendering.overrides, &timeline, &worker->report))
        fate = finish_file(worker, index, &take);
    const BatchPlan *plan = take.plan;
    if (worker->report.messages.count > 0)
        options_place_messages(
            take.session, &worker->report,
            fate == FATE_SKIPPED
                ? batch_input_place(plan, take.session, plan->inputs.items[item->input])
                : NOWHERE);
    worker->report.last.place = NOWHERE;
    timeline_free(&timeline);
    score_free(&score);
    return fate;
}

/* Whether the reading is only of the sources of the files to make. */
static bool reads_some(const Batch *batch) {
    return batch->keeper->numbers && !batch->plan->is_together;
}

static size_t number_of(const Batch *batch, size_t index) {
    const BatchPlan *plan = batch->plan;
    if (batch->round == ROUND_MEASURE)
        return index;
    if (batch->round == ROUND_READ && !reads_some(batch))
        return index * batch_take_count(plan);
    return batch->keeper->numbers ? batch->keeper->numbers[index]
                                  : plan->shard + index * plan->shards;
}

static size_t source_of(const Batch *batch, size_t index) {
    return number_of(batch, index) / batch_take_count(batch->plan);
}

static bool repeats_source(const Batch *batch, size_t index) {
    return index > 0 && source_of(batch, index - 1) == source_of(batch, index);
}

static void add_differences(Worker *worker, size_t order) {
    BatchResult *result = worker->batch->result;
    if (worker->has_wrong_sound)
        batch_result_add_difference(result, order, worker->paths.sound.bytes.items,
                                    builder_text(worker->reasons));
    for (Companion c = 0; c < COMPANION_COUNT; c++)
        if (worker->has_wrong_companion[c])
            batch_result_add_difference(result, order, worker->paths.companions[c].bytes.items,
                                        builder_text(&worker->reasons[1 + c]));
}

/* What an input says, it says for one of its takes only. */
static void count_fate(Worker *worker, size_t index, Fate fate) {
    Batch *batch = worker->batch;
    BatchResult *result = batch->result;
    Report *report = &worker->report;
    const char *path = builder_text(&worker->paths.sound).start;
    bool *is_bad = &batch->is_bad[source_of(batch, index)];
    bool is_repeat = fate == FATE_SKIPPED ? *is_bad : repeats_source(batch, index);
    *is_bad |= fate == FATE_SKIPPED && report->errors > 0;
    result->fates[fate == FATE_SKIPPED ? FATE_FAILED : fate]++;
    if (fate == FATE_UNCHANGED || fate == FATE_DIFFERENT)
        excuses_add(&result->excuses, worker->excuse, path, result->count + index);
    if (fate == FATE_WRITTEN && batch->mode == BATCH_TRY && batch->keeper->note_tried)
        batch->keeper->note_tried(batch->keeper->context, index);
    if (fate == FATE_DIFFERENT)
        add_differences(worker, result->count + index);
    if (fate == FATE_SKIPPED && batch->plan->grid > 1) {
        char note[512];
        snprintf(note, sizeof note, " (for %s)", path);
        report_add_to_errors(report, note);
    }
    if (report->messages.count > 0 || report->out_of_memory)
        batch->listener->messages(batch->listener->context, report,
                                  fate == FATE_SKIPPED ? nullptr : path, is_repeat);
}

/* With the lock held. What is wrong with an input is said in the round that writes it. */
static void account(Worker *worker, size_t index, Fate fate) {
    Batch *batch = worker->batch;
    Report *report = &worker->report;
    const BatchKeeper *keeper = batch->keeper;
    batch->done++;
    if (report->read_log && !keeper->note_reads(keeper->context, source_of(batch, index),
                                                report->errors == 0 ? &worker->log : nullptr))
        report_no_memory(report);
    if (batch->round == ROUND_WRITE)
        count_fate(worker, index, fate);
    else if (report->system_failed && batch->session->report.errors == 0)
        report_system(&batch->session->report, 0,
                      batch->round == ROUND_READ ? "cannot read what %s is made from"
                                                 : "cannot measure %s for --together",
                      builder_text(&worker->paths.sound).start);
    batch->session->report.system_failed |= report->system_failed;
    report_clear(report);
    *report = report_like(report);
}

/* A library reads each file once, so a log is whole only since its library was new. Presets alone
 * are the same at every point of a sweep. */
static void start_log(Worker *worker, const BatchItem *item) {
    if (item->input != worker->log_input || read_log_has_files(&worker->log)) {
        library_free(&worker->library);
        read_log_free(&worker->log);
    }
    worker->log_input = item->input;
}

static void *work(void *context) {
    Batch *batch = context;
    const Session *session = batch->session;
    Worker worker = {.batch = batch,
                     .library = library_like(&session->library),
                     .report = report_like(&session->report)};
    worker.report.spares_pipes = batch->round == ROUND_READ;
    worker.library.trial.skips_peak = batch->round == ROUND_READ;
    if (batch->round == ROUND_READ && batch->keeper->note_reads)
        worker.report.read_log = &worker.log;
    pthread_mutex_lock(&batch->lock);
    for (size_t made = 1; batch->next < batch->count && !batch->listener->must_stop(); made++) {
        size_t index = batch->next++;
        if (batch->round == ROUND_READ && repeats_source(batch, index))
            continue;
        bool is_known_bad = batch->is_bad[source_of(batch, index)];
        pthread_mutex_unlock(&batch->lock);
        BatchItem item = batch_item(batch->plan, number_of(batch, index));
        if (worker.report.read_log)
            start_log(&worker, &item);
        Fate fate = is_known_bad ? FATE_SKIPPED : FATE_FAILED;
        if (batch_paths_find(batch->plan, &item, &worker.paths, &worker.report) && !is_known_bad)
            fate = make_file(&worker, index, &item);
        if (worker.report.errors > 0 || made % ITEMS_A_LIBRARY == 0)
            library_free(&worker.library);
        pthread_mutex_lock(&batch->lock);
        account(&worker, index, fate);
    }
    pthread_mutex_unlock(&batch->lock);
    library_free(&worker.library);
    batch_paths_free(&worker.paths);
    read_log_free(&worker.log);
    for (size_t i = 0; i < COUNT_OF(worker.reasons); i++)
        builder_free(&worker.reasons[i]);
    return nullptr;
}

/* With fewer threads than were asked for, the work is only slower. */
static void run_round(Batch *batch, Round round, size_t count) {
    batch->round = round;
    batch->count = count;
    batch->next = batch->done = 0;
    library_mode_cache(&batch->session->library); /* without it, each worker makes its own */
    size_t wanted = smaller(rendering_jobs(&batch->rendering), count), started = 0;
    pthread_t *threads = calloc(wanted + 1, sizeof *threads);
    while (threads && started + 1 < wanted && thread_start(&threads[started], work, batch))
        started++;
    work(batch);
    for (size_t i = 0; i < started; i++)
        pthread_join(threads[i], nullptr);
    free(threads);
}

static bool measure_all(Batch *batch) {
    run_round(batch, ROUND_MEASURE, batch->plan->count);
    return batch->session->report.errors == 0 && !batch->listener->must_stop();
}

/* Less gain makes a file shorter, and so the noise under it louder, which can raise its peak. */
static bool stop_at_ceiling(Batch *batch) {
    batch->has_gain = true;
    if (batch->rendering.limits || batch->rendering.noise.kind == BACKGROUND_NONE ||
        !isfinite(batch->least_gain_db))
        return true;
    do {
        batch->cut_db = 0;
        if (!measure_all(batch))
            return false;
        batch->least_gain_db -= batch->cut_db;
        if (batch->rendering.normalizes != NORMALIZE_LOUDNESS)
            batch->least_wanted_db -= batch->cut_db;
    } while (batch->cut_db > 0);
    return true;
}

/* It becomes a plain --gain, so that a file's own command can make it again. */
static bool find_shared_gain(Batch *batch) {
    Report *report = &batch->session->report;
    Rendering *rendering = &batch->rendering;
    batch->least_gain_db = batch->least_wanted_db = INFINITY;
    if (!measure_all(batch) || !stop_at_ceiling(batch))
        return false;
    if (isfinite(batch->least_gain_db)) {
        if (!levels_warn_if_short(rendering, batch->least_wanted_db - batch->least_gain_db, report))
            return false;
        rendering->gain_db = levels_plain_gain(rendering, batch->least_gain_db);
    }
    rendering->normalizes = NORMALIZE_NOT;
    return (rendering->gain_db >= gain_param.least && rendering->gain_db <= gain_param.most) ||
           report_error(report, NOWHERE,
                        "--together needs a gain of %+.0f dB, which is past the range of --gain; "
                        "change the voices' own gain",
                        rendering->gain_db);
}

/* Nothing is written until every file that any item reads is known. */
static bool prepare_to_write(Batch *batch) {
    const BatchPlan *plan = batch->plan;
    Report *report = &batch->session->report;
    run_round(batch, ROUND_READ,
              reads_some(batch) ? batch->keeper->count : plan->inputs.count * plan->grid);
    return report->errors == 0 && !batch->listener->must_stop() &&
           batch_outputs_prepare(plan, report);
}

bool batch_run(Session *session, const BatchPlan *plan, BatchMode mode, const BatchKeeper *keeper,
               const BatchListener *listener, BatchResult *result) {
    Batch batch = {session,
                   plan,
                   listener,
                   plan->rendering,
                   keeper,
                   mode,
                   .lock = PTHREAD_MUTEX_INITIALIZER,
                   .is_bad = calloc(plan->inputs.count * plan->grid + 1, sizeof(bool)),
                   .result = result};
    size_t count = keeper->numbers ? keeper->count : batch_shard_count(plan);
    bool ok = (batch.is_bad || report_no_memory(&session->report)) &&
              (mode != BATCH_WRITE || prepare_to_write(&batch)) &&
              (mode == BATCH_TRY || !plan->is_together || find_shared_gain(&batch));
    if (ok) {
        run_round(&batch, ROUND_WRITE, count);
        result->count += count;
    }
    free(batch.is_bad);
    return ok;
}
