/* Pro Tools' session text starts with the session's settings, and goes on with listings. Each has a
 * title in spaced capitals, and tables whose cells are padded and never quoted. The cues are the
 * markers, or where there are none, the clips of the tracks. */
#include "score/editors/editors.h"
#include "score/editors/lines.h"
#include "score/format/label.h"
#include "score/header.h"

enum { MOST_CELLS = 16, TICKS_A_BEAT = 960 };

typedef enum { TABLE_NONE, TABLE_MARKERS, TABLE_CLIPS } TableKind;

/* The cells past its end are empty. */
typedef struct {
    Word cells[MOST_CELLS + 1];
} Row;

typedef struct {
    LabelList list;
    char separator;
    double rate; /* 0 when the file does not say */
    bool
        has_own_start; /* time 0 is the session's start, and not that of a score that includes it */
    Word clock;        /* the first time that is in bars */
    Row headings;
    bool is_muted;    /* the track that is being read */
    Word other_start; /* its own, in a score that has a `start` already; else no text */
} Session;

static Row row_of(Word line, char separator) {
    Row row;
    for (size_t i = 0; i < MOST_CELLS; i++)
        row.cells[i] = word_take_cell(&line, separator);
    row.cells[MOST_CELLS] = (Word){{line.text.start, 0}, line.place};
    return row;
}

static Word cell_under(const Session *session, const Row *row, const char *heading) {
    size_t i = 0;
    while (i < MOST_CELLS && !text_is(session->headings.cells[i].text, heading))
        i++;
    return row->cells[i];
}

static TableKind table_under(const Row *row) {
    const Word *cells = row->cells;
    if (text_is(cells[0].text, "#") && text_is(cells[1].text, "LOCATION") &&
        text_is(cells[2].text, "TIME REFERENCE"))
        return TABLE_MARKERS;
    return text_is(cells[0].text, "CHANNEL") && text_is(cells[2].text, "CLIP NAME") ? TABLE_CLIPS
                                                                                    : TABLE_NONE;
}

/* Tabs, unless a spreadsheet has saved it again; 0 for any other file. An excerpt may start at the
 * markers' title or headings. */
static char separator_of(const Source *source) {
    Word rest = word_of_source(source), line;
    bool has_rate = false;
    for (int i = 0; i < 4 && word_take_line(&rest, &line); i++)
        for (const char *separator = "\t,;"; *separator; separator++) {
            Row row = row_of(line, *separator);
            has_rate = text_is(row.cells[0].text, "SAMPLE RATE:") && row.cells[1].text.length > 0;
            if (table_under(&row) == TABLE_MARKERS ||
                (has_rate && strstr(rest.text.start, "L I S T I N G")))
                return *separator;
        }
    return 0;
}

bool is_session_text(const Source *source) {
    return separator_of(source);
}

static bool has_char(Text text, char c) {
    return memchr(text.start, c, text.length);
}

/* HH:MM:SS:FF, and after a point the hundredths of a frame, which may be empty. */
static bool split_timecode(Word time, Word *frame, Word *hundredths) {
    *frame = word_take_until(&time, '.');
    *hundredths = time;
    return timecode_parse(frame->text, &(Timecode){});
}

/* BAR|BEAT, and perhaps |TICKS. */
static bool respell_bars(Session *session, Word *time) {
    Word rest = *time, bar = word_take_until(&rest, '|'), beat = word_take_until(&rest, '|');
    uint64_t ticks = 0;
    session->clock = session->clock.text.start ? session->clock : *time;
    return !whole_number_parse(text_trim(rest.text), &ticks) ||
           label_spell(&session->list, time, time->place, "%.*s|%.*s+%llu/%db", TEXT_ARG(bar.text),
                       TEXT_ARG(beat.text), (unsigned long long)ticks, TICKS_A_BEAT);
}

