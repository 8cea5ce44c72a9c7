/* Finds which of a group's files are out of date, and keeps the record of those that its batch
 * makes. */
#include "job/pack/state.h"

#include "base/os/memory.h"
#include "job/batch/indexes.h"
#include "job/batch/manifest.h"
#include "job/batch/strays.h"
#include "job/page/page.h"
#include "job/paths.h"

#include <errno.h>
#include <sha2.h>
#include <stdlib.h>

enum { FILES_A_TAKE = 1 + COMPANION_COUNT };

typedef char Recipe[DIGEST_DIGITS + 1];

/* A file that a dry run finds out of date. */
typedef struct {
    size_t take, entry; /* its indexes among the takes to make, and in the ledger */
    const char *reason;
    bool can_be_made;
} Forecast;

typedef struct {
    Build *build;
    const PackGroup *group;
    GroupBatch *batch;
    const StoredCards *cards; /* nullptr without a page */
    size_t name_at;           /* in each path, after the directory */
    ARRAY(size_t) numbers;    /* of the takes to make */
    ARRAY(uint64_t) recipes;  /* of those */
    Numbers suspects;   /* of the takes that have a file which no build is known to have made */
    ARRAY(size_t) made; /* the indexes of the entries */
    ARRAY(Forecast) forecasts;
    bool has_new_doubts;
    StringBuilder shared_reads; /* of the options, and with `together` of every source */
    StringBuilder *reads;       /* of each source */
    pthread_mutex_t lock;       /* over the ledger, while the batch runs */
} Maker;

static void spell(uint64_t number, Recipe recipe) {
    for (size_t i = 0; i < DIGEST_DIGITS; i++)
        recipe[i] = "0123456789abcdef"[number >> (60 - 4 * i) & 15];
    recipe[DIGEST_DIGITS] = 0;
}

/* The sound's is the first. One that the plan lacks is empty. */
static Text path_of(const BatchPaths *paths, size_t file) {
    return builder_text(file == 0 ? &paths->sound : &paths->companions[file - 1]);
}

/* nullptr for a file that is up to date. */
static const char *why_make(Build *build, Entry *entry, const Recipe recipe) {
    if (!entry_is_listed(entry))
        return "it is new";
    FileState state = ledger_look_at(&build->ledger, entry);
    if (state != FILE_INTACT)
        return state == FILE_MISSING ? "it is missing"
               : entry->is_doubted   ? "a build was stopped while it made this"
                                     : "it has been altered";
    if (text_is(entry->row.recipe, RECIPE_UNSURE))
        return "an input changed while it was made";
    if (!text_is(entry->row.recipe, recipe))
        return text_is(entry->row.recipe, RECIPE_OUTDATED)
                   ? "this release may give it another sound"
                   : "its group's keys have changed";
    Sources *sources = sources_find(&build->ledger.sources, entry->row.sources);
    return sources ? sources_change(&build->ledger.sources, sources, &build->digests)
                   : "the manifest lacks its sources";
}

static bool lacks_card(const Maker *maker, const Entry *entry) {
    if (!maker->cards || maker->build->mode != BATCH_WRITE)
        return false;
    const StoredCard *card = cards_find(maker->cards, &entry->row);
    return !card || card->grid != maker->batch->plan.grid;
}

/* Every shard's files are entered, so that the manifest has one order and --prune spares them. */
static bool judge_take(Maker *maker, size_t number, const BatchPaths *paths,
                       uint64_t recipe_number) {
    Build *build = maker->build;
    const BatchPlan *plan = &maker->batch->plan;
    bool is_own = number % plan->shards == plan->shard,
         is_due = is_own && build->mode == BATCH_CHECK;
    bool is_suspect = false;
    size_t indexes[FILES_A_TAKE], count = 0;
    Recipe recipe;
    spell(recipe_number, recipe);
    for (size_t file = 0; file < FILES_A_TAKE; file++) {
        Text path = path_of(paths, file);
        Entry *entry = path.length > 0
                           ? ledger_entry(&build->ledger, text_after(path, maker->name_at))
                           : nullptr;
        if (!entry && path.length > 0)
            return false;
        if (!entry)
            continue;
        entry->is_wanted = true;
        entry->rank = number * FILES_A_TAKE + file;
        indexes[count++] = (size_t)(entry - build->ledger.entries.items);
        if (!is_own || build->mode == BATCH_CHECK)
            continue;
        const char *reason = why_make(build, entry, recipe);
        if (reason && build->mode == BATCH_TRY &&
            !ARRAY_PUSH(maker->forecasts,
                        ((Forecast){maker->numbers.count, indexes[count - 1], reason})))
            return false;
        is_suspect = is_suspect || entry_is_stranger(&build->ledger, entry);
        is_due |= reason || (file == 0 && lacks_card(maker, entry));
    }
    for (size_t i = 0; is_own && build->mode == BATCH_WRITE && i < count; i++) {
        Entry *entry = &build->ledger.entries.items[indexes[i]];
        maker->has_new_doubts |= is_due && entry_is_listed(entry) && !entry->is_doubted;
        entry->is_doubted = is_due;
    }
    build->result->count += is_own && !is_due;
    build->result->fates[FATE_UNCHANGED] += is_own && !is_due;
    return !is_due || (ARRAY_PUSH(maker->numbers, number) &&
                       (!is_suspect || ARRAY_PUSH(maker->suspects, number)) &&
                       ARRAY_PUSH(maker->recipes, recipe_number));
}

