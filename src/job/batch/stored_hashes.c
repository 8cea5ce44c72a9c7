#include "job/batch/stored_hashes.h"

#include "base/output.h"
#include "base/parse/json.h"
#include "base/parse/table.h"
#include "base/source.h"

#include <sha2.h>
#include <stdlib.h>

static void take_field(StoredHash *hash, Text key, Text value) {
    if (text_is(key, "file"))
        hash->file = value;
    else if (text_is(key, "sha256"))
        hash->sha256 = value;
    else if (text_is(key, "samples_sha256"))
        hash->samples_sha256 = value;
}

static void keep(StoredHashes *stored, StoredHash hash, Report *report) {
    if (hash.file.start && hash.samples_sha256.start && !ARRAY_PUSH(stored->hashes, hash))
        report_no_memory(report);
}

static void read_csv(StoredHashes *stored, const Source *source, Report *report) {
    Table headings = {{source, 0}, ',', &stored->arena};
    bool has_headings = table_next_row(&headings, report);
    Table row = {headings.next, ',', &stored->arena};
    while (has_headings && table_next_row(&row, report)) {
        StoredHash hash = {};
        for (size_t c = 0; c < smaller(headings.cells.count, row.cells.count); c++)
            take_field(&hash, headings.cells.items[c].text, row.cells.items[c].text);
        keep(stored, hash, report);
    }
    free(headings.cells.items);
    free(row.cells.items);
}

static void read_entry(StoredHashes *stored, Json entry, Report *report) {
    StoredHash hash = {};
    Json key, value;
    Word name, text;
    for (JsonWalk walk = json_walk(entry); json_next(&walk, &key, &value);)
        if (value.kind == JSON_STRING && json_word(key, &stored->arena, &name, report) &&
            json_word(value, &stored->arena, &text, report))
            take_field(&hash, name.text, text.text);
    keep(stored, hash, report);
}

static void read_json(StoredHashes *stored, const Source *source, Report *report) {
    Json whole, key, list, entry;
    if (!json_parse_source(source, &whole, report) || whole.kind != JSON_OBJECT)
        return;
    for (JsonWalk members = json_walk(whole); json_next(&members, &key, &list);) {
        if (list.kind != JSON_ARRAY)
            continue;
        for (JsonWalk entries = json_walk(list); json_next(&entries, nullptr, &entry);)
            if (entry.kind == JSON_OBJECT)
                read_entry(stored, entry, report);
    }
}

static int by_file(const void *left, const void *right) {
    Text a = ((const StoredHash *)left)->file, b = ((const StoredHash *)right)->file;
    return a.length != b.length ? (a.length > b.length) - (a.length < b.length)
                                : memcmp(a.start, b.start, a.length);
}

bool stored_hashes_read(StoredHashes *stored, const char *manifest, bool is_csv) {
    Report unheard = {.most_kept = 1};
    Bytes bytes = {};
    const Source *source =
        is_same_file(manifest, manifest) && bytes_read(manifest, NOWHERE, &bytes, &unheard)
            ? source_decode(&stored->arena, manifest, &bytes, &unheard)
            : nullptr;
    if (source)
        (is_csv ? read_csv : read_json)(stored, source, &unheard);
    if (stored->hashes.count > 1)
        qsort(stored->hashes.items, stored->hashes.count, sizeof(StoredHash), by_file);
    free(bytes.items);
    report_clear(&unheard);
    return !unheard.out_of_memory;
}

void stored_hashes_free(StoredHashes *stored) {
    free(stored->hashes.items);
    arena_free(&stored->arena);
}

bool stored_hashes_vouch(const StoredHashes *stored, const char *name, const char *path,
                         const char *samples_sha256) {
    char sha256[SHA256_DIGEST_STRING_LENGTH];
    const StoredHash *hash = stored->hashes.count == 0
                                 ? nullptr
                                 : bsearch(&(StoredHash){text_of(name)}, stored->hashes.items,
                                           stored->hashes.count, sizeof *hash, by_file);
    return hash && text_is(hash->samples_sha256, samples_sha256) && is_same_file(path, path) &&
           SHA256File(path, sha256) && text_is(hash->sha256, sha256);
}
