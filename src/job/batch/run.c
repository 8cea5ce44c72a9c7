#include "job/batch/run.h"

#include "base/os/thread.h"
#include "job/batch/excuse.h"
#include "job/batch/manifest.h"
#include "job/batch/outputs.h"
#include "job/batch/sfz.h"
#include "job/batch/stored_hashes.h"
#include "job/batch/stored_manifest.h"
#include "job/batch/strays.h"
#include "job/export/credits.h"
#include "job/page/page.h"
#include "job/paths.h"
#include "job/words.h"
#include "score/expand/expand.h"
#include "score/format/read.h"

#include <math.h>
#include <stdlib.h>
#include <unistd.h>

/* A library keeps all that it has looked up, so a worker starts a new one this often. */
enum { ITEMS_A_LIBRARY = 256 };

/* What a round of the workers does. All but the last go over every shard. */
typedef enum {
    ROUND_READ,    /* reads each input, so that the files which they name are known */
    ROUND_MEASURE, /* for --together */
    ROUND_WRITE,
} Round;

struct Batch {
    Session *session;
    const BatchPlan *plan;
    const BatchListener *listener;
    Rendering rendering; /* the plan's, until --together has turned its level into a gain */
    bool checks;
    Round round;
    bool has_gain; /* the measuring has found one, and now looks for peaks over the ceiling */
    size_t count;  /* of this round's items */
    StringBuilder *rows, *cards; /* nullptr without a manifest, and without a page */
    StringBuilder sfz;
    StoredHashes stored; /* for a check of lossy files */

    pthread_mutex_t lock; /* over what follows, the session's report, and the listener */
    size_t next, done;
    bool *is_bad; /* for each input and point of the sweep: it could not be read */
    double least_gain_db, least_wanted_db; /* that any file gets, and would get with no ceiling */
    double cut_db; /* the most that any needs to stay under the ceiling at the shared gain */
    Excuses excuses;
    Credits credits;
    BatchResult result;
};

typedef struct {
    Batch *batch;
    Library library;
    Report report;
    BatchPaths paths;
    bool has_wrong_sound, has_wrong_companion[COMPANION_COUNT];
    Excuse excuse;
} Worker;

static bool read_item(Worker *worker, const BatchItem *item, const Rendering *rendering,
                      Score *score, bool *is_preset) {
    const BatchPlan *plan = worker->batch->plan;
    const char *input = plan->inputs.items[item->input];
    Report *report = &worker->report;
    StringBuilder line = {};
    for (size_t i = 0; i < plan->setting_count; i++)
        if (!plan->settings[i].is_option)
            builder_printf(&line, strchr(item->values[i], ' ') ? "%s%s=\"%s\"" : "%s%s=%s",
                           line.bytes.count ? " " : "", plan->settings[i].key, item->values[i]);
    const Source *source = source_of_builder(&line, &score->arena, report);
    if (!source)
        return false;
    Word settings = {source->text, {source, 0}};
    *is_preset = input_is_preset(&worker->library, input);
    if (*is_preset)
        return score_read_gesture(score, (Word){text_of(input), NOWHERE}, settings,
                                  &rendering->overrides, report);
    return score_read_file(score, input, report) && score_set_voices(score, settings, report);
}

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
    if (format_is_lossy(format))
        return !exported->is_unchanged &&
                       stored_hashes_vouch(&batch->stored, take->name, take->path, samples->sha256)
                   ? EXCUSE_ENCODER
                   : EXCUSE_NONE;
    if (!samples->agrees || !(exported->is_unchanged || format == FORMAT_FLAC))
        return EXCUSE_NONE;
    return samples->is_rounded      ? EXCUSE_ROUNDING
           : exported->is_unchanged ? EXCUSE_NONE
                                    : EXCUSE_PACKING;
}

static bool write_file(Worker *worker, size_t index, BatchTake take, Thumbnail *thumbnail) {
    Batch *batch = worker->batch;
    const BatchPlan *plan = batch->plan;
    Report *report = &worker->report;
    Destination to = {
        .path = take.path, .format = plan->rendering.format, .label_format = plan->label_format};
    for (Companion c = 0; c < COMPANION_COUNT; c++)
        to.companions[c] = worker->paths.companions[c].bytes.items;
    bool is_described = batch->rows || batch->cards;
    Export export = {
        take.rendering,
        &to,
        runner_of(worker),
        batch->checks ? OUTPUT_COMPARE : OUTPUT_KEEP_IF_SAME,
        {nullptr, is_described, is_described, thumbnail ? draw_frames : nullptr, thumbnail}};
    Exported exported;
    if (!(batch->checks || !strchr(take.name, '/') || path_make_folders(take.path, report)) ||
        !export_timeline(&export, take.timeline, &exported, report))
        return false;
    worker->excuse = excuse_for(batch, &take, &exported);
    worker->has_wrong_sound = !exported.is_unchanged && worker->excuse == EXCUSE_NONE;
    for (Companion c = 0; c < COMPANION_COUNT; c++)
        worker->has_wrong_companion[c] = exported.companions[c].has_changed;
    take.measured = &exported.measured;
    take.samples_sha256 = exported.samples.sha256;
    return (batch->checks && worker->has_wrong_sound) ||
           ((!batch->rows || manifest_row(&take, &batch->rows[index], report)) &&
            (!batch->cards || page_card(&take, thumbnail, &batch->cards[index], report)));
}