/* Minutes and seconds stand as they are. */
static bool respell(Session *session, Word *time) {
    Report *report = session->list.report;
    Word frame, hundredths;
    uint64_t samples;
    if (split_timecode(*time, &frame, &hundredths))
        return hundredths.text.length == 0 ||
               label_spell(&session->list, time, time->place, "%.*s+0.%.*sf", TEXT_ARG(frame.text),
                           TEXT_ARG(hundredths.text));
    if (has_char(time->text, '|'))
        return respell_bars(session, time);
    if (has_char(time->text, '+'))
        return report_error(report, time->place,
                            "`%.*s` is in feet and frames, whose rate the file does not give; "
                            "export it with another time format",
                            TEXT_ARG(time->text));
    if (!whole_number_parse(time->text, &samples))
        return true;
    if (session->rate == 0)
        return report_error(report, time->place,
                            "`%.*s` is in samples; keep the session's SAMPLE RATE line above it",
                            TEXT_ARG(time->text));
    return label_spell(&session->list, time, time->place, "%.*s/%.10g", TEXT_ARG(time->text),
                       session->rate);
}

/* Minutes and samples count from the session's start, which may not be the score's. */
static bool respell_place(Session *session, Word *time) {
    Word frame, hundredths;
    bool is_moved = session->other_start.text.start && !has_char(time->text, '|') &&
                    !split_timecode(*time, &frame, &hundredths);
    return respell(session, time) &&
           (!is_moved || label_spell(&session->list, time, time->place, "%.*s+%.*s",
                                     TEXT_ARG(session->other_start.text), TEXT_ARG(time->text)));
}

/* LOCATION is rounded to the ruler's unit. TIME REFERENCE is exact, from the session's start. */
static void read_marker(Session *session, const Row *row) {
    Word time = cell_under(session, row, "LOCATION"), frame, hundredths;
    if (text_is(cell_under(session, row, "UNITS").text, "Samples") && session->rate > 0 &&
        (session->has_own_start || !split_timecode(time, &frame, &hundredths)))
        time = cell_under(session, row, "TIME REFERENCE");
    Label label = {cell_under(session, row, "NAME"), cell_under(session, row, "COMMENTS")};
    if (respell_place(session, &time))
        label_list_add_at(&session->list, label, time);
}

/* A length in bars depends on the metre, so it is the end less the start, which is respelled. */
static bool span_in_bars(Session *session, Word start, Word end, Word *span) {
    Word beat = word_take_until(&start, '+');
    return respell(session, &end) &&
           label_spell(&session->list, span, end.place, "%.*s-%.*s%s%.*s", TEXT_ARG(end.text),
                       TEXT_ARG(beat.text), start.text.length > 0 ? "-" : "", TEXT_ARG(start.text));
}

/* A stereo clip has a row for each channel, and a fade has one of its own, such as "(fade in)". */
static void read_clip(Session *session, const Row *row) {
    Label label = {cell_under(session, row, "CLIP NAME"),
                   .span = cell_under(session, row, "DURATION")};
    Word time = cell_under(session, row, "START TIME"), end = cell_under(session, row, "END TIME");
    if (session->is_muted || !text_is(row->cells[0].text, "1") ||
        text_is(cell_under(session, row, "STATE").text, "Muted") ||
        (text_ends_with(label.name.text, ")") && label.name.text.start[0] == '('))
        return;
    if (respell_place(session, &time) &&
        (has_char(time.text, '|') ? span_in_bars(session, time, end, &label.span)
                                  : respell(session, &label.span)))
        label_list_add_at(&session->list, label, time);
}

static bool is_silenced(Word state) {
    while (state.text.length > 0) {
        Text word = word_take_token(&state).text;
        if (text_ends_with(word, "Muted") || text_ends_with(word, "Inactive"))
            return true;
    }
    return false;
}

static bool is_title(Text text) {
    return text.length > 5 && text.start[1] == ' ' && text.start[3] == ' ' && text.start[5] == ' ';
}

