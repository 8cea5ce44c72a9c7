#include "score/format/columns.h"

#include "score/conductor.h"
#include "score/format/line.h"
#include "score/header.h"

#include <stdlib.h>

enum { MOST_TITLE_LINES = 50, LONGEST_HEADER_ROW = 65536 };

const char *const column_names[] = {"time", "voice", "action", "preset", nullptr};

/* What editors call these columns, with the best first. */
static const char *const time_headings[] = {
    "record in", "start",    "in", "timecode", "start time", "in point", "timecode in",
    "tc in",     "start tc", "tc", "location", "onset",      nullptr};
static const char *const end_headings[] = {"record out", "end",       "out",
                                           "end time",   "out point", "timecode out",
                                           "tc out",     "end tc",    nullptr};
static const char *const label_headings[] = {"sound",    "label",     "marker name", "name",
                                             "cue name", "clip name", "marker",      nullptr};

/* Some of these are a letter or two from a key. */
static const char *const other_headings[] = {
    "notes",  "description", "cue",       "color",     "colour", "type",    "track",   "reel",
    "scene",  "shot",        "take",      "event",     "id",     "no",      "title",   "text",
    "status", "source",      "markers",   "clip",      "page",   "part",    "date",    "done",
    "mode",   "role",        "frame",     "frames",    "layer",  "channel", "remarks", "units",
    "tags",   "rating",      "direction", "character", "actor",  nullptr};

static Column column_of(Word heading) {
    static const char *const comments[] = {"comment", "comments", "#", nullptr};
    Text name = heading.text;
    Column column = {.heading = heading, .key = name};
    const char *bracket = text_ends_with(name, ")")   ? memchr(name.start, '(', name.length)
                          : text_ends_with(name, "]") ? memchr(name.start, '[', name.length)
                                                      : nullptr;
    if (bracket) {
        size_t length = (size_t)(bracket - name.start);
        column.key = text_trim((Text){name.start, length});
        column.unit = text_trim((Text){bracket + 1, name.length - length - 2});
    }
    size_t mark = strlen(OWN_COLUMN);
    column.is_marked =
        column.key.length > mark && text_is((Text){column.key.start, mark}, OWN_COLUMN);
    column.key = text_after(column.key, column.is_marked ? mark : 0);
    int index = text_index(column.key, column_names);
    column.kind = index >= 0                              ? (ColumnKind)index
                  : text_index(column.key, comments) >= 0 ? COLUMN_COMMENT
                  : text_is(column.key, "time format")    ? COLUMN_TIME_FORMAT
                  : column.key.length == 0                ? COLUMN_UNNAMED
                                                          : COLUMN_KEY;
    return column;
}

typedef bool RowTest(Table *table, Report *unheard);

/* Two of `time`, `voice` and `action` are enough, so that a misspelt third gets its own message.
 * A text score may have them in a comment, or on a voice line with tabs. */
static bool is_own_header(Table *table, Report *unheard) {
    (void)unheard;
    unsigned seen = 0;
    bool starts_with_voice = false;
    for (size_t i = 0; i < table->cells.count; i++) {
        Text name = table->cells.items[i].text;
        ColumnKind kind = column_of(table->cells.items[i]).kind;
        if (memchr(name.start, '#', name.length) &&
            (kind != COLUMN_COMMENT || table->separator == '\t'))
            break;
        seen |= kind < COLUMN_PRESET ? 1U << kind : 0;
        starts_with_voice |= i == 0 && kind == COLUMN_VOICE;
    }
    return __builtin_popcount(seen) >= (starts_with_voice && table->separator == '\t' ? 3 : 2);
}

/* A time and a sound, under other names. REAPER's header starts as a text score's comment does, so
 * a row with a # must be followed by one that fits it. */
