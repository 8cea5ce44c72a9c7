/* Audacity's label tracks: START, END and TEXT with tabs between. */
#include "score/format/label.h"
#include "score/format/line.h"
#include "score/format/read.h"

enum { START, END, TEXT, CELL_COUNT };

/* Steps to the next line that is not empty. A cell that it lacks is empty. */
static bool next_label(Place *next, Word cells[CELL_COUNT]) {
    const char *all = next->source->text.start;
    size_t at = next->offset + strspn(all + next->offset, " \t\n");
    if (at >= next->source->text.length)
        return false;
    for (size_t i = 0; i < CELL_COUNT; i++) {
        size_t length = strcspn(all + at, i == TEXT ? "\n" : "\t\n");
        Text text = text_trim((Text){all + at, length});
        bool is_quoted =
            text.length >= 2 && text.start[0] == '"' &&
            memchr(text.start + 1, '"', text.length - 1) == text.start + text.length - 1;
        text = is_quoted ? text_trim((Text){text.start + 1, text.length - 2})
                         : text; /* by a spreadsheet */
        cells[i] = (Word){text, {next->source, (size_t)(text.start - all)}};
        at += length + (all[at + length] == '\t');
    }
    next->offset = at;
    return true;
}

static bool is_seconds(Text text) {
    Quantity time;
    return !quantity_parse(text, MEASURE_TIME, &time) && time.unit == UNIT_BASE &&
           is_digit(text.start[text.length - 1]);
}

/* In a text score, an action would follow a voice whose name is a number. */
bool is_label_track(const Source *source) {
    Word cells[CELL_COUNT];
    if (!next_label(&(Place){source, 0}, cells) || !is_seconds(cells[START].text) ||
        !is_seconds(cells[END].text))
        return false;
    Text text = cells[TEXT].text;
    text.length = smaller(text.length, strcspn(text.start, " \t"));
    return text_index(text, action_names) < 0;
}

/* A line that starts with a backslash has the frequencies of the label above it. */
void read_label_track(Score *score, const Source *source, Report *report) {
    Word cells[CELL_COUNT], span;
    for (Place next = {source, 0}; score_is_open(score, report) && next_label(&next, cells);) {
        EventWords words;
        words.time = cells[START];
        words.fields.count = 0;
        if (text_is(cells[START].text, "\\"))
            continue;
        if (cells[END].text.length == 0)
            report_error(report, cells[START].place,
                         "a label has a start, an end and a text, with tabs between");
        else if (span_between(score, cells[START], cells[END], &span, report))
            score_add_label(score, cells[TEXT], &words, span, report);
    }
}
