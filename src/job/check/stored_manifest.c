#include "job/check/stored_manifest.h"

#include "base/order.h"
#include "base/output.h"
#include "base/parse/json.h"
#include "base/parse/table.h"
#include "base/source.h"

#include <math.h>
#include <stdlib.h>

enum { MOST_COLUMNS = 64 };

static const char too_many[] = "it lists more files than are made",
                  too_few[] = "it lists fewer files than are made";

typedef struct {
    Arena arena;
    Report report; /* a file that cannot be read only differs */
    bool is_rounded;
    bool has_excuse; /* for bytes that differ */
    Text file;       /* of the row that is being compared */
    StringBuilder *reason;
} Check;

/* They say which release made the files and from what, and nothing about the files themselves. */
static bool is_not_compared(Check *check, Text key, Text stored, Text fresh) {
    static const char *const keys[] = {"phism", "pack", "indexes", "recipe", "sources", nullptr};
    bool is = text_index(key, keys) >= 0;
    check->has_excuse |= is && !is_same_text(stored, fresh);
    return is;
}

/* The innermost field is the first to be found, and is the one that is named. */
static bool differs(Check *check, Text key, Text stored, Text fresh) {
    if (check->reason->bytes.count == 0)
        builder_printf(check->reason, "`%.*s`%s%.*s would be %.*s, and is %.*s", TEXT_ARG(key),
                       check->file.length ? " of " : "", TEXT_ARG(check->file), TEXT_ARG(fresh),
                       TEXT_ARG(stored));
    return false;
}

static bool has_fault(Check *check, const char *fault) {
    if (check->reason->bytes.count == 0)
        builder_printf(check->reason, "%s", fault);
    return false;
}

/* Each number is followed by a comma, a bracket or a line's end. */
static bool is_rounded_level(Check *check, Text key, Text stored, Text fresh) {
    bool is = check->is_rounded && (text_ends_with(key, "_db") || text_ends_with(key, "_lufs")) &&
              stored.length > 0 && fresh.length > 0 && !is_same_text(stored, fresh) &&
              fabs(strtod(stored.start, nullptr) - strtod(fresh.start, nullptr)) < 0.011;
    check->has_excuse |= is;
    return is;
}

/* Numbers are compared by value, since a JSON tool spells them its own way. */
static bool is_same_word(Check *check, Json stored, Json fresh) {
    Word a, b;
    if (!json_word(stored, &check->arena, &a, &check->report) ||
        !json_word(fresh, &check->arena, &b, &check->report))
        return false;
    bool is_number = stored.kind == JSON_LITERAL && is_digit(a.text.start[a.text.length - 1]);
    return is_same_text(a.text, b.text) ||
           (is_number && strtod(a.text.start, nullptr) == strtod(b.text.start, nullptr));
}

static bool json_agrees(Check *check, Json stored, Json fresh);

static bool find_member(Check *check, Json object, Text name, Json *value) {
    Json key;
    Word word;
    for (JsonWalk walk = json_walk(object); json_next(&walk, &key, value);)
        if (json_word(key, &check->arena, &word, &check->report) && is_same_text(word.text, name))
            return true;
    return false;
}

static bool member_agrees(Check *check, Json key, Json stored, Json object) {
    Word name;
    Json fresh;
    if (!json_word(key, &check->arena, &name, &check->report))
        return false;
    Text old = json_spelling(stored);
    if (!find_member(check, object, name.text, &fresh))
        return differs(check, name.text, old, text_of("absent"));
    Text new = json_spelling(fresh);
    return is_not_compared(check, name.text, old, new) || json_agrees(check, stored, fresh) ||
           (stored.kind == JSON_LITERAL && fresh.kind == JSON_LITERAL &&
            is_rounded_level(check, name.text, old, new)) ||
           differs(check, name.text, old, new);
}

/* Whatever else it lacks, a manifest has its list, and each row its file. */
static bool object_agrees(Check *check, Json stored, Json fresh) {
    Json key, value;
    if (find_member(check, fresh, text_of("files"), &value) &&
        !find_member(check, stored, text_of("files"), &value))
        return has_fault(check, "it has no `files`");
    if (find_member(check, fresh, text_of("file"), &value)) {
        check->file = json_spelling(value);
        if (!find_member(check, stored, text_of("file"), &value))
            return has_fault(check, "a row has no `file`");
    }
    check->has_excuse |= json_count(stored) != json_count(fresh);
    for (JsonWalk walk = json_walk(stored); json_next(&walk, &key, &value);)
        if (!member_agrees(check, key, value, fresh))
            return false;
    return true;
}

