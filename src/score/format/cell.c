#include "score/format/cell.h"

#include "score/format/line.h"

static bool join(const CellReader *reader, Word *cell, Text between, Text ending) {
    size_t length = cell->text.length + between.length + ending.length;
    char *joined = arena_alloc(reader->arena, length);
    if (!joined)
        return report_no_memory(reader->report);
    memcpy(joined, cell->text.start, cell->text.length);
    memcpy(joined + cell->text.length, between.start, between.length);
    memcpy(joined + length - ending.length, ending.start, ending.length);
    cell->text = (Text){joined, length};
    return true;
}

static size_t count_of(Text text, char c) {
    size_t count = 0;
    for (size_t i = 0; i < text.length; i++)
        count += text.start[i] == c;
    return count;
}

bool column_counts_frames(const Column *column) {
    return text_is(column->unit, "frames") || text_is(column->unit, "frame");
}

/* A layout, such as hh:mm:ss, says how the cells are written, and adds nothing to them. */
static Text suffix_of(const CellReader *reader, const Column *column, Text cell) {
    static const char *const words[] = {"seconds", "second", "secs",    "sec",       "milliseconds",
                                        "msec",    "beats",  "samples", "semitones", "timecode",
                                        "tc",      "smpte",  nullptr};
    static const char *const units[] = {"s", "s",   "s",  "s", "ms", "ms",
                                        "b", "smp", "st", "",  "",   ""};
    static const char *const minutes[] = {"minutes", "mins", "min", nullptr};
    Text unit = column->unit;
    size_t colons = count_of(cell, ':');
    if (column_counts_frames(column))
        return text_of(colons > 0 ? "" : reader->has_fps ? "f" : "smp");
    if (text_index(unit, minutes) >= 0)
        return text_of(colons == 0 ? ":00" : "");
    if (count_of(unit, ':') > 0 || count_of(cell, '|') > 0 || count_of(cell, ';') > 0 ||
        colons == 3)
        return text_of(colons == 1 && text_ends_with(unit, "h:mm") ? ":00" : "");
    int index = text_index(unit, words);
    return index >= 0 ? text_of(units[index]) : unit;
}

/* REAPER writes bar 2, beat 1 and a half as 2.1.50. */
static bool is_measure(Text text) {
    for (size_t i = 0; i < text.length; i++)
        if (!is_digit(text.start[i]) &&
            (text.start[i] != '.' || i == 0 || !is_digit(text.start[i - 1])))
            return false;
    return count_of(text, '.') == 2;
}

static bool respell_measure(const CellReader *reader, Word *cell) {
    size_t bar = strcspn(cell->text.start, ".");
    Text beat = text_after(cell->text, bar + 1);
    cell->text.length = bar;
    return join(reader, cell, text_of("|"), beat);
}

bool cell_respell(const CellReader *reader, const Column *column, Word *cell) {
    Text text = cell->text, format = reader->time_format;
    bool is_place = column->kind == COLUMN_TIME || column->kind == COLUMN_END;
    if (!is_digit(text.start[text.length - 1]) || !starts_like_number(text))
        return true;
    if (is_place && is_measure(text))
        return respell_measure(reader, cell);
    if ((is_place || text_is(column->key, "duration")) && text_ends_with(format, "Hz"))
        return join(reader, cell, text_of("/"), text_trim((Text){format.start, format.length - 2}));
    if (count_of(column->unit, ':') == 1 && lower_case(column->unit.start[0]) == 'm' &&
        count_of(text, ':') == 2)
        return report_error(
            reader->report, cell->place,
            "`%.*s` has three parts, and its heading says %.*s: a spreadsheet may have taken the "
            "minutes for hours; correct the cells or the heading",
            TEXT_ARG(text), TEXT_ARG(column->unit));
    Text suffix = column->unit.length > 0 ? suffix_of(reader, column, text) : text_of("");
    return suffix.length == 0 || join(reader, cell, text_of(""), suffix);
}
