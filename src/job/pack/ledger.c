#include "job/pack/ledger.h"

#include "base/order.h"
#include "base/os/memory.h"
#include "base/scratch_file.h"
#include "base/source.h"
#include "base/version.h"
#include "job/batch/manifest.h"
#include "job/batch/outputs.h"
#include "job/paths.h"

#include <errno.h>
#include <sha2.h>
#include <stdio.h>
#include <stdlib.h>

void ledger_free(Ledger *ledger) {
    free(ledger->entries.items);
    free(ledger->slots);
    free(ledger->indexes.items);
    free(ledger->stamps.items);
    source_table_free(&ledger->sources);
    builder_free(&ledger->written);
    arena_free(&ledger->arena);
}

const char *ledger_path(const Ledger *ledger, Text name, char path[PATH_MAX]) {
    size_t length = strlen(ledger->pack->directory);
    if (length + name.length + 2 > PATH_MAX)
        return memset(path, 0, 1);
    memcpy(path, ledger->pack->directory, length);
    path[length] = '/';
    memcpy(path + length + 1, name.start, name.length);
    path[length + 1 + name.length] = 0;
    return path;
}

static size_t *slot_of(const Ledger *ledger, Text name) {
    for (size_t at = (size_t)key_for(0, text_hash(name));; at++) {
        size_t *slot = &ledger->slots[at & (ledger->slot_count - 1)];
        if (!*slot || is_same_text(ledger->entries.items[*slot - 1].row.file, name))
            return slot;
    }
}

static bool grow_slots(Ledger *ledger) {
    size_t count = ledger->slot_count ? 8 * ledger->slot_count : 512,
           *slots = calloc(count, sizeof *slots);
    if (!slots)
        return false;
    free(ledger->slots);
    ledger->slots = slots;
    ledger->slot_count = count;
    for (size_t i = 0; i < ledger->entries.count; i++)
        *slot_of(ledger, ledger->entries.items[i].row.file) = i + 1;
    return true;
}

static Text group_name_of(Text file) {
    const char *slash = memchr(file.start, '/', file.length);
    return (Text){file.start, slash ? (size_t)(slash - file.start) : 0};
}

/* One that no plan has ranked keeps its order, after those that one has. */
static Entry *find_or_add(Ledger *ledger, Text name, bool copies_name) {
    if (2 * ledger->entries.count >= ledger->slot_count && !grow_slots(ledger))
        return nullptr;
    size_t *slot = slot_of(ledger, name);
    if (!*slot) {
        Entry entry = {.row.file = {copies_name ? arena_string(&ledger->arena, name) : name.start,
                                    name.length},
                       .group = pack_find_group(ledger->pack, group_name_of(name)),
                       .rank = SIZE_MAX / 2 + ledger->entries.count};
        if (!entry.row.file.start || !ARRAY_PUSH(ledger->entries, entry))
            return nullptr;
        *slot = ledger->entries.count;
    }
    return &ledger->entries.items[*slot - 1];
}

Entry *ledger_entry(Ledger *ledger, Text name) {
    return find_or_add(ledger, name, true);
}

/* Adds the way from the pack's directory to a path. */
static void add_way(const Ledger *ledger, const char *path, StringBuilder *way) {
    char manifest[PATH_MAX];
    path_add_relative(way, ledger_path(ledger, text_of(PACK_MANIFEST), manifest), path);
}

const Entry *ledger_find_path(const Ledger *ledger, const char *path) {
    StringBuilder name = {};
    add_way(ledger, path, &name);
    size_t slot = ledger->slots ? *slot_of(ledger, builder_text(&name)) : 0;
    builder_free(&name);
    return slot && entry_is_listed(&ledger->entries.items[slot - 1])
               ? &ledger->entries.items[slot - 1]
               : nullptr;
}

typedef struct {
    Json version, release, pack, files, companions, pending, indexes, sources;
} Members;

typedef enum { LIST_FILES, LIST_COMPANIONS, LIST_PENDING } RowList;