static bool json_agrees(Check *check, Json stored, Json fresh) {
    if (stored.kind != fresh.kind || stored.kind == JSON_NULL)
        return stored.kind == fresh.kind;
    if (stored.kind != JSON_ARRAY)
        return (stored.kind == JSON_OBJECT ? object_agrees : is_same_word)(check, stored, fresh);
    Json value, other = {};
    JsonWalk walk = json_walk(stored), beside = json_walk(fresh);
    for (;;) {
        bool has_old = json_next(&walk, nullptr, &value),
             has_new = json_next(&beside, nullptr, &other);
        if (has_old != has_new && (has_old ? value : other).kind == JSON_OBJECT)
            return has_fault(check, has_old ? too_many : too_few);
        if (!has_old || !has_new)
            return has_old == has_new;
        if (!json_agrees(check, value, other))
            return false;
    }
}

static bool rows_agree(Check *check, Table *stored, Table *fresh) {
    if (!table_next_row(stored, &check->report) || !table_next_row(fresh, &check->report) ||
        stored->cells.count > MOST_COLUMNS)
        return false;
    size_t places[MOST_COLUMNS] = {}, width = stored->cells.count;
    check->has_excuse = width < fresh->cells.count;
    Text keys[MOST_COLUMNS];
    for (size_t c = 0; c < width; c++)
        keys[c] = stored->cells.items[c].text;
    for (size_t c = 0; c < width; c++)
        while (places[c] < fresh->cells.count &&
               !is_same_text(stored->cells.items[c].text, fresh->cells.items[places[c]].text))
            places[c]++;
    bool has_files = false;
    for (size_t c = 0; c < width; c++)
        has_files |= places[c] == 0;
    if (!has_files)
        return has_fault(check, "it has no column `file`");
    while (table_next_row(fresh, &check->report)) {
        if (!table_next_row(stored, &check->report) || stored->cells.count != width)
            return has_fault(check, too_few);
        check->file = fresh->cells.items[0].text;
        for (size_t c = 0; c < width; c++) {
            Text old = stored->cells.items[c].text;
            if (places[c] >= fresh->cells.count)
                return differs(check, keys[c], old, text_of("absent"));
            Text new = fresh->cells.items[places[c]].text;
            if (!is_same_text(old, new) && !is_not_compared(check, keys[c], old, new) &&
                !is_rounded_level(check, keys[c], old, new))
                return differs(check, keys[c], old, new);
        }
    }
    return (!table_next_row(stored, &check->report) || has_fault(check, too_many)) &&
           !stored->has_failed && !fresh->has_failed;
}

static bool sources_agree(Check *check, const Source *stored, const Source *fresh, bool is_csv) {
    Json values[2];
    if (!is_csv)
        return json_parse_source(stored, &values[0], &check->report) &&
               json_parse_source(fresh, &values[1], &check->report) &&
               json_agrees(check, values[0], values[1]);
    Table tables[] = {{{stored, 0}, ',', &check->arena}, {{fresh, 0}, ',', &check->arena}};
    bool agree = rows_agree(check, &tables[0], &tables[1]);
    free(tables[0].cells.items);
    free(tables[1].cells.items);
    return agree;
}

bool stored_manifest_is_part_of(const char *path, Text fresh, bool is_csv, bool is_rounded,
                                StringBuilder *reason) {
    Check check = {
        .report.most_kept = 1, .is_rounded = is_rounded, .file = {"", 0}, .reason = reason};
    Bytes old = {}, new = {};
    const Source *sources[2] = {};
    bool agree = is_same_file(path, path) && bytes_read(path, NOWHERE, &old, &check.report) &&
                 bytes_copy(fresh, &new, &check.report) &&
                 (sources[0] = source_decode(&check.arena, path, &old, &check.report)) &&
                 (sources[1] = source_decode(&check.arena, path, &new, &check.report)) &&
                 sources_agree(&check, sources[0], sources[1], is_csv);
    reason->has_failed |= check.report.out_of_memory;
    if (check.report.errors > 0 && check.report.messages.count > 0)
        has_fault(&check, check.report.messages.items->text);
    free(old.items);
    free(new.items);
    report_clear(&check.report);
    arena_free(&check.arena);
    return agree && check.has_excuse;
}
