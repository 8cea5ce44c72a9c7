/* The files that describe many of a pack's sounds, each made from the ledger without a render. */
#include "job/pack/state.h"

#include "base/parse/table.h"
#include "base/version.h"
#include "job/batch/indexes.h"
#include "job/batch/manifest.h"
#include "job/batch/outputs.h"
#include "job/page/page.h"
#include "job/paths.h"

#include <stdlib.h>
#include <sys/stat.h>

static const char *const key_names[] = {"page", "manifest", "credits", "sfz", nullptr};

/* Its own manifest and credits are written in any case. */
static bool is_packs_own(Build *build, IndexKey key, Given given, bool *ok) {
    char manifest[PATH_MAX], credits[PATH_MAX];
    bool is_manifest = paths_collide(given.value,
                                     ledger_path(&build->ledger, text_of(PACK_MANIFEST), manifest)),
         is_credits = paths_collide(given.value,
                                    ledger_path(&build->ledger, text_of(PACK_CREDITS), credits));
    if ((is_manifest && key != INDEX_KEY_MANIFEST) || (is_credits && key != INDEX_KEY_CREDITS))
        *ok = report_error(&build->session->report, given.place,
                           "the build writes %s itself; choose another name", given.value);
    return is_manifest || is_credits;
}

static bool check_is_ours(Build *build, const char *path, Place place, const char *key) {
    Report *report = &build->session->report;
    size_t first_message = report->messages.count;
    struct stat status;
    bool ok =
        build->mode == BATCH_CHECK ||
        (output_check(path, report) &&
         (stat(path, &status) != 0 || !S_ISREG(status.st_mode) || status.st_size == 0 ||
          looks_like_index(path) ||
          report_error(report, place,
                       "%s is not phism's, and would be replaced; move it, or choose another `%s`",
                       path, key)));
    report_give_place(report, first_message, place);
    return ok;
}

static bool add_index(Build *build, const PackGroup *group, IndexKey key, Given given) {
    Report *report = &build->session->report;
    Index **own = &state_of(build, group)->indexes[key];
    for (size_t i = 0; i < build->indexes.count; i++) {
        Index *index = build->indexes.items[i];
        if (index->path != given.value && !paths_collide(index->path, given.value))
            continue;
        index->owner = nullptr;
        *own = index;
        return (index->key == key && key != INDEX_KEY_SFZ) ||
               report_error(report, given.place,
                            "%s would be written twice; give each %s its own name", given.value,
                            index->key == key ? "group's SFZ" : "file");
    }
    bool ok = true;
    if (is_packs_own(build, key, given, &ok))
        return ok;
    if (!(*own = arena_alloc(&build->arena, sizeof **own)) || !ARRAY_PUSH(build->indexes, *own) ||
        !ARRAY_PUSH(build->ledger.indexes, given.value))
        return report_no_memory(report);
    **own =
        (Index){key, given.value, given.place,
                given.place.offset > group->place.offset ? group : nullptr, .cards = {given.value}};
    if (key == INDEX_KEY_PAGE)
        cards_read(&(*own)->cards);
    return true;
}

bool pack_indexes_find(Build *build) {
    GivenOptions options = {};
    bool ok = true;
    for (size_t g = 0; ok && g < build->pack->groups.count; g++) {
        const PackGroup *group = &build->pack->groups.items[g];
        options.count = 0;
        ok = pack_group_options(build->pack, group, &options) ||
             report_no_memory(&build->session->report);
        for (size_t i = 0; ok && i < options.count; i++) {
            int key = text_index(text_of(options.items[i].option->name), key_names);
            ok = key < 0 || add_index(build, group, (IndexKey)key, options.items[i]);
        }
    }
    free(options.items);
    for (size_t i = 0; ok && i < build->indexes.count; i++) {
        const Index *index = build->indexes.items[i];
        ok = check_is_ours(build, index->path, index->place, key_names[index->key]);
    }
    char path[PATH_MAX];
    return ok && check_is_ours(build, ledger_path(&build->ledger, text_of(PACK_CREDITS), path),
                               NOWHERE, "directory");
}

/* The sounds that its groups make. Where a group was not planned, those that it has made. */
static bool is_in(const Build *build, const Index *index, const Entry *entry) {
    const GroupState *state = entry->group ? state_of(build, entry->group) : nullptr;
    return state && !entry->is_companion && state->indexes[index->key] == index &&
           (entry->is_wanted || !state->is_planned);
}