/* Returns how many rows there are in the tables of this kind, and the place of the first. */
static size_t walk(Session *session, const Source *source, TableKind wanted,
                   void (*read)(Session *, const Row *), Place *first) {
    Report *report = session->list.report;
    TableKind kind = TABLE_NONE;
    size_t count = 0;
    for (Word rest = word_of_source(source), line;
         score_is_open(session->list.score, report) && word_take_line(&rest, &line);) {
        Row row = row_of(line, session->separator);
        Text start = row.cells[0].text;
        uint64_t number;
        bool is_state = text_is(word_take_token(&(Word){start}).text, "STATE:");
        if (is_state || text_is(start, "TRACK NAME:"))
            session->is_muted = is_state && is_silenced(line);
        if (table_under(&row) != TABLE_NONE || is_title(start) || text_is(start, "TRACK NAME:")) {
            kind = table_under(&row);
            session->headings = row;
        } else if (kind == wanted && whole_number_parse(start, &number) &&
                   row.cells[1].text.length > 0) {
            *first = count++ == 0 ? line.place : *first;
            if (read)
                read(session, &row);
        } else if (kind == wanted && start.length > 0 && read) {
            report_warning(report, line.place,
                           "this line goes on from the name above it, and is ignored; keep each "
                           "name on one line");
        }
    }
    return count;
}

static Word setting_of(const Session *session, const Source *source, const char *name) {
    Word rest = word_of_source(source), line;
    for (int i = 0; i < 10 && word_take_line(&rest, &line); i++)
        if (text_is(word_take_cell(&line, session->separator).text, name))
            return word_take_cell(&line, session->separator);
    return (Word){text_of("")};
}

/* Such as "29.97 Drop Frame". One that phism lacks is left out, and only a timecode then fails. */
static bool take_fps(Session *session, Word format) {
    Header *header = &session->list.score->header;
    Word rate = word_take_token(&format);
    if (rate.text.length == 0 ||
        !label_spell(&session->list, &rate, rate.place, "%.*s%s", TEXT_ARG(rate.text),
                     text_is(word_take_token(&format).text, "Drop") ? "df" : ""))
        return header->fps;
    Report unheard = {.most_kept = 1};
    const FrameRate *own = frame_rate_read(rate, &unheard);
    report_clear(&unheard);
    if (own && header->fps && own != header->fps)
        report_advice(session->list.report, rate.place,
                      "this session is at %s frames a second, and is read at the score's %s",
                      own->name, header->fps->name);
    header->fps = header->fps ? header->fps : own;
    return header->fps;
}

/* What a score has said before it included the file stands, and a section has no say. */
static void take_settings(Session *session, const Source *source) {
    Score *score = session->list.score;
    Report *report = session->list.report;
    Word rate = setting_of(session, source, "SAMPLE RATE:"), start, hundredths;
    if (rate.text.length > 0)
        param_read_number(&rate_param, rate, &session->rate, report);
    session->has_own_start = !score->header.has_start || score->reading.names;
    if (score->reading.names ||
        !take_fps(session, setting_of(session, source, "TIMECODE FORMAT:")) ||
        !split_timecode(setting_of(session, source, "SESSION START TIMECODE:"), &start,
                        &hundredths) ||
        strspn(start.text.start, "0:;") >= start.text.length)
        return;
    if (!session->has_own_start)
        session->other_start = start;
    else
        score_read_header(score, (Field){{text_of("start"), start.place}, start}, report);
}

void read_session_text(Score *score, const Source *source, Report *report) {
    Session session = {{score, report}, separator_of(source)};
    Place first = {source, 0};
    take_settings(&session, source);
    size_t markers = walk(&session, source, TABLE_MARKERS, read_marker, &first),
           clips = walk(&session, source, TABLE_CLIPS, markers > 0 ? nullptr : read_clip, &first);
    label_list_finish(&session.list);
    if (markers > 0 && clips > 0)
        report_advice(report, first, "the markers are the cues, so the tracks' clips are ignored");
    if (markers + clips == 0)
        report_error(report, first,
                     "this session has no markers and no clips; export it with Include Markers");
    if (session.clock.text.start && score->tempos.count == 0)
        report_advice(report, session.clock.place,
                      "this is in bars, and the file has no tempo, so it is taken as 120; include "
                      "it in a score that has a `tempo`, or export it with another time format");
}