/* Whatever else a manifest may say, a build has only made files in the folders of groups. */
static bool is_a_builds(const StoredRow *row) {
    return row->recipe.length == DIGEST_DIGITS && row->file.length > 0 &&
           group_name_of(row->file).length > 0 && row->file.start[0] != '.' &&
           !path_goes_up(row->file);
}

/* A companion's row has no command. */
static bool is_sounds(const StoredRow *row) {
    return memory_find(row->whole.start, row->whole.length, "\"command\"", strlen("\"command\""));
}

/* A sound that the release may have made wrongly loses its recipe, in the very text of its row. So
 * it stays out of date under a manifest of this release. */
static bool take_rows(Ledger *ledger, Json list, RowList kind, Text release, bool *is_seen,
                      size_t known, Report *report) {
    bool is_other_release = !text_is(release, PHISM_VERSION);
    Json object;
    if (list.kind != JSON_ARRAY)
        return true;
    for (JsonWalk walk = json_walk(list); json_next(&walk, nullptr, &object);) {
        StoredRow row = object.kind == JSON_OBJECT ? stored_row_read(object, &ledger->arena, report)
                                                   : (StoredRow){};
        if (!is_a_builds(&row))
            continue;
        Entry *entry = find_or_add(ledger, row.file, false);
        if (!entry)
            return report_no_memory(report);
        size_t index = (size_t)(entry - ledger->entries.items);
        if (index < known)
            is_seen[index] = true;
        if (entry->is_ours)
            continue;
        const Sources *sources =
            is_other_release ? sources_find(&ledger->sources, row.sources) : nullptr;
        if (sources && sources_are_corrected(&ledger->sources, sources, release))
            memcpy((char *)row.recipe.start, RECIPE_OUTDATED, DIGEST_DIGITS);
        entry->stamp = is_same_text(entry->row.sha256, row.sha256) ? entry->stamp : 0;
        entry->row = row;
        entry->is_companion = kind == LIST_PENDING ? !is_sounds(&row) : kind == LIST_COMPANIONS;
        entry->was_pending = kind == LIST_PENDING;
        entry->is_doubted |= entry->was_pending;
    }
    return !report->out_of_memory;
}

/* Each that is still on the disk stays in the list, even if the pack has dropped it. */
static bool take_indexes(Ledger *ledger, Json list, Report *report) {
    Json value;
    Word word;
    if (list.kind != JSON_ARRAY)
        return true;
    for (JsonWalk walk = json_walk(list); json_next(&walk, nullptr, &value);) {
        if (value.kind != JSON_STRING || !json_word(value, &ledger->arena, &word, report))
            continue;
        const char *path = arena_string(&ledger->arena, word.text);
        bool is_new = path && looks_like_index(path);
        for (size_t i = 0; is_new && i < ledger->indexes.count; i++)
            is_new = strcmp(ledger->indexes.items[i], path) != 0;
        for (size_t i = 0; is_new && i < ledger->indexes.count; i++)
            is_new = !is_same_file(ledger->indexes.items[i], path);
        if (!path || (is_new && !ARRAY_PUSH(ledger->indexes, path)))
            return report_no_memory(report);
    }
    return true;
}

static bool take_members(Ledger *ledger, const Members *members, Report *report) {
    Word id, release = {text_of("")};
    Json key, value;
    if (members->release.kind == JSON_STRING)
        json_word(members->release, &ledger->arena, &release, report);
    if (members->sources.kind == JSON_OBJECT)
        for (JsonWalk walk = json_walk(members->sources); json_next(&walk, &key, &value);)
            if (json_word(key, &ledger->arena, &id, report) &&
                !sources_keep_stored(&ledger->sources, id.text, value))
                return report_no_memory(report);
    size_t known = ledger->entries.count;
    bool *is_seen = calloc(known + 1, sizeof *is_seen);
    bool ok =
        (is_seen || report_no_memory(report)) &&
        take_rows(ledger, members->files, LIST_FILES, release.text, is_seen, known, report) &&
        take_rows(ledger, members->companions, LIST_COMPANIONS, release.text, is_seen, known,
                  report) &&
        take_rows(ledger, members->pending, LIST_PENDING, release.text, is_seen, known, report) &&
        take_indexes(ledger, members->indexes, report);
    /* Another build has deleted these. */
    for (size_t i = 0; ok && i < known; i++)
        ledger->entries.items[i].is_doubted |= !is_seen[i] && !ledger->entries.items[i].is_ours;
    free(is_seen);
    return ok;
}

