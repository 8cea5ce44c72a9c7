#include "score/conductor.h"

const Param tempo_param = {"tempo", MEASURE_PLAIN, 1, 10000, 0, "beats a minute"};

const char *const conductor_keys[] = {"tempo", "metre", "meter", "mark", nullptr};

enum { TEMPO, METRE, METER, MARK };

typedef struct {
    Time at, over;
} When;

static bool read_when(Word keyword, bool may_ramp, const Fields *fields, When *when,
                      Report *report) {
    when->at = when->over = time_of(0, UNIT_BEATS, keyword.place);
    bool seen[2] = {false, false};
    for (size_t i = 0; i < fields->count; i++) {
        Field field = fields->items[i];
        bool is_over = may_ramp && text_is(field.key.text, "over");
        if (!is_over && !text_is(field.key.text, "at"))
            return report_error(report, field.key.place,
                                "`%.*s` takes one value and perhaps at=TIME%s; remove this",
                                TEXT_ARG(keyword.text), may_ramp ? " and over=LENGTH" : "");
        if (seen[is_over])
            return report_twice(report, field.key);
        seen[is_over] = true;
        if (is_over ? !time_read_fixed(field.value, "over", TIME_LENGTH, &when->over, report)
                    : !time_read_fixed(field.value, "at", TIME_POINT, &when->at, report))
            return false;
    }
    return true;
}

static bool add_tempo(Score *score, Word value, const When *when, Report *report) {
    Quantity tempo;
    return param_read(&tempo_param, value, &tempo, report) &&
           (ARRAY_PUSH(score->tempos,
                       ((TempoChange){tempo.low, when->at, when->over, value.place, tempo.high})) ||
            report_no_memory(report));
}

static bool parse_metre(Text text, Metre *metre) {
    const char *slash = memchr(text.start, '/', text.length);
    size_t length = slash ? (size_t)(slash - text.start) : 0;
    uint64_t count, note;
    if (!slash || !whole_number_parse(text_trim((Text){text.start, length}), &count) ||
        !whole_number_parse(text_trim(text_after(text, length + 1)), &note) || count < 1 ||
        count > MOST_BEATS_A_BAR || note < 1 || note > SHORTEST_NOTE || (note & (note - 1)))
        return false;
    *metre = (Metre){(int)count, (int)note};
    return true;
}

/* The tempo's changes may be given in bars, so the metre's cannot depend on the tempo. */
static bool add_metre(Score *score, Word value, const When *when, Report *report) {
    MetreChange change = {.at = when->at, .place = value.place};
    if (!parse_metre(value.text, &change.metre))
        return report_error(report, value.place,
                            "cannot read `%.*s` as a metre; write one such as 7/8, over a power of "
                            "two (in a spreadsheet, type '7/8, or it becomes a date)",
                            TEXT_ARG(value.text));
    if (time_is_zero(&change.at))
        change.at.quantity.unit = UNIT_BEATS;
    Sum sum;
    sum_of_time(&change.at, TIME_POINT, &sum);
    for (size_t i = 0; i < sum.count; i++)
        if (!is_musical(&sum.terms[i]))
            return report_error(report, change.at.word.place,
                                "a metre starts at a bar or a beat; write one, such as 9|1 or 32b");
    return ARRAY_PUSH(score->metres, change) || report_no_memory(report);
}

static bool add_mark(Score *score, Word name, const When *when, Report *report) {
    if (name.text.length == 0)
        return report_error(report, name.place, "this mark has no name; give it one");
    ScoreMark mark = {arena_string(&score->arena, name.text), when->at};
    return (mark.name && ARRAY_PUSH(score->marks, mark)) || report_no_memory(report);
}

bool score_add_conductor_line(Score *score, Field line, const Fields *fields, Report *report) {
    int key = text_index(line.key.text, conductor_keys);
    When when;
    return read_when(line.key, key == TEMPO, fields, &when, report) &&
           (key == TEMPO  ? add_tempo
            : key == MARK ? add_mark
                          : add_metre)(score, line.value, &when, report);
}
