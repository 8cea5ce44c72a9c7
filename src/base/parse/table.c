#include "base/parse/table.h"

#include "base/os/memory.h"

#include <csv.h>

typedef struct {
    Table *table;
    Place cell_start;
    bool cell_has_ended, row_has_ended, out_of_memory;
} Row;

/* Curly quotes are no part of CSV, but a word processor puts them where straight ones are typed. */
static bool is_in_curly_quotes(Text text) {
    static const char opening[] = "\u201C", closing[] = "\u201D";
    size_t width = strlen(opening);
    return text.length >= 2 * width && memcmp(text.start, opening, width) == 0 &&
           text_ends_with(text, closing);
}

static Text without_curly_quotes(Text text) {
    size_t width = strlen("\u201C");
    return is_in_curly_quotes(text) ? (Text){text.start + width, text.length - 2 * width} : text;
}

static void take_cell(void *bytes, size_t length, void *context) {
    Row *row = context;
    Table *table = row->table;
    Text text = text_trim(without_curly_quotes((Text){length > 0 ? bytes : "", length}));
    if (text.length > 0 && text.start[0] == '\'')
        text = text_after(text, 1);
    const char *all = table->next.source->text.start;
    const char *found =
        memory_find(all + row->cell_start.offset, table->next.offset - row->cell_start.offset,
                    text.start, text.length);
    Word cell = {{found ? found : arena_string(table->arena, text), text.length}, row->cell_start};
    if (found)
        cell.place.offset = (size_t)(found - all);
    row->out_of_memory |= !cell.text.start || !ARRAY_PUSH(table->cells, cell);
    row->cell_has_ended = true;
}

static void end_row(int terminator, void *context) {
    (void)terminator;
    ((Row *)context)->row_has_ended = true;
}

/* A quote in a cell that does not start with one is only a character, as in 12" cymbal. */
static bool read_cell(Row *row, struct csv_parser *parser) {
    Table *table = row->table;
    Text all = table->next.source->text;
    const char ends[] = {table->separator, '\n', 0};
    const char *start = all.start + table->next.offset;
    bool is_quoted = start[strspn(start, table->separator == '\t' ? " " : " \t")] == '"';
    csv_set_opts(parser, CSV_REPALL_NL | (is_quoted ? CSV_STRICT | CSV_STRICT_FINI : 0));
    row->cell_start = table->next;
    for (row->cell_has_ended = false; !row->cell_has_ended && !row->row_has_ended;) {
        if (table->next.offset == all.length) {
            row->row_has_ended = true;
            return csv_fini(parser, take_cell, end_row, row) == 0;
        }
        const char *piece = all.start + table->next.offset;
        size_t length = smaller(strcspn(piece, ends) + 1, all.length - table->next.offset);
        table->next.offset += length;
        if (csv_parse(parser, piece, length, take_cell, end_row, row) != length)
            return false;
    }
    return true;
}

bool table_next_row(Table *table, Report *report) {
    table->cells.count = 0;
    struct csv_parser parser;
    if (table->has_failed || table->next.offset >= table->next.source->text.length ||
        csv_init(&parser, 0) != 0)
        return false;
    csv_set_delim(&parser, (unsigned char)table->separator);
    Row row = {table};
    while (!row.row_has_ended && !table->has_failed)
        table->has_failed = !read_cell(&row, &parser) || row.out_of_memory;
    if (table->has_failed && csv_error(&parser) == CSV_EPARSE)
        report_error(report, row.cell_start,
                     "this cell's quotes do not match; end it with one, and double those inside");
    else if (table->has_failed)
        report_no_memory(report);
    csv_free(&parser);
    return !table->has_failed;
}

void builder_table_text(StringBuilder *builder, Text text) {
    bool is_marked =
        is_in_curly_quotes(text) || (text.length > 0 && strchr("=+-@\t\r'", text.start[0]));
    builder_printf(builder, "\"%s", is_marked ? "'" : "");
    for (size_t i = 0; i < text.length; i++)
        builder_add(builder, text.start[i] == '"' ? text_of("\"\"") : (Text){text.start + i, 1});
    builder_printf(builder, "\"");
}
