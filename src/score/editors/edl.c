/* Resolve writes each marker as an event of one frame, with its note and its tags below:
 *
 *     001  001  V  C  01:00:01:12 01:00:01:13 01:00:01:12 01:00:01:13
 *     the note |C:ResolveColorBlue |M:the name |D:1
 *
 * The last two timecodes are on the timeline, and D is the length in frames. */
#include "score/editors/editors.h"
#include "score/editors/lines.h"
#include "score/format/label.h"

/* The lines that may come before the first event, such as TITLE and FCM. */
enum { MOST_TITLE_LINES = 10 };

/* Its number, reel, track and transition, perhaps a length, and four timecodes. */
static bool parse_event(Word line, Word *record_in) {
    enum { FEWEST_TOKENS = 8, TIMECODES = 4 };
    uint64_t number;
    if (!whole_number_parse(word_take_token(&line).text, &number))
        return false;
    size_t tokens = 1, timecodes = 0;
    Word in = {};
    for (Word token; (token = word_take_token(&line)).text.length > 0; tokens++) {
        timecodes = timecode_parse(token.text, &(Timecode){}) ? timecodes + 1 : 0;
        in = timecodes == TIMECODES - 1 ? token : in;
    }
    if (tokens < FEWEST_TOKENS || timecodes != TIMECODES)
        return false;
    *record_in = in;
    return true;
}

bool is_edl(const Source *source) {
    Word rest = word_of_source(source), line, time;
    for (int i = 0; i <= MOST_TITLE_LINES && word_take_line(&rest, &line); i++) {
        if (parse_event(line, &time))
            return true;
        if (is_digit(*text_trim(line.text).start) || *text_trim(line.text).start == '{')
            return false;
    }
    return false;
}

static bool take_tag(Word *cell, const char *tag) {
    size_t length = strlen(tag);
    if (cell->text.length < length || memcmp(cell->text.start, tag, length) != 0)
        return false;
    *cell =
        (Word){text_after(cell->text, length), {cell->place.source, cell->place.offset + length}};
    return true;
}

/* A name may hold a bar line of its own, as in `over=2|1-1|1`, so it runs on to the next tag. */
static bool parse_marker(Word line, Label *label, Word *frames) {
    bool is_in_name = false;
    *label = (Label){.description = word_take_until(&line, '|')};
    *frames = (Word){};
    while (line.text.length > 0) {
        Word cell = word_take_until(&line, '|');
        if (take_tag(&cell, "M:")) {
            label->name = word_take_until(&cell, '\n');
            is_in_name = true;
        } else if (take_tag(&cell, "D:")) {
            *frames = cell;
            is_in_name = false;
        } else if (take_tag(&cell, "C:")) {
            is_in_name = false;
        } else if (is_in_name) {
            label->name.text.length =
                (size_t)(cell.text.start + cell.text.length - label->name.text.start);
        }
    }
    return label->name.text.start;
}

/* A marker that has no length lasts for one frame. */
static void add_marker(LabelList *list, Label label, Word frames, Word time, bool drops) {
    uint64_t count = 0;
    Timecode at;
    timecode_parse(time.text, &at);
    if (frames.text.start && !whole_number_parse(frames.text, &count))
        report_error(list->report, frames.place, "cannot read `%.*s` as a number of frames",
                     TEXT_ARG(frames.text));
    else if ((count <= 1 ||
              label_spell(list, &label.span, frames.place, "%.*sf", TEXT_ARG(frames.text))) &&
             (!drops || label_spell(list, &time, time.place, "%02d:%02d:%02d;%02d", at.hours,
                                    at.minutes, at.seconds, at.frames)))
        label_list_add_at(list, label, time);
}

void read_edl(Score *score, const Source *source, Report *report) {
    LabelList list = {score, report};
    size_t markers = 0, others = 0;
    bool drops = false, lacks_marker = false;
    Word time = {}, frames;
    Place first_other = NOWHERE;
    for (Word rest = word_of_source(source), line;
         score_is_open(score, report) && word_take_line(&rest, &line);) {
        Label label;
        Word mode = line;
        if (text_is(word_take_token(&mode).text, "FCM:")) {
            drops = text_is(word_take_token(&mode).text, "DROP");
        } else if (parse_event(line, &time)) {
            first_other = others++ == 0 ? line.place : first_other;
            lacks_marker = true;
        } else if (time.text.start && parse_marker(line, &label, &frames)) {
            add_marker(&list, label, frames, time, drops);
            markers++;
            others -= lacks_marker;
            lacks_marker = false;
        }
    }
    label_list_finish(&list);
    if (markers == 0)
        report_error(
            report, first_other,
            "this EDL has edits but no markers; in Resolve, export Timeline Markers to EDL");
    else if (others > 0)
        report_warning(report, first_other, "an event with no marker is ignored (%zu in this list)",
                       others);
}