static bool judge_all(Maker *maker, Report *report) {
    const BatchPlan *plan = &maker->batch->plan;
    uint64_t whole = group_recipe(maker->batch), source = 0;
    BatchPaths paths = {};
    bool ok = true;
    for (size_t number = 0; ok && number < plan->count; number++) {
        BatchItem item = batch_item(plan, number);
        if (item.take == 1)
            source = group_source_recipe(maker->batch, whole, &item);
        ok = !maker->build->listener->must_stop() &&
             batch_paths_find(plan, &item, &paths, report) &&
             (judge_take(maker, number, &paths, key_for(source, item.take)) ||
              report_no_memory(report));
    }
    batch_paths_free(&paths);
    return ok;
}

/* Whether the builder has the line already. */
static bool has_line(const StringBuilder *lines, Text line) {
    return memory_find(builder_text(lines).start, lines->bytes.count, line.start, line.length);
}

/* One gain for all makes every source decide every sound. */
static bool note_reads(void *context, size_t source, const ReadLog *log) {
    Maker *maker = context;
    StringBuilder *reads = &maker->reads[source];
    sources_add_reads(reads, log, &maker->build->digests);
    if (reads->has_failed || !maker->batch->plan.is_together)
        return !reads->has_failed;
    for (const char *line = builder_text(reads).start, *end; (end = strchr(line, '\n'));
         line = end + 1)
        if (!has_line(&maker->shared_reads, (Text){line, (size_t)(end - line) + 1}))
            builder_add(&maker->shared_reads, (Text){line, (size_t)(end - line) + 1});
    builder_free(reads);
    return !maker->shared_reads.has_failed;
}

/* A row lacks only the members that a pack adds, and its closing brace. */
static bool start_row(const BatchTake *take, size_t file, size_t name_at, StringBuilder *row,
                      bool checks, Report *report) {
    if (file == 0) {
        if (!manifest_row(take, false, row, report))
            return false;
        row->bytes.count--;
        return true;
    }
    char sha256[SHA256_DIGEST_STRING_LENGTH] = "";
    const char *path = path_of(take->paths, file).start;
    if (!(is_same_file(path, path) && SHA256File(path, sha256)) && !checks)
        return report_system(report, errno, "cannot read %s back", path);
    builder_printf(row, "{\"file\": ");
    builder_json_string(row, path + name_at);
    builder_printf(row, ", \"sha256\": \"%s\"", sha256);
    return true;
}

/* With the lock held. The ledger takes the builder's text. */
static Entry *enter(Maker *maker, Text name, StringBuilder *row, Report *report) {
    Ledger *ledger = &maker->build->ledger;
    Entry *entry = ledger_entry(ledger, name);
    Source source = {"<row>",
                     {row->has_failed ? nullptr : arena_string(&ledger->arena, builder_text(row)),
                      row->bytes.count}};
    if (!entry || !source.text.start)
        return nullptr;
    name = entry->row.file;
    entry->row = stored_row_read((Json){JSON_OBJECT, {&source, 0}, source.text.length},
                                 &ledger->arena, report);
    entry->row.file = name;
    ledger_note_made(ledger, entry);
    char path[PATH_MAX];
    if (maker->build->mode != BATCH_WRITE)
        return entry;
    stamps_append(ledger_path(ledger, text_of(PACK_STAMPS), path), entry->stamp);
    return ARRAY_PUSH(maker->made, (size_t)(entry - ledger->entries.items)) ? entry : nullptr;
}