static Members members_of(Json whole) {
    Members members = {};
    Json key, value;
    for (JsonWalk walk = json_walk(whole);
         whole.kind == JSON_OBJECT && json_next(&walk, &key, &value);) {
        static const char *const names[] = {"\"version\"",    "\"phism\"",   "\"files\"",
                                            "\"companions\"", "\"sources\"", "\"pack\"",
                                            "\"pending\"",    "\"indexes\"", nullptr};
        Json *const places[] = {&members.version,    &members.release, &members.files,
                                &members.companions, &members.sources, &members.pack,
                                &members.pending,    &members.indexes};
        int index = text_index(json_spelling(key), names);
        if (index >= 0)
            *places[index] = value;
    }
    return members;
}

/* A million rows are past the limit on the size of a score, so this reads the file by itself. */
static bool read_whole(const char *path, Bytes *bytes, Report *report) {
    FILE *file = fopen(path, "rbe");
    off_t size = file && fseeko(file, 0, SEEK_END) == 0 ? ftello(file) : -1;
    bool has_room = size < 0 || ARRAY_RESERVE(*bytes, (size_t)size + 1);
    bytes->count = size > 0 ? (size_t)size : 0;
    bool ok = !has_room
                  ? report_no_memory(report)
                  : (size >= 0 && scratch_file_read(fileno(file), bytes->items, bytes->count, 0)) ||
                        report_system(report, errno, "cannot read %s", path);
    if (file)
        fclose(file);
    if (!ok)
        free(bytes->items);
    return ok;
}

/* A pack that has been renamed or moved is still the directory's own. */
static bool check_owner(Ledger *ledger, Json owner, Report *report) {
    char path[PATH_MAX];
    Word way;
    if (owner.kind != JSON_STRING || !json_word(owner, &ledger->arena, &way, report))
        return true;
    ledger_path(ledger, way.text, path);
    return !is_same_file(path, path) || is_same_file(path, ledger->pack->source->name) ||
           report_error(
               report, owner.place,
               "this directory is that of another pack, %.*s; give each pack its own `directory`",
               TEXT_ARG(way.text));
}

/* For a text that is no JSON. */
static bool was_a_packs(Text text) {
    static const char *const marks[] = {"\"phism\": \"", "\"pack\": \""};
    bool has_marks = true;
    for (size_t i = 0; i < COUNT_OF(marks); i++)
        has_marks = has_marks && memory_find(text.start, text.length, marks[i], strlen(marks[i]));
    return has_marks || text_trim(text).length == 0;
}

bool ledger_load(Ledger *ledger, Report *report) {
    char path[PATH_MAX];
    uint64_t stamp = stamp_of(ledger_path(ledger, text_of(PACK_MANIFEST), path), 0);
    Bytes bytes = {};
    if (stamp == ledger->saved_stamp)
        return true;
    ledger->saved_stamp = stamp;
    ledger->saved = text_of("");
    if (stamp == 0 || !read_whole(path, &bytes, report))
        return stamp == 0;
    Report own = {.most_kept = 1};
    const Source *source = source_decode(&ledger->arena, path, &bytes, &own);
    Json whole = {};
    bool is_json = source && json_parse_source(source, &whole, &own), ok = true;
    bool is_container = is_json && (whole.kind == JSON_OBJECT || whole.kind == JSON_ARRAY);
    Members members = is_container ? members_of(whole) : (Members){};
    if (members.files.kind == JSON_ARRAY && members.version.kind == JSON_LITERAL &&
        members.release.kind == JSON_STRING && members.sources.kind == JSON_OBJECT) {
        ledger->saved = source->text;
        ok = version_check((Word){json_spelling(members.version), members.version.place},
                           "manifest", MANIFEST_VERSION, report) &&
             check_owner(ledger, members.pack, report) &&
             (take_members(ledger, &members, &own) || report_no_memory(report));
    } else if (own.out_of_memory) {
        ok = report_no_memory(report);
    } else if (is_container ? json_count(whole) > 0 : !source || !was_a_packs(source->text)) {
        ok = report_error(
            report, NOWHERE,
            "%s is no manifest of a pack; move it, or give the pack another `directory`", path);
    } else {
        report_advice(report, NOWHERE, "%s is damaged, so no file is taken to be up to date", path);
    }
    report_clear(&own);
    return ok;
}