static Fate finish_file(Worker *worker, size_t index, const BatchTake *take) {
    const Batch *batch = worker->batch;
    if (batch->round == ROUND_MEASURE)
        return measure_file(worker, take) ? FATE_UNCHANGED : FATE_FAILED;
    Thumbnail *thumbnail =
        batch->cards ? thumbnail_create(take->timeline->channels, take->timeline->rate) : nullptr;
    bool ok = (thumbnail || !batch->cards || report_no_memory(&worker->report)) &&
              write_file(worker, index, *take, thumbnail);
    thumbnail_destroy(thumbnail);
    if (!ok)
        return FATE_FAILED;
    if (!worker->has_wrong_sound && !memchr(worker->has_wrong_companion, true, COMPANION_COUNT))
        return FATE_UNCHANGED;
    return batch->checks ? FATE_DIFFERENT : FATE_WRITTEN;
}

static void note_credits(Batch *batch, const Score *score, const Timeline *timeline) {
    if (!batch->plan->credits || batch->round != ROUND_WRITE)
        return;
    pthread_mutex_lock(&batch->lock);
    credits_add_heard(&batch->credits, score, timeline);
    pthread_mutex_unlock(&batch->lock);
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
                      .timeline = &timeline};
    Fate fate = FATE_SKIPPED;
    if (read_options(worker, item, &rendering) &&
        read_item(worker, item, &rendering, &score, &take.is_preset) &&
        worker->batch->round != ROUND_READ &&
        score_expand(&score, &rendering.overrides, &timeline, &worker->report)) {
        note_credits(worker->batch, &score, &timeline);
        fate = finish_file(worker, index, &take);
    }
    timeline_free(&timeline);
    score_free(&score);
    return fate;
}

static size_t number_of(const Batch *batch, size_t index) {
    const BatchPlan *plan = batch->plan;
    return batch->round == ROUND_READ      ? index * batch_take_count(plan)
           : batch->round == ROUND_MEASURE ? index
                                           : plan->shard + index * plan->shards;
}

static size_t group_of(const Batch *batch, size_t index) {
    return number_of(batch, index) / batch_take_count(batch->plan);
}

static void add_difference(Batch *batch, const char *path) {
    builder_add_safe(&batch->result.differences, text_of(path));
    builder_printf(&batch->result.differences, ": %s\n",
                   access(path, F_OK) == 0 ? "differs" : "missing");
}

/* What an input says, it says for one of its takes only. */
static void count_fate(Worker *worker, size_t index, Fate fate) {
    Batch *batch = worker->batch;
    Report *report = &worker->report;
    const char *path = builder_text(&worker->paths.sound).start;
    bool is_repeat = fate == FATE_SKIPPED
                         ? batch->is_bad[group_of(batch, index)]
                         : index > 0 && group_of(batch, index - 1) == group_of(batch, index);
    batch->is_bad[group_of(batch, index)] |= fate == FATE_SKIPPED && report->errors > 0;
    batch->result.fates[fate == FATE_SKIPPED ? FATE_FAILED : fate]++;
    if (fate == FATE_UNCHANGED || fate == FATE_DIFFERENT)
        excuses_add(&batch->excuses, worker->excuse, path, index);
    if (fate == FATE_DIFFERENT && worker->has_wrong_sound)
        add_difference(batch, path);
    for (Companion c = 0; fate == FATE_DIFFERENT && c < COMPANION_COUNT; c++)
        if (worker->has_wrong_companion[c])
            add_difference(batch, worker->paths.companions[c].bytes.items);
    if (report->messages.count > 0 || report->out_of_memory)
        batch->listener->messages(batch->listener->context, report,
                                  fate == FATE_SKIPPED ? nullptr : path, is_repeat);
}