static bool enter_all(Maker *maker, size_t index, const BatchTake *take, StringBuilder *rows,
                      Text sources_json, Text card, Report *report) {
    Ledger *ledger = &maker->build->ledger;
    const Sources *sources = sources_keep_new(&ledger->sources, sources_json);
    Recipe recipe;
    spell(maker->recipes.items[index], recipe);
    bool ok = sources;
    for (size_t file = 0; ok && file < FILES_A_TAKE; file++) {
        StringBuilder *row = &rows[file], marked = {};
        if (row->bytes.count == 0)
            continue;
        builder_printf(row, ", \"group\": ");
        builder_json_string(row, maker->group->name);
        builder_printf(row, ", \"recipe\": \"%s\", \"sources\": \"%s\"}", recipe, sources->id);
        Entry *entry =
            enter(maker, text_after(path_of(take->paths, file), maker->name_at), row, report);
        if (!entry)
            return false;
        entry->is_companion = file > 0;
        if (file > 0 || !maker->cards)
            continue;
        cards_add_marked(maker->cards, &entry->row, take->plan->grid, card, &marked);
        ok = !marked.has_failed && arena_adopt(&ledger->arena, marked.bytes.items);
        if (ok)
            entry->card = builder_text(&marked);
        else
            builder_free(&marked);
    }
    return ok;
}

static bool keep(void *context, size_t index, const BatchTake *made, Thumbnail *thumbnail,
                 Report *report) {
    Maker *maker = context;
    BatchTake take = *made;
    take.name = take.path + maker->name_at;
    StringBuilder rows[FILES_A_TAKE] = {}, reads = {}, sources = {}, card = {};
    builder_add(&reads, builder_text(&maker->shared_reads));
    builder_add(
        &reads,
        builder_text(&maker->reads[maker->numbers.items[index] / batch_take_count(take.plan)]));
    sources_describe(&take, builder_text(&reads), &sources);
    bool ok = (!(reads.has_failed || sources.has_failed) || report_no_memory(report)) &&
              (!maker->cards || page_card(&take, thumbnail, &card, report));
    for (size_t file = 0; ok && file < FILES_A_TAKE; file++)
        ok = path_of(take.paths, file).length == 0 ||
             start_row(&take, file, maker->name_at, &rows[file], maker->build->mode == BATCH_CHECK,
                       report);
    if (ok) {
        pthread_mutex_lock(&maker->lock);
        ok = enter_all(maker, index, &take, rows, builder_text(&sources), builder_text(&card),
                       report) ||
             report_no_memory(report);
        pthread_mutex_unlock(&maker->lock);
    }
    for (size_t file = 0; file < FILES_A_TAKE; file++)
        builder_free(&rows[file]);
    builder_free(&reads);
    builder_free(&sources);
    builder_free(&card);
    return ok;
}

/* Every take has its entry by now, so none moves. */
static const StoredRow *find_stored(void *context, const BatchTake *take) {
    Maker *maker = context;
    pthread_mutex_lock(&maker->lock);
    const Entry *entry = ledger_entry(&maker->build->ledger, text_of(take->path + maker->name_at));
    pthread_mutex_unlock(&maker->lock);
    return entry ? &entry->row : nullptr;
}

/* Without a bad input, a shared gain would be another, and would replace every good file. */
static bool can_share_gain(const Maker *maker, BatchListener listener) {
    BatchPlan whole = maker->batch->plan;
    if (!whole.is_together || maker->build->mode == BATCH_CHECK)
        return true;
    whole.shard = 0;
    whole.shards = 1;
    listener.progress = nullptr;
    BatchResult trial = {};
    bool ok =
        batch_run(&maker->batch->session, &whole, BATCH_TRY, &(BatchKeeper){}, &listener, &trial) &&
        trial.fates[FATE_FAILED] == 0;
    batch_result_free(&trial);
    return ok;
}

typedef struct {
    Build *build;
    bool was_touched;
} Touch;

static void note_touch(void *context, Text label) {
    Touch *touch = context;
    touch->was_touched |= digests_was_touched(&touch->build->digests, label);
}

/* Nobody can tell which state of an input that was edited meanwhile a sound has. */
static void outdate_unsure(Maker *maker, Report *report) {
    Ledger *ledger = &maker->build->ledger;
    const Sources *last = nullptr;
    Touch touch = {};
    bool has_any = false;
    for (size_t i = 0; i < maker->made.count; i++) {
        StoredRow *row = &ledger->entries.items[maker->made.items[i]].row;
        const Sources *sources = sources_find(&ledger->sources, row->sources);
        if (sources && sources != last) {
            touch = (Touch){maker->build};
            sources_each_read(&ledger->sources, last = sources, note_touch, &touch);
        }
        if (touch.was_touched)
            memcpy((char *)row->recipe.start, RECIPE_UNSURE, DIGEST_DIGITS);
        has_any |= touch.was_touched;
    }
    if (has_any)
        report_warning(report, maker->group->place,
                       "an input changed while this group was made; build again");
}

