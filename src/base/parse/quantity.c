#include "base/parse/quantity.h"

#include "base/array.h"
#include "base/maths.h"

#include <stdlib.h>

enum { LONGEST_SPELLING = 128 };

typedef struct {
    Measure measure;
    Unit unit;
    const char *name;
    double times, over; /* kept apart, so that 250ms is exactly the double nearest 0.25 */
} Suffix;

static const Suffix suffixes[] = {
    {MEASURE_TIME, UNIT_BASE, "s", 1, 1},
    {MEASURE_TIME, UNIT_BASE, "ms", 1, 1000},
    {MEASURE_TIME, UNIT_BEATS, "b", 1, 1},
    {MEASURE_TIME, UNIT_FRAMES, "smp", 1, 1},
    {MEASURE_PITCH, UNIT_BASE, "Hz", 1, 1},
    {MEASURE_PITCH, UNIT_BASE, "kHz", 1000, 1},
    {MEASURE_HERTZ, UNIT_BASE, "Hz", 1, 1},
    {MEASURE_HERTZ, UNIT_BASE, "kHz", 1000, 1},
    {MEASURE_DECIBELS, UNIT_BASE, "dB", 1, 1},
    {MEASURE_SEMITONES, UNIT_BASE, "st", 1, 1},
    {MEASURE_PLAIN, UNIT_BASE, "%", 1, 100},
    {MEASURE_LENGTH, UNIT_BASE, "m", 1, 1},
    {MEASURE_LENGTH, UNIT_BASE, "cm", 1, 100},
    {MEASURE_LENGTH, UNIT_BASE, "mm", 1, 1000},
    {MEASURE_LENGTH, UNIT_BASE, "in", 254, 10000},
    {MEASURE_LENGTH, UNIT_BASE, "ft", 3048, 10000},
    {MEASURE_SPEED, UNIT_BASE, "m/s", 1, 1},
    {MEASURE_SCRAPE_SPEED, UNIT_BASE, "Hz", 1, 1},
    {MEASURE_SCRAPE_SPEED, UNIT_BASE, "kHz", 1000, 1},
    {MEASURE_SCRAPE_SPEED, UNIT_BASE, "m/s", 1, 1},
    {MEASURE_WEIGHT, UNIT_BASE, "kg", 1, 1},
    {MEASURE_WEIGHT, UNIT_BASE, "g", 1, 1000},
    {MEASURE_WEIGHT, UNIT_BASE, "lb", 0.45359237, 1},
    {MEASURE_WEIGHT, UNIT_BASE, "%", 1, 100},
};

static const char *const examples[] = {
    [MEASURE_PLAIN] = "write a number, such as 0.5",
    [MEASURE_WHOLE] = "write a whole number, such as 4",
    [MEASURE_TIME] = "write a time, such as 1.5, 250ms, 3b, 1:02.5 or 4410smp",
    [MEASURE_PITCH] = "write a pitch, such as C4, F#3 or 440Hz",
    [MEASURE_HERTZ] = "write a number of Hz, such as 120 or 44.1kHz",
    [MEASURE_DECIBELS] = "write a number of dB, such as -6",
    [MEASURE_SEMITONES] = "write a number of semitones, such as -12",
    [MEASURE_LENGTH] = "write a length, such as 0.3, 12cm, 3mm, 14in or 2ft",
    [MEASURE_SPEED] = "write a speed, such as 0.5 or 2m/s",
    [MEASURE_SCRAPE_SPEED] = "write a speed, such as 0.5 or 2m/s, or for a scrape 40Hz",
    [MEASURE_WEIGHT] = "write a weight, such as 80, 80kg or 175lb",
};

const char *measure_unit(Measure measure) {
    if (measure == MEASURE_SEMITONES)
        return "semitones";
    for (size_t i = 0;
         i < COUNT_OF(suffixes) && measure != MEASURE_PLAIN && measure != MEASURE_WEIGHT; i++)
        if (suffixes[i].measure == measure)
            return suffixes[i].name;
    return "";
}

/* Lower-case ASCII without the spaces at its ends. */
static bool plain_spelling(Text text, char out[LONGEST_SPELLING]) {
    static const struct {
        char typed[4], plain;
    } signs[] = {{"\u2212", '-'}, {"\u2013", '-'}, {"\u266F", '#'}, {"\u266D", 'b'}};
    size_t length = 0;
    for (size_t i = 0; i < text.length; i++) {
        char c = lower_case(text.start[i]);
        for (size_t s = 0; (unsigned char)c >= 0x80 && s < COUNT_OF(signs); s++)
            if (text.length - i >= 3 && memcmp(text.start + i, signs[s].typed, 3) == 0) {
                c = signs[s].plain;
                i += 2;
            }
        if (length + 1 == LONGEST_SPELLING)
            return false;
        if (c != ' ' || length > 0)
            out[length++] = c;
    }
    while (length > 0 && out[length - 1] == ' ')
        length--;
    out[length] = 0;
    return true;
}

static size_t count_digits(const char *c) {
    size_t count = 0;
    while (is_digit(c[count]))
        count++;
    return count;
}

/* An unsigned decimal number, with a point or a comma. `3,200` sets `may_be_thousands`. */
static bool take_decimal(char **cursor, double *number, bool *may_be_thousands) {
    char *start = *cursor;
    size_t whole = count_digits(start), fraction = 0;
    char *c = start + whole;
    if (*c == '.' || *c == ',') {
        fraction = count_digits(c + 1);
        *may_be_thousands |=
            *c == ',' && whole >= 1 && whole <= 3 && fraction == 3 && *start != '0';
        *c = '.';
    }
    if (whole + fraction == 0 || start[1] == 'x')
        return false;
    *number = strtod(start, cursor);
    return true;
}