/* With the lock held. What is wrong with an input is said in the round that writes it. */
static void account(Worker *worker, size_t index, Fate fate) {
    Batch *batch = worker->batch;
    Report *report = &worker->report;
    batch->done++;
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

static void *work(void *context) {
    Batch *batch = context;
    const Session *session = batch->session;
    Worker worker = {.batch = batch,
                     .library = library_like(&session->library),
                     .report = report_like(&session->report)};
    worker.report.spares_pipes = batch->round == ROUND_READ;
    worker.library.trial.skips_peak = batch->round == ROUND_READ;
    pthread_mutex_lock(&batch->lock);
    for (size_t made = 1; batch->next < batch->count && !batch->listener->must_stop(); made++) {
        size_t index = batch->next++;
        bool is_known_bad = batch->is_bad[group_of(batch, index)];
        pthread_mutex_unlock(&batch->lock);
        BatchItem item = batch_item(batch->plan, number_of(batch, index));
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
    run_round(batch, ROUND_READ, plan->inputs.count * plan->grid);
    return report->errors == 0 && !batch->listener->must_stop() &&
           batch_outputs_prepare(plan, report);
}

bool batch_run(Batch *batch, const BatchListener *listener) {
    batch->listener = listener;
    if (!batch->checks && !prepare_to_write(batch))
        return false;
    if (batch->plan->is_together && !find_shared_gain(batch))
        return false;
    run_round(batch, ROUND_WRITE, batch->result.count);
    return true;
}

/* For one whose bytes differ. */
static bool index_passes(Batch *batch, const char *path, Text fresh) {
    const BatchPlan *plan = batch->plan;
    if (path == plan->manifest)
        return stored_manifest_is_part_of(path, fresh, manifest_is_csv(plan),
                                          batch->excuses.counts[EXCUSE_ROUNDING] > 0,
                                          &batch->session->report);
    bool passes = path == plan->page && page_has_same_text(path, fresh);
    if (passes)
        excuses_add(&batch->excuses, EXCUSE_PICTURES, path, 0);
    return passes;
}

/* Saves or checks one of the files that describe the batch, and frees its text. */
static void save_index(Batch *batch, const char *path, StringBuilder *text) {
    Report *report = &batch->session->report;
    bool is_same = true;
    if (text->has_failed)
        report_no_memory(report);
    else
        output_save(path, batch->checks ? OUTPUT_COMPARE : OUTPUT_KEEP_IF_SAME, builder_text(text),
                    &is_same, report);
    if (batch->checks && !is_same && !index_passes(batch, path, builder_text(text))) {
        add_difference(batch, path);
        batch->session->found_difference = true;
    }
    builder_free(text);
}

static void save_indexes(Batch *batch) {
    const BatchPlan *plan = batch->plan;
    const size_t *fates = batch->result.fates;
    /* These can be right only if the sounds are. */
    if (batch->checks && fates[FATE_UNCHANGED] < batch->count)
        return;
    /* The older ones still describe the folder, in which nothing has changed. */
    if (batch->count > 0 && fates[FATE_FAILED] == batch->count)
        return;
    StringBuilder text = {};
    if (plan->manifest) {
        manifest_join(plan, batch->rows, batch->count, &text);
        save_index(batch, plan->manifest, &text);
    }
    if (plan->page) {
        page_join(plan, batch->cards, batch->count, &text);
        save_index(batch, plan->page, &text);
    }
    if (plan->credits) {
        credits_add_text(&batch->credits, &text);
        save_index(batch, plan->credits, &text);
    }
    if (plan->sfz && fates[FATE_FAILED] == 0)
        save_index(batch, plan->sfz, &batch->sfz);
}

BatchResult *batch_conclude(Batch *batch) {
    batch->session->found_difference = batch->result.fates[FATE_DIFFERENT] > 0;
    if (batch->checks)
        strays_warn(batch->plan, batch->session);
    save_indexes(batch);
    excuses_tell(&batch->excuses, &batch->session->report);
    return &batch->result;
}

static bool prepare(Batch *batch) {
    Session *session = batch->session;
    const BatchPlan *plan = batch->plan;
    if ((plan->sfz && !sfz_make(plan, session, &batch->sfz)) ||
        (plan->page && !page_check(plan, session)))
        return false;
    if (batch->checks && plan->manifest && format_is_lossy(plan->rendering.format) &&
        !stored_hashes_read(&batch->stored, plan->manifest, manifest_is_csv(plan)))
        return report_no_memory(&session->report);
    size_t count = batch->result.count + 1;
    return ((batch->is_bad = calloc(plan->inputs.count * plan->grid + 1, sizeof(bool))) &&
            (!plan->manifest || (batch->rows = calloc(count, sizeof(StringBuilder)))) &&
            (!plan->page || (batch->cards = calloc(count, sizeof(StringBuilder))))) ||
           report_no_memory(&session->report);
}

Batch *batch_create(Session *session, const BatchPlan *plan) {
    Batch *batch = malloc(sizeof *batch);
    if (!batch) {
        report_no_memory(&session->report);
        return nullptr;
    }
    *batch = (Batch){.session = session,
                     .plan = plan,
                     .rendering = plan->rendering,
                     .checks = option_value(session, "check"),
                     .lock = PTHREAD_MUTEX_INITIALIZER,
                     .result.count = (plan->count + plan->shards - 1 - plan->shard) / plan->shards};
    if (prepare(batch))
        return batch;
    batch_destroy(batch);
    return nullptr;
}

static void free_builders(StringBuilder *builders, size_t count) {
    for (size_t i = 0; builders && i < count; i++)
        builder_free(&builders[i]);
    free(builders);
}

void batch_destroy(Batch *batch) {
    if (!batch)
        return;
    free_builders(batch->rows, batch->result.count);
    free_builders(batch->cards, batch->result.count);
    stored_hashes_free(&batch->stored);
    free(batch->is_bad);
    credits_free(&batch->credits);
    builder_free(&batch->sfz);
    builder_free(&batch->result.differences);
    free(batch);
}