static int by_take(const void *left, const void *right) {
    size_t a = ((const Forecast *)left)->take, b = ((const Forecast *)right)->take;
    return (a > b) - (a < b);
}

/* Any one of a take's forecasts may be found, so this starts from the first. */
static void note_tried(void *context, size_t index) {
    Maker *maker = context;
    Forecast *first = maker->forecasts.items, *end = first + maker->forecasts.count,
             *at = bsearch(&(Forecast){index}, first, maker->forecasts.count, sizeof *at, by_take);
    while (at && at > first && at[-1].take == index)
        at--;
    for (; at && at < end && at->take == index; at++)
        at->can_be_made = true;
}

static bool tell_forecasts(const Maker *maker, Report *report) {
    Build *build = maker->build;
    char path[PATH_MAX];
    for (size_t i = 0; i < maker->forecasts.count; i++) {
        Forecast forecast = maker->forecasts.items[i];
        if (!forecast.can_be_made)
            continue;
        ledger_path(&build->ledger, build->ledger.entries.items[forecast.entry].row.file, path);
        batch_result_add(build->result, 0, path, forecast.reason);
        if (!file_set_add(&build->digests.foreseen, path))
            return report_no_memory(report);
    }
    return true;
}

static bool run_batch(Maker *maker, const BatchListener *listener) {
    Build *build = maker->build;
    GroupBatch *batch = maker->batch;
    Report *report = &batch->session.report;
    size_t source_count = batch->plan.inputs.count * batch->plan.grid;
    BatchKeeper keeper = {maker->numbers.items,       maker->numbers.count,     .describes = true,
                          .draws = maker->cards,      .note_reads = note_reads, .keep = keep,
                          .find_stored = find_stored, .note_tried = note_tried, .context = maker};
    sources_add_reads(&maker->shared_reads, &batch->option_reads, &build->digests);
    bool ok =
        (((maker->reads = calloc(source_count, sizeof(StringBuilder))) &&
          !maker->shared_reads.has_failed) ||
         report_no_memory(report)) &&
        can_share_gain(maker, *listener) && strangers_check(build, batch, &maker->suspects) &&
        build_reserve_space(build) &&
        (!maker->has_new_doubts || build_save_progress(build, report)) &&
        batch_run(&batch->session, &batch->plan, build->mode, &keeper, listener, build->result) &&
        tell_forecasts(maker, report);
    build->digests.era++; /* a later group may read what this one wrote */
    outdate_unsure(maker, report);
    builders_free(maker->reads, source_count);
    builder_free(&maker->shared_reads);
    return ok;
}

bool group_make(Build *build, const PackGroup *group, GroupBatch *batch,
                const BatchListener *listener) {
    GroupState *state = state_of(build, group);
    const BatchPlan *plan = &batch->plan;
    Report *report = &batch->session.report;
    const size_t *fates = build->result->fates;
    size_t wrong = fates[FATE_FAILED] + fates[FATE_DIFFERENT];
    Maker maker = {build,
                   group,
                   batch,
                   plan->page ? &state->indexes[INDEX_KEY_PAGE]->cards : nullptr,
                   strlen(build->pack->directory) + 1,
                   .lock = PTHREAD_MUTEX_INITIALIZER};
    state->is_planned = judge_all(&maker, report);
    bool ok = state->is_planned && (maker.numbers.count == 0 || run_batch(&maker, listener));
    if (ok && build->mode == BATCH_CHECK)
        strays_warn(plan, &batch->session);
    if (ok && plan->sfz && build->mode != BATCH_TRY && !listener->must_stop() &&
        wrong == fates[FATE_FAILED] + fates[FATE_DIFFERENT] &&
        (build->mode == BATCH_CHECK || (output_check(plan->sfz, &build->session->report) &&
                                        path_make_folders(plan->sfz, report))))
        index_save(plan->sfz, INDEX_PLAIN, &batch->sfz, build->mode, build->result, report);
    if (ok && maker.numbers.count > 0 && build_is_due_to_save(build))
        build_save_progress(build, report);
    free(maker.numbers.items);
    free(maker.recipes.items);
    free(maker.suspects.items);
    free(maker.made.items);
    free(maker.forecasts.items);
    return ok;
}
