#include "job/check/stored_rows.h"

#include "base/order.h"
#include "base/output.h"
#include "base/parse/table.h"
#include "base/source.h"

#include <sha2.h>
#include <stdlib.h>

/* nullptr for a field that is not kept. */
static Text *field_named(StoredRow *row, Text key) {
    const struct {
        Text name, *field;
    } fields[] = {{text_of("file"), &row->file},
                  {text_of("sha256"), &row->sha256},
                  {text_of("samples_sha256"), &row->samples_sha256},
                  {text_of("recipe"), &row->recipe},
                  {text_of("sources"), &row->sources}};
    for (size_t i = 0; i < COUNT_OF(fields); i++)
        if (key.length == fields[i].name.length && text_equal(key, fields[i].name))
            return fields[i].field;
    return nullptr;
}

static void keep(StoredRows *stored, StoredRow fields, Report *report) {
    if (fields.file.start && !ARRAY_PUSH(stored->rows, fields))
        report_no_memory(report);
}

/* Without the line's end. */
static Text line_between(Place start, Place end) {
    Text line = {start.source->text.start + start.offset, end.offset - start.offset};
    line.length -= text_ends_with(line, "\n");
    return line;
}

static void read_csv(StoredRows *stored, const Source *source, Report *report) {
    Table headings = {{source, 0}, ',', &stored->arena};
    bool has_headings = table_next_row(&headings, report);
    Table row = {headings.next, ',', &stored->arena};
    stored->columns = line_between((Place){source, 0}, headings.next);
    for (Place start = row.next; has_headings && table_next_row(&row, report); start = row.next) {
        StoredRow fields = {line_between(start, row.next)};
        for (size_t c = 0; c < smaller(headings.cells.count, row.cells.count); c++) {
            Text *field = field_named(&fields, headings.cells.items[c].text);
            if (field)
                *field = row.cells.items[c].text;
        }
        keep(stored, fields, report);
    }
    free(headings.cells.items);
    free(row.cells.items);
}

StoredRow stored_row_read(Json object, Arena *arena, Report *report) {
    StoredRow fields = {json_spelling(object)};
    Json key, value;
    Word text;
    for (JsonWalk walk = json_walk(object); json_next(&walk, &key, &value);) {
        Text name = json_spelling(key),
             *field = field_named(&fields, (Text){name.start + 1, name.length - 2});
        if (field && value.kind == JSON_STRING && json_word(value, arena, &text, report))
            *field = text.text;
    }
    return fields;
}

static void read_json(StoredRows *stored, const Source *source, Report *report) {
    Json whole, key, list, entry;
    if (!json_parse_source(source, &whole, report) || whole.kind != JSON_OBJECT)
        return;
    for (JsonWalk members = json_walk(whole); json_next(&members, &key, &list);) {
        if (list.kind != JSON_ARRAY)
            continue;
        for (JsonWalk entries = json_walk(list); json_next(&entries, nullptr, &entry);)
            if (entry.kind == JSON_OBJECT)
                keep(stored, stored_row_read(entry, &stored->arena, report), report);
    }
}

static int by_file(const void *left, const void *right) {
    return by_bytes(&((const StoredRow *)left)->file, &((const StoredRow *)right)->file);
}

bool stored_rows_read(StoredRows *stored, const char *manifest, bool is_csv) {
    Report unheard = {.most_kept = 1};
    Bytes bytes = {};
    const Source *source =
        is_same_file(manifest, manifest) && bytes_read(manifest, NOWHERE, &bytes, &unheard)
            ? source_decode(&stored->arena, manifest, &bytes, &unheard)
            : nullptr;
    if (source)
        (is_csv ? read_csv : read_json)(stored, source, &unheard);
    if (stored->rows.count > 1)
        qsort(stored->rows.items, stored->rows.count, sizeof(StoredRow), by_file);
    free(bytes.items);
    report_clear(&unheard);
    return !unheard.out_of_memory;
}

void stored_rows_free(StoredRows *stored) {
    free(stored->rows.items);
    arena_free(&stored->arena);
}

const StoredRow *stored_rows_find(const StoredRows *stored, const char *name) {
    return stored->rows.count == 0
               ? nullptr
               : bsearch(&(StoredRow){.file = text_of(name)}, stored->rows.items,
                         stored->rows.count, sizeof(StoredRow), by_file);
}

bool stored_row_is_true(const StoredRow *row, const char *path) {
    char sha256[SHA256_DIGEST_STRING_LENGTH];
    return is_same_file(path, path) && SHA256File(path, sha256) && text_is(row->sha256, sha256);
}
