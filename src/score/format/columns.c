#include "score/format/columns.h"

#include "score/format/line.h"
#include "score/header.h"

#include <stdlib.h>

enum { MOST_TITLE_LINES = 50, LONGEST_HEADER_ROW = 65536 };

const char *const column_names[] = {"time", "voice", "action", "preset", NULL};

static Text unit_of(Text name) {
    static const char *const words[] = {"seconds", "sec", "beats", "frames", "semitones", NULL};
    static const char *const units[] = {"s", "s", "b", "smp", "st"};
    int index = text_index(name, words);
    return index >= 0 ? text_of(units[index]) : name;
}

static Column column_of(Text name) {
    static const char *const comments[] = {"comment", "comments", "#", NULL};
    Column column = {.key = name};
    const char *bracket = memchr(name.start, '(', name.length);
    if (bracket && text_ends_with(name, ")")) {
        size_t length = (size_t)(bracket - name.start);
        column.key = text_trim((Text){name.start, length});
        column.unit = unit_of(text_trim((Text){bracket + 1, name.length - length - 2}));
    }
    int index = text_index(column.key, column_names);
    column.kind = index >= 0                              ? (ColumnKind)index
                  : text_index(column.key, comments) >= 0 ? COLUMN_COMMENT
                  : column.key.length == 0                ? COLUMN_UNNAMED
                                                          : COLUMN_KEY;
    return column;
}

/* Two of `time`, `voice` and `action` are enough, so that a misspelt third gets its own message.
 * A text score may have them in a comment, or on a voice line with tabs. */
static bool is_header_row(const Source *line, char separator, bool *has_failed) {
    Arena arena = {0};
    Report unheard = {.most_kept = 1};
    Table table = {{line, 0}, separator, &arena};
    unsigned seen = 0;
    bool is_row = table_next_row(&table, &unheard), starts_with_voice = false;
    for (size_t i = 0; is_row && i < table.cells.count; i++) {
        Text name = table.cells.items[i].text;
        ColumnKind kind = column_of(name).kind;
        if (memchr(name.start, '#', name.length) && (kind != COLUMN_COMMENT || separator == '\t'))
            break;
        seen |= kind < COLUMN_PRESET ? 1U << kind : 0;
        starts_with_voice |= i == 0 && kind == COLUMN_VOICE;
    }
    free(table.cells.items);
    *has_failed = unheard.system_failed;
    report_clear(&unheard);
    arena_free(&arena);
    return *has_failed ||
           __builtin_popcount(seen) >= (starts_with_voice && separator == '\t' ? 3 : 2);
}

bool columns_find(const Source *source, Table *table) {
    size_t at = 0;
    for (int lines = 0; lines <= MOST_TITLE_LINES && at < source->text.length; lines++) {
        const char *start = source->text.start + at;
        Source line = {source->name, {start, strcspn(start, "\n")}};
        bool may_be = line.text.length <= LONGEST_HEADER_ROW;
        for (const char *separator = ",;\t|"; may_be && *separator; separator++)
            if (memchr(start, *separator, line.text.length) &&
                is_header_row(&line, *separator, &table->has_failed)) {
                table->next = (Place){source, at};
                table->separator = *separator;
                return true;
            }
        at += line.text.length;
        at += strspn(source->text.start + at, "\n");
    }
    return false;
}

static bool check_key(Word key, Report *report) {
    static const char *const others[] = {"tempo",   "metre",   "meter", "mark",    "room",
                                         "mix",     "pitch",   "choke", "section", "file",
                                         "include", "comment", NULL};
    bool is_known = text_index(key.text, header_keys) >= 0 || text_index(key.text, others) >= 0;
    for (const Model *const *model = models; *model; model++)
        is_known |= arg_key_find(*model, key.text) >= 0;
    if (is_known)
        return true;
    Hint hint = hint_for(key.text);
    hint_offer_all(&hint, column_names);
    hint_offer_all(&hint, others);
    hint_offer_all(&hint, header_keys);
    event_keys_offer(&hint);
    for (const Model *const *model = models; *model; model++)
        schema_offer(&(*model)->schema, &hint);
    return report_error(
        report, key.place, "unknown column `%.*s`; %s %s call it `comment` to have it ignored",
        TEXT_ARG(key.text), hint_is_close(&hint) ? hint_sentence(&hint) : "name a parameter,",
        hint_is_close(&hint) ? "Or" : "or");
}

static bool has_key(const Columns *columns, Text key) {
    for (size_t i = 0; i < columns->count; i++)
        if (text_equal(columns->items[i].key, key))
            return true;
    return false;
}

bool columns_read(const Table *table, Columns *columns, Report *report) {
    bool ok = true;
    for (size_t i = 0; i < table->cells.count; i++) {
        Column column = column_of(table->cells.items[i].text);
        Word key = {column.key, table->cells.items[i].place};
        if (column.kind <= COLUMN_KEY && has_key(columns, key.text))
            ok = report_twice(report, key);
        else if (column.kind == COLUMN_KEY)
            ok &= check_key(key, report);
        if (!ARRAY_PUSH(*columns, column))
            return report_no_memory(report);
    }
    for (size_t i = 0; ok && i < COLUMN_PRESET; i++)
        ok = has_key(columns, text_of(column_names[i])) ||
             report_error(report, table->cells.items[0].place,
                          "this header row has no `%s` column; add one", column_names[i]);
    return ok;
}
