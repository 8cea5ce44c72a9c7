#include "score/time/time.h"

#include "base/limit.h"

static const char example[] = "write a time, such as 1.5, 250ms, 3b, 1:02.5, 4410smp, 2bars, 9|1, "
                              "12f, 01:00:02:12 or 2b+30ms";

/* Beats and frames are held to the limit once the tempo and the rate are known. */
static const double largest_count = 1e12;

static bool parse_count(Text text, Quantity *count) {
    text = text_trim(text);
    return text.length > 0 && is_digit(text.start[text.length - 1]) &&
           !memchr(text.start, ':', text.length) && !quantity_parse(text, MEASURE_TIME, count) &&
           count->low >= 0;
}

static const char *parse_position(Text text, const char *line, Term *term) {
    size_t length = (size_t)(line - text.start);
    uint64_t bar;
    Quantity beat;
    if (!whole_number_parse(text_trim((Text){text.start, length}), &bar) ||
        !parse_count(text_after(text, length + 1), &beat) || beat.low != beat.high)
        return "write BAR|BEAT, such as 9|1 or 9|2.5, and a range as a sum, such as 9|1+0..2b";
    term->kind = TERM_POSITION;
    term->low = term->high = (double)bar;
    term->beat = beat.low;
    return bar < 1 || beat.low < 1 ? "bars and beats count from 1, so the start is 1|1" : nullptr;
}

static bool parse_counted(Text text, Term *term) {
    static const struct {
        const char *suffix;
        TermKind kind;
    } units[] = {{"bars", TERM_BARS}, {"bar", TERM_BARS}, {"f", TERM_PICTURES}};
    Quantity count = quantity_of(1);
    for (size_t i = 0; i < COUNT_OF(units); i++)
        if (text_ends_with(text, units[i].suffix) &&
            (text_is(text, "bar") ||
             parse_count((Text){text.start, text.length - strlen(units[i].suffix)}, &count))) {
            *term = (Term){units[i].kind, term->sign, count.low, count.high};
            return true;
        }
    return false;
}

/* Where quantity_parse has no more to say than its examples, these are the fuller ones. */
static const char *parse_term(Text text, Term *term) {
    const char *line = memchr(text.start, '|', text.length);
    if (line)
        return parse_position(text, line, term);
    term->kind = TERM_TIMECODE;
    if (timecode_parse(text, &term->timecode) || parse_counted(text, term))
        return nullptr;
    Quantity plain;
    const char *problem = quantity_parse(text, MEASURE_TIME, &plain);
    if (problem || plain.low < 0)
        return !problem || strstr(problem, "such as") ? example : problem;
    *term = (Term){(TermKind)plain.unit, term->sign, plain.low, plain.high};
    return nullptr;
}

/* The length of the plus or minus that the text starts with, or 0. */
static size_t sign_length(Text text) {
    static const char minus[] = "\u2212", dash[] = "\u2013";
    size_t wide = strlen(minus);
    if (text.length >= wide &&
        (!memcmp(text.start, minus, wide) || !memcmp(text.start, dash, wide)))
        return wide;
    return text.length > 0 && (text.start[0] == '+' || text.start[0] == '-');
}

/* The sign of an exponent, as in 1e-3, does not end a term. */
static size_t term_length(Text text) {
    size_t length = 0;
    while (length < text.length && (!sign_length(text_after(text, length)) ||
                                    (length > 0 && lower_case(text.start[length - 1]) == 'e')))
        length++;
    return length;
}

/* A position is a point, and one less another is a length. */
static bool has_sound_positions(const Sum *sum) {
    double balance = 0;
    size_t count = 0;
    for (size_t i = 0; i < sum->count; i++)
        if (sum->terms[i].kind == TERM_POSITION) {
            balance += sum->terms[i].sign;
            count++;
        }
    bool leads = sum->terms[0].kind == TERM_POSITION && sum->terms[0].sign > 0;
    return count == 0 || (sum->kind == TIME_POINT ? leads && count == 1 : balance == 0);
}

static const char *parse_sum(Word word, TimeKind kind, Sum *sum) {
    sum->kind = kind;
    sum->word = word;
    sum->count = 0;
    Text rest = word.text;
    do {
        if (sum->count == MOST_TERMS)
            return "add up no more than 8 times";
        size_t sign = sign_length(rest);
        Term *term = &sum->terms[sum->count++];
        *term = (Term){.sign = sign > 0 && rest.start[0] != '+' ? -1 : 1};
        rest = text_after(rest, sign);
        size_t length = term_length(rest);
        const char *problem = parse_term(text_trim((Text){rest.start, length}), term);
        if (problem || term->high > largest_count)
            return problem ? problem : "it is past the limit of 24 hours of sound";
        rest = text_after(rest, length);
    } while (rest.length > 0);
    if (has_sound_positions(sum))
        return nullptr;
    return kind == TIME_POINT ? "put BAR|BEAT first, and add lengths to it, as in 9|1+1b"
                              : "BAR|BEAT is a place; write a length, such as 2bars or 3b";
}

const char *time_parse(Word word, TimeKind kind, Time *time) {
    time->word = word;
    if (!quantity_parse(word.text, MEASURE_TIME, &time->quantity))
        return nullptr;
    time->quantity = (Quantity){0, 0, UNIT_SPELLED};
    Sum sum;
    return parse_sum(word, kind, &sum);
}

bool time_read(Word word, const char *name, TimeKind kind, Time *time, Report *report) {
    const char *problem = time_parse(word, kind, time);
    if (problem)
        return report_error(report, word.place, "cannot read `%.*s` as %s; %s", TEXT_ARG(word.text),
                            name, problem);
    bool is_negative = sign_length(word.text) > 0 && word.text.start[0] != '+';
    return time_check(word, name,
                      time->quantity.unit == UNIT_SPELLED && is_negative ? quantity_of(-1)
                                                                         : time->quantity,
                      report);
}

bool time_read_fixed(Word word, const char *name, TimeKind kind, Time *time, Report *report) {
    if (!time_read(word, name, kind, time, report))
        return false;
    Sum sum;
    sum_of_time(time, kind, &sum);
    return !sum_has_range(&sum) ||
           report_error(report, word.place, "%s takes no range; give one time", name);
}

bool time_check(Word word, const char *name, Quantity time, Report *report) {
    if (time.low < 0)
        return report_error(report, word.place, "%s cannot be negative; use 0 or more", name);
    return time.high <= (time.unit == UNIT_BASE ? LIMIT_SECONDS : largest_count) ||
           report_error(report, word.place, "%s `%.*s` is past the limit of 24 hours of sound",
                        name, TEXT_ARG(word.text));
}

void sum_of_time(const Time *time, TimeKind kind, Sum *sum) {
    Quantity plain = time->quantity;
    if (plain.unit == UNIT_SPELLED) {
        parse_sum(time->word, kind, sum);
        return;
    }
    sum->kind = kind;
    sum->word = time->word;
    sum->count = 1;
    sum->terms[0] = (Term){(TermKind)plain.unit, 1, plain.low, plain.high};
}

bool sum_has_range(const Sum *sum) {
    for (size_t i = 0; i < sum->count; i++)
        if (sum->terms[i].low != sum->terms[i].high)
            return true;
    return false;
}