static bool is_editors_header(Table *table, Report *unheard) {
    size_t count = table->cells.count, time = count, sound = count;
    bool may_be_text = count > 0 && text_is(table->cells.items->text, "voice");
    for (size_t i = count; i-- > 0;) {
        Column column = column_of(table->cells.items[i]);
        may_be_text |=
            memchr(column.heading.text.start, '#', column.heading.text.length) != nullptr;
        if (column.kind == COLUMN_TIME || text_index(column.key, time_headings) >= 0)
            time = i;
        if (column.kind == COLUMN_VOICE || text_index(column.key, label_headings) >= 0)
            sound = i;
    }
    if (time == count || sound == count || !may_be_text)
        return time < count && sound < count;
    if (!table_next_row(table, unheard) || table->cells.count <= (time > sound ? time : sound))
        return false;
    const Word *cells = table->cells.items;
    return starts_like_number(cells[time].text) && !starts_like_number(cells[sound].text) &&
           !memchr(cells->text.start, ' ', cells->text.length) &&
           !memchr(cells->text.start, '#', cells->text.length) &&
           (time > 0 || sound > 1 || table->separator != '\t');
}

/* `lines` is the row and all that follows it. */
static bool is_header_row(const Source *lines, size_t length, char separator, RowTest *test,
                          bool *has_failed) {
    Arena arena = {};
    Report unheard = {.most_kept = 1};
    Source row = {lines->name, {lines->text.start, length}};
    Table table = {{&row, 0}, separator, &arena};
    bool is_row = table_next_row(&table, &unheard);
    table.next = (Place){lines, smaller(length + 1, lines->text.length)};
    bool is_header = is_row && test(&table, &unheard);
    free(table.cells.items);
    *has_failed = unheard.system_failed;
    report_clear(&unheard);
    arena_free(&arena);
    return *has_failed || is_header;
}

static bool find_row(const Source *source, RowTest *test, Table *table) {
    size_t at = 0;
    for (int lines = 0; lines <= MOST_TITLE_LINES && at < source->text.length; lines++) {
        const char *start = source->text.start + at;
        size_t length = strcspn(start, "\n");
        Source rest = {source->name, text_after(source->text, at)};
        for (const char *separator = ",;\t|"; length <= LONGEST_HEADER_ROW && *separator;
             separator++)
            if (memchr(start, *separator, length) &&
                is_header_row(&rest, length, *separator, test, &table->has_failed)) {
                table->next = (Place){source, at};
                table->separator = *separator;
                return true;
            }
        at += length;
        at += strspn(source->text.start + at, "\n");
    }
    return false;
}

bool columns_find(const Source *source, Table *table) {
    return find_row(source, is_own_header, table) || find_row(source, is_editors_header, table);
}

static const char *const other_keys[] = {"room", "mix",     "pitch",   "choke", "section",
                                         "file", "include", "comment", nullptr};

static bool is_recent(const Model *model, size_t key) {
    return key == ARG_STROKE ||
           (key < ARG_TIME && (model->is_recent || model->schema.params[key].flags & PARAM_RECENT));
}

static bool is_key(Text name, bool may_be_recent) {
    bool is_known = text_index(name, header_keys) >= 0 || text_index(name, conductor_keys) >= 0 ||
                    text_index(name, other_keys) >= 0 ||
                    (may_be_recent && text_index(name, KEYS("group", "damping")) >= 0);
    for (const Model *const *model = models; *model; model++) {
        int key = arg_key_find(*model, name);
        is_known |= key >= 0 && (may_be_recent || !is_recent(*model, (size_t)key));
    }
    const char *dot = may_be_recent ? memchr(name.start, '.', name.length) : nullptr;
    return is_known || (dot && is_key(text_after(name, (size_t)(dot - name.start) + 1), true));
}

/* Takes the next word of a list with commas. */
static Text next_named(const char **list) {
    Text word = {*list, strcspn(*list, ",")};
    *list += word.length + (word.start[word.length] == ',');
    return text_trim(word);
}

static bool is_named(const char *named, Text key) {
    while (named && *named)
        if (text_equal(next_named(&named), key))
            return true;
    return false;
}

bool column_is_newer(Text key) {
    return is_key(key, true) && !is_key(key, false);
}

bool columns_check_named(const char *named, Report *report) {
    while (named && *named) {
        Text key = next_named(&named);
        if (!is_key(key, true))
            return report_error(
                report, NOWHERE,
                "--columns names `%.*s`, which is no key; `phism presets NAME` lists them",
                TEXT_ARG(key));
    }
    return true;
}

