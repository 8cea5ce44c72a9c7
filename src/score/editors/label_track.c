/* Audacity's label tracks: START, END and TEXT with tabs between. END may be left out, and then a
 * comma or a semicolon may stand for the tab, as in Sonic Visualiser's time instants. */
#include "score/editors/editors.h"
#include "score/editors/lines.h"
#include "score/format/label.h"
#include "score/format/line.h"

/* `end` has no text in a line with one time. */
typedef struct {
    Word start, end, text;
} Row;

static bool is_seconds(Text text) {
    Quantity time;
    return !quantity_parse(text, MEASURE_TIME, &time) && time.unit == UNIT_BASE &&
           is_digit(text.start[text.length - 1]);
}

static Word unindented(Word line) {
    return word_take_until(&line, '\n');
}

/* A spreadsheet fills out a short row, and an empty one, with separators. */
static Word without_empty_cells(Word line, char separator) {
    while (line.text.length > 0 && line.text.start[line.text.length - 1] == separator)
        line.text.length--;
    return unindented(line);
}

/* Among tabs, whatever starts like a number in the second cell is meant as an end. */
static Row row_of(Word line, char separator) {
    line = without_empty_cells(line, separator);
    Row row = {word_take_cell(&line, separator)};
    Word rest = line, second = word_take_cell(&rest, separator);
    if (separator == '\t' && starts_like_number(second.text) &&
        (rest.text.length > 0 || is_seconds(second.text))) {
        row.end = second;
        line = rest;
    }
    line = unindented(line);
    row.text = word_take_cell(&line, '\n');
    return row;
}

static bool has_action(Word text, bool looks_past_first) {
    for (Word token; (token = word_take_token(&text)).text.length > 0;) {
        bool is_action = action_find(token.text) >= 0;
        if (is_action || !looks_past_first)
            return is_action;
    }
    return false;
}

/* A line that starts with a backslash has the frequencies of the label above it. */
static bool is_no_label(Row row) {
    return text_is(row.start.text, "\\") || row.start.text.length + row.text.text.length == 0;
}

/* A text score may have tabs too, but it has an action on every line. With another separator, a
 * decimal comma or a third column must not pass for a label. */
static bool has_one_time_a_line(const Source *source, char separator) {
    bool has_text = false, is_no_score = separator != '\t';
    for (Word rest = word_of_source(source), line; word_take_line(&rest, &line);) {
        Row row = row_of(line, separator);
        Word text = row.text;
        Text name = word_take_token(&text).text;
        if (is_no_label(row))
            continue;
        if (!is_seconds(row.start.text) ||
            (separator != '\t' &&
             (starts_like_number(name) || memchr(name.start, separator, name.length))))
            return false;
        has_text |= name.length > 0;
        is_no_score |= !has_action(row.text, true);
    }
    return has_text && is_no_score;
}

/* 0 for what is no label track. In a text score, an action would follow a voice whose name is a
 * number. */
static char separator_of(const Source *source) {
    Word rest = word_of_source(source), line;
    if (!word_take_line(&rest, &line))
        return 0;
    Row first = row_of(line, '\t');
    if (first.end.text.start && is_seconds(first.start.text) && is_seconds(first.end.text))
        return has_action(first.text, false) ? 0 : '\t';
    for (const char *separator = "\t;,"; *separator; separator++)
        if (has_one_time_a_line(source, *separator))
            return *separator;
    return 0;
}

bool is_label_track(const Source *source) {
    return separator_of(source);
}

void read_label_track(Score *score, const Source *source, Report *report) {
    char separator = separator_of(source);
    LabelList list = {score, report};
    for (Word rest = word_of_source(source), line;
         score_is_open(score, report) && word_take_line(&rest, &line);) {
        Row row = row_of(line, separator);
        Label label = {row.text};
        if (is_no_label(row))
            continue;
        if (!row.end.text.start && row.text.text.length == 0 && !is_seconds(row.start.text))
            report_error(report, row.start.place,
                         "a label has a start, an end and a text, with tabs between");
        else if (!row.end.text.start ||
                 span_between(score, row.start, row.end, &label.span, report))
            label_list_add_at(&list, label, row.start);
    }
    label_list_finish(&list);
}