static uint64_t stamp_of_entry(const Entry *entry, Text sha256, const char *path) {
    Text hash = {sha256.start, smaller(sha256.length, DIGEST_DIGITS)};
    return stamp_of(path, key_for(text_hash(entry->row.file), text_hash(hash)));
}

FileState ledger_look_at(Ledger *ledger, Entry *entry) {
    char path[PATH_MAX];
    uint64_t stamp =
        stamp_of_entry(entry, entry->row.sha256, ledger_path(ledger, entry->row.file, path));
    bool is_known = stamp == entry->stamp || stamps_have(&ledger->stamps, stamp);
    entry->stamp = 0;
    if (stamp == 0)
        return FILE_MISSING;
    if (!is_known && !stored_row_is_true(&entry->row, path))
        return FILE_ALTERED;
    ledger->has_new_stamps |= !is_known;
    entry->stamp = stamp;
    return FILE_INTACT;
}

bool ledger_has_made(Ledger *ledger, Entry *entry) {
    char path[PATH_MAX], sha256[SHA256_DIGEST_STRING_LENGTH];
    ledger_path(ledger, entry->row.file, path);
    uint64_t stamp = is_same_file(path, path) && SHA256File(path, sha256)
                         ? stamp_of_entry(entry, text_of(sha256), path)
                         : 0;
    bool has_made = stamp != 0 && stamps_have(&ledger->stamps, stamp);
    entry->stamp = has_made ? stamp : entry->stamp;
    return has_made;
}

void ledger_note_made(Ledger *ledger, Entry *entry) {
    char path[PATH_MAX];
    entry->stamp =
        stamp_of_entry(entry, entry->row.sha256, ledger_path(ledger, entry->row.file, path));
    entry->is_ours = ledger->has_new_stamps = true;
    entry->is_doubted = false;
}

void ledger_drop(Entry *entry) {
    entry->row = (StoredRow){.file = entry->row.file};
    entry->is_ours = true;
    entry->stamp = 0;
}

/* Groups that have left the pack come last. */
static int in_order(const void *left, const void *right) {
    const Entry *a = *(const Entry *const *)left, *b = *(const Entry *const *)right;
    if (a->is_companion != b->is_companion)
        return a->is_companion - b->is_companion;
    if (a->group != b->group)
        return !b->group || (a->group && a->group < b->group) ? -1 : 1;
    return (a->rank > b->rank) - (a->rank < b->rank);
}

bool ledger_is_pending(const Ledger *ledger, const Entry *entry) {
    char path[PATH_MAX];
    return entry->is_doubted && entry_is_listed(entry) &&
           is_same_file(ledger_path(ledger, entry->row.file, path), path);
}

bool ledger_list(const Ledger *ledger, Listing *listing) {
    if (!ARRAY_RESERVE(*listing, ledger->entries.count + 1))
        return false;
    bool is_sorted = true;
    for (const Entry *entry = ledger->entries.items, **all = listing->items;
         entry != ledger->entries.items + ledger->entries.count; entry++)
        if (entry_is_listed(entry) && !entry->is_doubted) {
            is_sorted = is_sorted &&
                        (listing->count == 0 || in_order(&all[listing->count - 1], &entry) < 0);
            all[listing->count++] = entry;
        }
    if (!is_sorted)
        qsort(listing->items, listing->count, sizeof *listing->items, in_order);
    return true;
}