/* A decimal, a fraction `1/3`, or for a time `1:02.5` and `1:00:02`. */
static bool take_number(char **cursor, Measure measure, double *number, bool *may_be_thousands) {
    double sign = **cursor == '-' ? -1 : 1, part;
    *cursor += **cursor == '-' || **cursor == '+';
    if (!take_decimal(cursor, number, may_be_thousands))
        return false;
    if (**cursor == '/') {
        ++*cursor;
        if (!take_decimal(cursor, &part, may_be_thousands) || part == 0)
            return false;
        *number /= part;
    } else if (measure == MEASURE_TIME && **cursor == ':') {
        for (int colons = 0; colons < 2 && **cursor == ':'; colons++) {
            ++*cursor;
            if (!take_decimal(cursor, &part, may_be_thousands) || part >= 60)
                return false;
            *number = *number * 60 + part;
        }
        if (**cursor && strcmp(*cursor, "s") != 0)
            return false;
    }
    *number = *number == 0 ? 0 : *number * sign;
    return true;
}

static bool parse_note(const char *c, double *note) {
    static const int semitones[] = {9, 11, 0, 2, 4, 5, 7}; /* from A */
    if (*c < 'a' || *c > 'g')
        return false;
    int step = semitones[*c++ - 'a'];
    for (; *c == '#' || *c == 'b'; c++)
        step += *c == '#' ? 1 : -1;
    bool negative = *c == '-';
    c += negative;
    size_t digits = count_digits(c);
    if (digits < 1 || digits > 2 || c[digits])
        return false;
    long octave = strtol(c, nullptr, 10);
    *note = (double)(12 * ((negative ? -octave : octave) + 1) + step);
    return true;
}

/* One end of a range. `suffix` comes in as the other end's, which serves when this has none. */
static const char *parse_end(char *c, Measure measure, const Suffix **suffix, double *number,
                             Unit *unit) {
    if (measure == MEASURE_PITCH && parse_note(c, number)) {
        *unit = UNIT_NOTE;
        return nullptr;
    }
    bool may_be_thousands = false;
    if (!take_number(&c, measure, number, &may_be_thousands))
        return examples[measure];
    c += *c == ' ';
    if (*c) {
        *suffix = nullptr;
        for (size_t i = 0; i < COUNT_OF(suffixes); i++)
            if (suffixes[i].measure == measure && text_is(text_of(c), suffixes[i].name))
                *suffix = &suffixes[i];
        if (!*suffix)
            return examples[measure];
    }
    *unit = *suffix ? (*suffix)->unit : UNIT_BASE;
    if (*suffix)
        *number = *number * (*suffix)->times / (*suffix)->over;
    bool thousands_are_usual =
        measure == MEASURE_TIME || measure == MEASURE_LENGTH
            ? *suffix && (*unit == UNIT_FRAMES || ((*suffix)->over > 1 && (*suffix)->times == 1))
            : measure != MEASURE_DECIBELS && measure != MEASURE_SEMITONES;
    if (may_be_thousands && thousands_are_usual)
        return "its comma may mark thousands or decimals; leave it out, or write a point";
    if (!isfinite(*number) || (measure == MEASURE_WHOLE && *number != floor(*number)))
        return examples[measure];
    return nullptr;
}

const char *quantity_parse(Text text, Measure measure, Quantity *quantity) {
    char spelling[LONGEST_SPELLING] = "";
    if (!plain_spelling(text, spelling))
        return examples[measure];
    char *dots = strstr(spelling, "..");
    const Suffix *suffix = nullptr;
    const char *problem =
        parse_end(dots ? dots + 2 : spelling, measure, &suffix, &quantity->high, &quantity->unit);
    if (problem)
        return problem;
    quantity->low = quantity->high;
    if (!dots)
        return nullptr;
    *dots = 0;
    Unit low_unit = UNIT_BASE;
    problem = parse_end(spelling, measure, &suffix, &quantity->low, &low_unit);
    if (problem)
        return problem;
    if (low_unit != quantity->unit)
        return "give both ends of the range in one kind of unit";
    return quantity->low > quantity->high ? "write the range with its lower end first" : nullptr;
}

static bool append_digit(uint64_t *number, char character) {
    uint64_t digit = (uint64_t)(character - '0');
    if (*number > (UINT64_MAX - digit) / 10)
        return false;
    *number = *number * 10 + digit;
    return true;
}

/* It works on the digits, since a double would round a large seed. */
bool whole_number_parse(Text text, uint64_t *number) {
    enum { MOST_DIGITS = 400 };
    char spelling[LONGEST_SPELLING] = "";
    *number = 0;
    if (!plain_spelling(text, spelling))
        return false;
    size_t whole = count_digits(spelling);
    char *fraction = spelling + whole + (spelling[whole] == '.'), *end;
    size_t digits = whole + count_digits(fraction);
    end = fraction + (digits - whole);
    long exponent = 0;
    if (*end == 'e' && is_digit(end[1 + (end[1] == '+' || end[1] == '-')]))
        exponent = strtol(end + 1, &end, 10);
    if (whole == 0 || *end || exponent < -MOST_DIGITS || exponent > MOST_DIGITS)
        return false;
    long point = (long)whole + exponent;
    for (size_t i = 0; i < digits || (long)i < point; i++) {
        const char *digit = i < whole ? spelling + i : i < digits ? fraction + (i - whole) : "0";
        if ((long)i < point ? !append_digit(number, *digit) : *digit != '0')
            return false;
    }
    return true;
}