/* Recent keys are not offered, or a heading that was ignored could become an error. */
static bool check_spelling(Word key, Report *report) {
    if (text_index(key.text, time_headings) >= 0 || text_index(key.text, end_headings) >= 0 ||
        text_index(key.text, label_headings) >= 0 || text_index(key.text, other_headings) >= 0)
        return true;
    Hint hint = hint_for(key.text);
    hint_offer_all(&hint, column_names);
    hint_offer_all(&hint, other_keys);
    hint_offer_all(&hint, header_keys);
    hint_offer_all(&hint, conductor_keys);
    event_keys_offer(&hint);
    hint_offer_all(&hint, other_amounts);
    for (const Model *const *model = models; *model; model++)
        for (size_t i = 0; i < (*model)->schema.param_count; i++)
            if (!is_recent(*model, i))
                hint_offer(&hint, (*model)->schema.params[i].name);
    return !hint_is_close(&hint) ||
           report_error(report, key.place,
                        "unknown column `%.*s`; %s Or call it `comment` to have it ignored",
                        TEXT_ARG(key.text), hint_sentence(&hint));
}

static bool has_kind(const Columns *columns, ColumnKind kind) {
    for (size_t i = 0; i < columns->count; i++)
        if (columns->items[i].kind == kind)
            return true;
    return false;
}

static void adopt(Columns *columns, const char *const *headings, ColumnKind kind) {
    for (; *headings && !has_kind(columns, kind); headings++)
        for (size_t i = 0; i < columns->count; i++)
            if (text_is(columns->items[i].key, *headings)) {
                columns->items[i].kind = kind;
                break;
            }
}

static bool check_column(Columns *columns, size_t index, const char *named, Report *report) {
    Column *column = &columns->items[index];
    Word key = {column->key, column->heading.place};
    if (column->kind == COLUMN_KEY && !is_key(key.text, true)) {
        column->kind = COLUMN_UNKNOWN;
        return column->is_ignored = check_spelling(key, report);
    }
    column->is_optional = column->kind == COLUMN_KEY && !column->is_marked &&
                          !is_key(key.text, false) && !is_named(named, key.text);
    for (size_t i = 0; column->kind <= COLUMN_KEY && !column->is_optional && i < index; i++)
        if (text_equal(columns->items[i].key, key.text))
            return report_twice(report, key);
    return true;
}

bool columns_read(const Table *table, const char *named, Columns *columns, Report *report) {
    for (size_t i = 0; i < table->cells.count; i++)
        if (!ARRAY_PUSH(*columns, column_of(table->cells.items[i])))
            return report_no_memory(report);
    adopt(columns, time_headings, COLUMN_TIME);
    adopt(columns, end_headings, COLUMN_END);
    if (!has_kind(columns, COLUMN_VOICE))
        adopt(columns, label_headings,
              has_kind(columns, COLUMN_ACTION) ? COLUMN_VOICE : COLUMN_LABEL);
    bool ok = true;
    for (size_t i = 0; i < columns->count; i++)
        ok &= check_column(columns, i, named, report);
    for (ColumnKind kind = 0;
         ok && kind < (has_kind(columns, COLUMN_LABEL) ? COLUMN_VOICE : COLUMN_PRESET); kind++)
        ok = has_kind(columns, kind) ||
             report_error(report, table->cells.items[0].place,
                          "this header row has no `%s` column; add one%s", column_names[kind],
                          kind == COLUMN_ACTION
                              ? ", or head the voices `sound` to play their own gestures"
                              : "");
    return ok;
}

bool column_describes(const Column *column) {
    static const char *const headings[] = {"description", "notes", "comment", "comments", nullptr};
    return text_index(column->key, headings) >= 0;
}

void columns_warn_of_ignored(const Columns *columns, Report *report) {
    StringBuilder names = {};
    Place place = NOWHERE;
    size_t count = 0;
    bool has_optional = false;
    for (const Column *column = columns->items; column < columns->items + columns->count; column++)
        if (column->is_ignored) {
            has_optional |= column->is_optional;
            place = count == 0 ? column->heading.place : place;
            builder_printf(&names, "%s`%.*s`", count++ ? ", " : "", TEXT_ARG(column->heading.text));
        }
    if (names.has_failed)
        report_no_memory(report);
    else if (count > 0)
        report_warning(
            report, place, "%s ignored: %s; a column that is headed `comment` gets no warning%s",
            count > 1 ? "these columns are" : "this column is", builder_text(&names).start,
            has_optional ? ", and --columns, or a heading such as `phism.x`, takes a newer key on "
                           "any preset that has it"
                         : "");
    builder_free(&names);
}