typedef ARRAY(Sources *) UsedSources;

static void add_row(Ledger *ledger, const Entry *entry, const char *before, UsedSources *used,
                    StringBuilder *text) {
    builder_add(text, text_of(before));
    builder_add(text, entry->row.whole);
    Sources *sources = sources_find(&ledger->sources, entry->row.sources);
    if (sources && sources->json.kind == JSON_OBJECT && !sources->is_marked)
        text->has_failed |= !(sources->is_marked = ARRAY_PUSH(*used, sources));
}

void ledger_add_text(Ledger *ledger, const Listing *listing, StringBuilder *text) {
    UsedSources used = {};
    StringBuilder way = {};
    add_way(ledger, ledger->pack->source->name, &way);
    builder_printf(text, "{\"version\": %d, \"phism\": \"%s\", \"pack\": ", MANIFEST_VERSION,
                   PHISM_VERSION);
    builder_json_string(text, builder_text(&way).start);
    text->has_failed |= way.has_failed;
    builder_free(&way);
    builder_printf(text, ", \"files\": [");
    size_t i = 0, pending = 0;
    for (int companions = 0; companions < 2; companions++) {
        for (size_t first = i; i < listing->count && listing->items[i]->is_companion == companions;
             i++)
            add_row(ledger, listing->items[i], i == first ? "\n  " : ",\n  ", &used, text);
        builder_printf(text, "\n], \"%s\": [", companions ? "pending" : "companions");
    }
    for (i = 0; i < ledger->entries.count; i++)
        if (ledger_is_pending(ledger, &ledger->entries.items[i]))
            add_row(ledger, &ledger->entries.items[i], pending++ ? ",\n  " : "\n  ", &used, text);
    builder_printf(text, "\n], \"indexes\": [");
    for (i = 0; i < ledger->indexes.count; i++) {
        builder_printf(text, "%s", i > 0 ? ", " : "");
        builder_json_string(text, ledger->indexes.items[i]);
    }
    builder_printf(text, "], \"sources\": {");
    for (size_t s = 0; s < used.count; s++) {
        builder_printf(text, "%s\n  ", s > 0 ? "," : "");
        builder_json_string(text, used.items[s]->id);
        builder_printf(text, ": ");
        builder_add(text, json_spelling(used.items[s]->json));
        used.items[s]->is_marked = false;
    }
    builder_printf(text, "\n}}\n");
    free(used.items);
}

bool ledger_save(Ledger *ledger, const Listing *listing, Report *report) {
    char path[PATH_MAX];
    StringBuilder text = {};
    ledger_add_text(ledger, listing, &text);
    ledger_path(ledger, text_of(PACK_MANIFEST), path);
    bool ok = !text.has_failed || report_no_memory(report);
    if (ok && !is_same_text(ledger->saved, builder_text(&text)) &&
        (ok = output_save(path, OUTPUT_REPLACE, builder_text(&text), nullptr, report))) {
        StringBuilder older = ledger->written;
        ledger->written = text;
        ledger->saved = builder_text(&text);
        ledger->saved_stamp = stamp_of(path, 0);
        text = older;
    }
    builder_free(&text);
    return ok;
}

void ledger_save_stamps(const Ledger *ledger, int file, bool is_whole_build) {
    Stamps stamps = {};
    if (file < 0 || !ledger->has_new_stamps || !ARRAY_RESERVE(stamps, ledger->entries.count + 1))
        return;
    for (size_t i = 0; i < ledger->entries.count; i++)
        if (ledger->entries.items[i].stamp != 0)
            stamps.items[stamps.count++] = ledger->entries.items[i].stamp;
    stamps_write(&stamps, file, !is_whole_build);
    free(stamps.items);
}