typedef struct {
    Ledger *ledger;
    Credits credits;
    ARRAY(Sources *) seen; /* each is marked */
} Crediting;

static void credit_entry(Crediting *crediting, const Entry *entry) {
    Sources *sources = entry && !entry->is_companion
                           ? sources_find(&crediting->ledger->sources, entry->row.sources)
                           : nullptr;
    if (sources && !sources->is_marked)
        crediting->credits.has_failed |=
            !(sources->is_marked = ARRAY_PUSH(crediting->seen, sources));
}

static void credit_read(void *context, Text label) {
    Crediting *crediting = context;
    const char *name = arena_string(&crediting->credits.arena, label),
               *path = name ? digests_file_of(name) : nullptr;
    crediting->credits.has_failed |= !name;
    if (path)
        credit_entry(crediting, ledger_find_path(crediting->ledger, path));
}

/* Without an index they are those of every file, since one that is pending or no longer made is
 * still there. A sound that plays another of the pack's has that one's too. */
static void add_credits(Build *build, const Index *index, const Listing *listing,
                        StringBuilder *text) {
    Ledger *ledger = &build->ledger;
    Crediting crediting = {ledger};
    for (size_t i = 0; i < listing->count; i++)
        if (!index || is_in(build, index, listing->items[i]))
            credit_entry(&crediting, listing->items[i]);
    for (const Entry *entry = ledger->entries.items;
         entry != ledger->entries.items + ledger->entries.count; entry++)
        if (ledger_is_pending(ledger, entry) && (!index || is_in(build, index, entry)))
            credit_entry(&crediting, entry);
    for (size_t i = 0; i < crediting.seen.count; i++) {
        sources_add_credits(&ledger->sources, crediting.seen.items[i], &crediting.credits);
        sources_each_read(&ledger->sources, crediting.seen.items[i], credit_read, &crediting);
    }
    for (size_t i = 0; i < crediting.seen.count; i++)
        crediting.seen.items[i]->is_marked = false;
    credits_add_text(&crediting.credits, text);
    credits_free(&crediting.credits);
    free(crediting.seen.items);
}

static void add_page(Build *build, const Index *index, const Listing *listing,
                     StringBuilder *text) {
    StringBuilder *cards = calloc(listing->count + 1, sizeof *cards);
    size_t count = 0;
    for (size_t i = 0; cards && i < listing->count; i++) {
        const Entry *entry = listing->items[i];
        if (!is_in(build, index, entry))
            continue;
        const StoredCard *stored =
            entry->card.start ? nullptr : cards_find(&index->cards, &entry->row);
        Text card = stored ? stored->html : entry->card;
        cards[count++].bytes = (Bytes){(char *)card.start, card.length}; /* only lent */
    }
    text->has_failed |= !cards;
    page_join(&(BatchPlan){.folder = index->owner ? index->owner->name : build->pack->directory},
              cards, count, text);
    free(cards);
}

typedef struct {
    Arena arena;
    Report report;
    Json row;
    size_t name_at; /* in the file's name, after its group if the manifest is that group's own */
} RowReader;

static Text text_in(RowReader *reader, Json value) {
    Word word;
    return (value.kind == JSON_STRING || value.kind == JSON_LITERAL) &&
                   json_word(value, &reader->arena, &word, &reader->report)
               ? word.text
               : text_of("");
}

static void add_cell(RowReader *reader, Text column, StringBuilder *row) {
    Json key, value = {};
    bool is_found = false;
    for (JsonWalk walk = json_walk(reader->row); !is_found && json_next(&walk, &key, &value);)
        is_found = text_equal(text_in(reader, key), column);
    StringBuilder cell = {};
    if (text_is(column, "version")) {
        builder_printf(row, "%d", MANIFEST_VERSION);
    } else if (text_is(column, "phism")) {
        builder_table_text(row, text_of(PHISM_VERSION));
    } else if (is_found && text_is(column, "parameters") && value.kind == JSON_OBJECT) {
        Json setting;
        for (JsonWalk walk = json_walk(value); json_next(&walk, &key, &setting);) {
            builder_printf(&cell, "%s%.*s=", cell.bytes.count ? " " : "",
                           TEXT_ARG(text_in(reader, key)));
            builder_add(&cell, text_in(reader, setting));
        }
        builder_table_text(row, builder_text(&cell));
    } else if (is_found && value.kind == JSON_LITERAL) {
        builder_add(row, json_spelling(value));
    } else if (is_found && value.kind != JSON_NULL) {
        Text text = value.kind == JSON_STRING ? text_in(reader, value) : json_spelling(value);
        builder_table_text(
            row,
            text_after(text, text_is(column, "file") ? smaller(reader->name_at, text.length) : 0));
    }
    row->has_failed |= cell.has_failed;
    builder_free(&cell);
}

