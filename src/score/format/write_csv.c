/* A row's cells are made as the `key=value` words of a text score, so that both spell alike. */
#include "score/format/write_csv.h"

#include "base/decode.h"
#include "base/parse/table.h"
#include "score/format/columns.h"
#include "score/format/line.h"

#include <stdlib.h>

typedef struct {
    ScoreWriter words; /* into the builder of one row */
    Arena arena;
    ARRAY(Text) columns;
    bool is_used[LIMIT_VOICES];
    StringBuilder *table; /* nullptr while the columns are gathered */
} CueList;

static bool add_column(CueList *list, Text key) {
    for (size_t i = 0; i < list->columns.count; i++)
        if (text_equal(list->columns.items[i], key))
            return true;
    Text copy = {arena_string(&list->arena, key), key.length};
    return (copy.start && ARRAY_PUSH(list->columns, copy)) || report_no_memory(list->words.report);
}

/* A spreadsheet would drop the sign of a relative time, and take -9..-6 for a formula. */
static void write_cell(StringBuilder *table, Text text) {
    bool is_plain = !strchr("=+@'", text.start[0]) && !needs_straight_quotes(text),
         is_number = true;
    for (size_t i = 0; i < text.length; i++) {
        is_plain &= !strchr(",;|\"", text.start[i]);
        is_number &=
            i == 0 || is_digit(text.start[i]) || (text.start[i] == '.' && text.start[i - 1] != '.');
    }
    if (is_plain && (text.start[0] != '-' || is_number))
        builder_add(table, text);
    else
        builder_table_text(table, text);
}

static const char *after_cell(const CueList *list, size_t column) {
    return column + 1 == list->columns.count ? "\n" : list->words.uses_tabs ? "\t" : ",";
}

static bool add_row(CueList *list, const Fields *cells) {
    for (size_t i = 0; !list->table && i < cells->count; i++)
        if (!add_column(list, cells->items[i].key.text))
            return false;
    for (size_t c = 0; list->table && c < list->columns.count; c++) {
        for (size_t i = 0; i < cells->count; i++)
            if (text_equal(cells->items[i].key.text, list->columns.items[c]))
                write_cell(list->table, cells->items[i].value.text);
        builder_add(list->table, text_of(after_cell(list, c)));
    }
    return true;
}

/* Takes what has been written, and leaves the builder ready for the next row. */
static bool take_words(CueList *list, Text *words) {
    StringBuilder *builder = list->words.builder;
    *words = builder_text(builder);
    builder->bytes.count = 0;
    return !builder->has_failed || report_no_memory(list->words.report);
}

static bool add_name(CueList *list, const char *key, const char *name, Fields *cells) {
    return !name ||
           (score_check_name(&list->words, name) &&
            fields_add(cells, (Field){{text_of(key)}, {text_of(name)}}, list->words.report));
}

/* Either name may be nullptr. */
static bool add_named_row(CueList *list, const char *voice, const char *section) {
    Word line = {};
    Fields cells;
    return take_words(list, &line.text) && line_split(line, &cells, list->words.report) &&
           add_name(list, "voice", voice, &cells) && add_name(list, "section", section, &cells) &&
           add_row(list, &cells);
}

static bool add_statement(CueList *list, size_t index, const char *section) {
    const Score *score = list->words.score;
    const Statement *statement = &score->statements.items[index];
    return score_write_statement_keys(&list->words, statement) &&
           add_named_row(list, statement_name(score, statement), section);
}

static bool add_section(CueList *list, const Section *section) {
    const Section *body = section_body(list->words.score, section);
    score_write_section_keys(&list->words, section);
    bool ok = add_named_row(list, nullptr, section->name);
    for (size_t i = 0; ok && i < body->members.count; i++)
        ok = add_statement(list, body->members.items[i], section->name);
    return ok;
}

/* Each line of the header but the first, which is the version, makes a row. */
static bool add_settings(CueList *list) {
    Text lines;
    if (!score_write_header(&list->words) || !take_words(list, &lines))
        return false;
    for (const char *end = strchr(lines.start, '\n'); end; end = strchr(end + 1, '\n')) {
        Fields cells;
        if (!line_split((Word){{end + 1, strcspn(end + 1, "\n")}}, &cells, list->words.report))
            return false;
        cells.items[1].key = cells.items[0].value;
        cells.items[0] = cells.items[--cells.count];
        for (size_t i = 0; i < cells.count; i++)
            if (text_is(cells.items[i].key.text, "at"))
                cells.items[i].key.text = text_of("time");
        if (!add_row(list, &cells))
            return false;
    }
    return true;
}

static bool add_rows(CueList *list) {
    const Score *score = list->words.score;
    bool ok = add_settings(list);
    for (size_t i = 0; ok && i < score->voices.count; i++) {
        const ScoreVoice *voice = &score->voices.items[i];
        bool declares_itself = list->is_used[i] && voice->args.count == 0 && !voice->choke &&
                               !voice->group && !voice_names_file(voice) &&
                               text_is(text_of(voice->name), voice->preset->name);
        ok = declares_itself || (score_write_voice_keys(&list->words, voice) &&
                                 add_named_row(list, voice->name, nullptr));
    }
    for (size_t i = 0; ok && i < score->sections.count; i++)
        ok = add_section(list, &score->sections.items[i]);
    for (size_t i = 0; ok && i < score->statements.count; i++)
        ok = score->statements.items[i].is_in_section || add_statement(list, i, nullptr);
    return ok;
}

/* A reader takes these on an older preset only when it is told to. */
static bool needs_mark(Text key) {
    return column_is_newer(key) && !memchr(key.start, '.', key.length) &&
           text_index(key, KEYS("stroke", "input")) < 0;
}

bool score_write_csv(const ScoreWriter *writer) {
    static const char *const usual[] = {"time", "voice", "action", "pitch", "amount"};
    StringBuilder row = {};
    CueList list = {*writer};
    list.words.builder = &row;
    for (size_t i = 0; i < writer->score->statements.count; i++)
        list.is_used[writer->score->statements.items[i].voice] |=
            !writer->score->statements.items[i].plays_section;
    bool ok = true;
    for (size_t i = 0; ok && i < COUNT_OF(usual); i++)
        ok = add_column(&list, text_of(usual[i]));
    ok = ok && add_rows(&list);
    for (size_t c = 0; ok && c < list.columns.count; c++)
        builder_printf(writer->builder, "%s%.*s%s",
                       needs_mark(list.columns.items[c]) ? OWN_COLUMN : "",
                       TEXT_ARG(list.columns.items[c]), after_cell(&list, c));
    list.table = writer->builder;
    ok = ok && add_rows(&list);
    builder_free(&row);
    free(list.columns.items);
    arena_free(&list.arena);
    return ok;
}
