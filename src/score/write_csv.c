/* A row's cells are made as the `key=value` words of a text score, so that both spell alike. */
#include "base/table.h"
#include "score/line.h"
#include "score/write.h"

#include <stdlib.h>

typedef struct {
    ScoreWriter words; /* into the draft of one row */
    Arena arena;
    ARRAY(Text) columns;
    bool is_used[LIMIT_VOICES];
    Draft *table; /* NULL while the columns are gathered */
} Sheet;

static bool add_column(Sheet *sheet, Text key) {
    for (size_t i = 0; i < sheet->columns.count; i++)
        if (text_equal(sheet->columns.items[i], key))
            return true;
    Text copy = {arena_string(&sheet->arena, key), key.length};
    return (copy.start && ARRAY_PUSH(sheet->columns, copy)) ||
           report_no_memory(sheet->words.report);
}

/* A spreadsheet would drop the sign of a relative time, and take -9..-6 for a formula. */
static void write_cell(Draft *table, Text text) {
    bool is_plain = !strchr("=+@'", text.start[0]), is_number = true;
    for (size_t i = 0; i < text.length; i++) {
        is_plain &= !strchr(",;|\"", text.start[i]);
        is_number &=
            i == 0 || is_digit(text.start[i]) || (text.start[i] == '.' && text.start[i - 1] != '.');
    }
    if (is_plain && (text.start[0] != '-' || is_number))
        draft_add(table, text);
    else
        draft_table_text(table, text);
}

static const char *after_cell(const Sheet *sheet, size_t column) {
    return column + 1 == sheet->columns.count ? "\n" : sheet->words.uses_tabs ? "\t" : ",";
}

static bool add_row(Sheet *sheet, const Fields *cells) {
    for (size_t i = 0; !sheet->table && i < cells->count; i++)
        if (!add_column(sheet, cells->items[i].key.text))
            return false;
    for (size_t c = 0; sheet->table && c < sheet->columns.count; c++) {
        for (size_t i = 0; i < cells->count; i++)
            if (text_equal(cells->items[i].key.text, sheet->columns.items[c]))
                write_cell(sheet->table, cells->items[i].value.text);
        draft_add(sheet->table, text_of(after_cell(sheet, c)));
    }
    return true;
}

/* Takes what has been written, and leaves the draft ready for the next row. */
static bool take_words(Sheet *sheet, Text *words) {
    Draft *draft = sheet->words.draft;
    *words = draft_text(draft);
    draft->bytes.count = 0;
    return !draft->has_failed || report_no_memory(sheet->words.report);
}

static bool add_voiced_row(Sheet *sheet, const char *voice) {
    Report *report = sheet->words.report;
    Word line = {0};
    Fields cells;
    return take_words(sheet, &line.text) && line_split(line, &cells, report) &&
           score_check_name(&sheet->words, voice) &&
           fields_add(&cells, (Field){{text_of("voice")}, {text_of(voice)}}, report) &&
           add_row(sheet, &cells);
}

/* Each line of the header but the first, which is the version, makes a row. */
static bool add_settings(Sheet *sheet) {
    Text lines;
    if (!score_write_header(&sheet->words) || !take_words(sheet, &lines))
        return false;
    for (const char *end = strchr(lines.start, '\n'); end; end = strchr(end + 1, '\n')) {
        Fields cells;
        if (!line_split((Word){{end + 1, strcspn(end + 1, "\n")}}, &cells, sheet->words.report))
            return false;
        cells.items[1].key = cells.items[0].value;
        cells.items[0] = cells.items[--cells.count];
        if (text_is(cells.items[0].key.text, "at"))
            cells.items[0].key.text = text_of("time");
        if (!add_row(sheet, &cells))
            return false;
    }
    return true;
}

static bool add_rows(Sheet *sheet) {
    const Score *score = sheet->words.score;
    bool ok = add_settings(sheet);
    for (size_t i = 0; ok && i < score->voices.count; i++) {
        const ScoreVoice *voice = &score->voices.items[i];
        bool declares_itself = sheet->is_used[i] && voice->args.count == 0 &&
                               !is_preset_path(text_of(voice->preset_name)) &&
                               text_is(text_of(voice->name), voice->preset->name);
        ok = declares_itself ||
             (score_write_voice_keys(&sheet->words, voice) && add_voiced_row(sheet, voice->name));
    }
    for (size_t i = 0; ok && i < score->statements.count; i++) {
        const Statement *statement = &score->statements.items[i];
        ok = score_write_statement_keys(&sheet->words, statement) &&
             add_voiced_row(sheet, score->voices.items[statement->voice].name);
    }
    return ok;
}

bool score_write_csv(const ScoreWriter *writer) {
    static const char *const usual[] = {"time", "voice", "action", "pitch", "amount"};
    Draft row = {0};
    Sheet sheet = {*writer};
    sheet.words.draft = &row;
    for (size_t i = 0; i < writer->score->statements.count; i++)
        sheet.is_used[writer->score->statements.items[i].voice] = true;
    bool ok = true;
    for (size_t i = 0; ok && i < COUNT_OF(usual); i++)
        ok = add_column(&sheet, text_of(usual[i]));
    ok = ok && add_rows(&sheet);
    for (size_t c = 0; ok && c < sheet.columns.count; c++)
        draft_printf(writer->draft, "%.*s%s", TEXT_ARG(sheet.columns.items[c]),
                     after_cell(&sheet, c));
    sheet.table = writer->draft;
    ok = ok && add_rows(&sheet);
    draft_free(&row);
    free(sheet.columns.items);
    arena_free(&sheet.arena);
    return ok;
}