static void add_csv_row(RowReader *reader, ManifestLayout layout, StringBuilder *row) {
    for (const char *column = manifest_columns(layout); *column;) {
        size_t length = strcspn(column, ",");
        add_cell(reader, (Text){column, length}, row);
        column += length;
        builder_printf(row, "%s", *column && column++ ? "," : "");
    }
}

static void add_json_row(RowReader *reader, StringBuilder *row) {
    static const char *const left_out[] = {"group", "recipe", "sources", nullptr};
    Json key, value;
    for (JsonWalk walk = json_walk(reader->row); json_next(&walk, &key, &value);) {
        if (text_index(text_in(reader, key), left_out) >= 0)
            continue;
        builder_printf(row, "%s%.*s: ", row->bytes.count ? ", " : "{",
                       TEXT_ARG(json_spelling(key)));
        Text name = text_is(text_in(reader, key), "file") ? text_in(reader, value) : text_of("");
        const char *file = name.length > reader->name_at
                               ? arena_string(&reader->arena, text_after(name, reader->name_at))
                               : nullptr;
        if (file)
            builder_json_string(row, file);
        else
            builder_add(row, json_spelling(value));
    }
    builder_printf(row, "}");
}

/* As a batch would write it. */
static void add_manifest(Build *build, const Index *index, const Listing *listing,
                         StringBuilder *text) {
    ManifestLayout layout = manifest_layout(index->path, FORMAT_WAV);
    for (size_t i = 0; i < listing->count; i++)
        layout.is_lossy |= is_in(build, index, listing->items[i]) &&
                           listing->items[i]->row.samples_sha256.length > 0;
    StringBuilder *rows = calloc(listing->count + 1, sizeof *rows);
    size_t count = 0;
    for (size_t i = 0; rows && i < listing->count; i++) {
        if (!is_in(build, index, listing->items[i]))
            continue;
        Source source = {"<row>", listing->items[i]->row.whole};
        RowReader reader = {.row = {JSON_OBJECT, {&source, 0}, source.text.length},
                            .name_at = index->owner ? strlen(index->owner->name) + 1 : 0};
        if (layout.is_csv)
            add_csv_row(&reader, layout, &rows[count]);
        else
            add_json_row(&reader, &rows[count]);
        text->has_failed |= rows[count++].has_failed || reader.report.out_of_memory;
        report_clear(&reader.report);
        arena_free(&reader.arena);
    }
    text->has_failed |= !rows;
    manifest_join(layout, rows, count, text);
    builders_free(rows, count);
}

/* Only a group that was planned has had the path checked, and a bad one may be bad for that path.
 */
static bool is_due(const Build *build, const Index *index) {
    bool is_planned = false;
    for (const GroupState *state = build->groups; state < build->groups + build->pack->groups.count;
         state++)
        if (state->indexes[index->key] == index) {
            if (state->is_bad && state->is_planned)
                return false;
            is_planned |= state->is_planned;
        }
    return is_planned && index->key != INDEX_KEY_SFZ;
}

void pack_indexes_save(Build *build, const Listing *listing) {
    static const struct {
        void (*add)(Build *, const Index *, const Listing *, StringBuilder *);
        IndexKind kind;
    } writers[] = {[INDEX_KEY_PAGE] = {add_page, INDEX_PAGE},
                   [INDEX_KEY_MANIFEST] = {add_manifest, INDEX_MANIFEST},
                   [INDEX_KEY_CREDITS] = {add_credits, INDEX_PLAIN}};
    Report *report = &build->session->report;
    char path[PATH_MAX];
    StringBuilder text = {};
    add_credits(build, nullptr, listing, &text);
    index_save(ledger_path(&build->ledger, text_of(PACK_CREDITS), path), INDEX_PLAIN, &text,
               build->mode, build->result, report);
    for (size_t i = 0; i < build->indexes.count; i++) {
        const Index *index = build->indexes.items[i];
        if (!is_due(build, index) ||
            (build->mode == BATCH_WRITE && !path_make_folders(index->path, report)))
            continue;
        writers[index->key].add(build, index, listing, &text);
        index_save(index->path, writers[index->key].kind, &text, build->mode, build->result,
                   report);
    }
}
