#include "job/batch/stored_manifest.h"

#include "base/output.h"
#include "base/parse/json.h"
#include "base/parse/table.h"
#include "base/source.h"

#include <math.h>
#include <stdlib.h>

enum { MOST_COLUMNS = 64 };

typedef struct {
    Arena arena;
    Report report; /* a file that cannot be read only differs */
    bool is_rounded;
    bool lacks_a_field, has_rounded_level;
} Check;

static bool is_same_text(Text a, Text b) {
    return a.length == b.length && memcmp(a.start, b.start, a.length) == 0;
}

/* Each number is followed by a comma, a bracket or a line's end. */
static bool is_rounded_level(Check *check, Text key, Text stored, Text fresh) {
    bool is = check->is_rounded && (text_ends_with(key, "_db") || text_ends_with(key, "_lufs")) &&
              stored.length > 0 && fresh.length > 0 && !is_same_text(stored, fresh) &&
              fabs(strtod(stored.start, nullptr) - strtod(fresh.start, nullptr)) < 0.011;
    check->has_rounded_level |= is;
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

static bool member_agrees(Check *check, Json key, Json stored, Json fresh) {
    Word name, a, b;
    return json_agrees(check, stored, fresh) ||
           (stored.kind == JSON_LITERAL && fresh.kind == JSON_LITERAL &&
            json_word(key, &check->arena, &name, &check->report) &&
            json_word(stored, &check->arena, &a, &check->report) &&
            json_word(fresh, &check->arena, &b, &check->report) &&
            is_rounded_level(check, name.text, a.text, b.text));
}

static bool has_member(Check *check, Json object, Json stored_key, Json stored) {
    Json key, value;
    for (JsonWalk walk = json_walk(object); json_next(&walk, &key, &value);)
        if (is_same_word(check, stored_key, key))
            return member_agrees(check, key, stored, value);
    return false;
}

static bool json_agrees(Check *check, Json stored, Json fresh) {
    if (stored.kind != fresh.kind || stored.kind == JSON_NULL)
        return stored.kind == fresh.kind;
    if (stored.kind != JSON_ARRAY && stored.kind != JSON_OBJECT)
        return is_same_word(check, stored, fresh);
    if (json_count(stored) != json_count(fresh)) {
        if (stored.kind == JSON_ARRAY)
            return false;
        check->lacks_a_field = true;
    }
    Json key, value, other;
    for (JsonWalk walk = json_walk(stored), beside = json_walk(fresh);
         json_next(&walk, &key, &value);)
        if (stored.kind == JSON_OBJECT
                ? !has_member(check, fresh, key, value)
                : !json_next(&beside, nullptr, &other) || !json_agrees(check, value, other))
            return false;
    return true;
}

static bool rows_agree(Check *check, Table *stored, Table *fresh) {
    if (!table_next_row(stored, &check->report) || !table_next_row(fresh, &check->report) ||
        stored->cells.count > MOST_COLUMNS)
        return false;
    size_t places[MOST_COLUMNS] = {}, width = stored->cells.count;
    check->lacks_a_field = width < fresh->cells.count;
    Text keys[MOST_COLUMNS];
    for (size_t c = 0; c < width; c++)
        keys[c] = stored->cells.items[c].text;
    for (size_t c = 0; c < width; c++)
        while (places[c] < fresh->cells.count &&
               !is_same_text(stored->cells.items[c].text, fresh->cells.items[places[c]].text))
            places[c]++;
    while (table_next_row(fresh, &check->report)) {
        if (!table_next_row(stored, &check->report) || stored->cells.count != width)
            return false;
        for (size_t c = 0; c < width; c++)
            if (places[c] >= fresh->cells.count ||
                !(is_same_text(stored->cells.items[c].text, fresh->cells.items[places[c]].text) ||
                  is_rounded_level(check, keys[c], stored->cells.items[c].text,
                                   fresh->cells.items[places[c]].text)))
                return false;
    }
    return !table_next_row(stored, &check->report) && !stored->has_failed && !fresh->has_failed;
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
                                Report *report) {
    Check check = {.report.most_kept = 1, .is_rounded = is_rounded};
    Bytes old = {}, new = {};
    const Source *sources[2] = {};
    bool agree = is_same_file(path, path) && bytes_read(path, NOWHERE, &old, &check.report) &&
                 bytes_copy(fresh, &new, &check.report) &&
                 (sources[0] = source_decode(&check.arena, path, &old, &check.report)) &&
                 (sources[1] = source_decode(&check.arena, path, &new, &check.report)) &&
                 sources_agree(&check, sources[0], sources[1], is_csv);
    if (check.report.out_of_memory)
        report_no_memory(report);
    free(old.items);
    free(new.items);
    report_clear(&check.report);
    arena_free(&check.arena);
    return agree && (check.lacks_a_field || check.has_rounded_level);
}
