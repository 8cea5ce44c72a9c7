#include "preset/number_table.h"

enum { EXACT_DIGITS = 15 };

/* A short decimal is a quotient of two exact doubles, so one division rounds it as strtod does.
 * False for any other text. */
static bool read_short_decimal(Text text, double *number) {
    bool is_negative = text.start[0] == '-', is_past_point = false;
    uint64_t digits = 0, divisor = 1;
    if (text.length > EXACT_DIGITS)
        return false;
    for (size_t i = is_negative; i < text.length; i++) {
        if (text.start[i] == '.') {
            is_past_point = true;
            continue;
        }
        if (!is_digit(text.start[i]))
            return false;
        digits = 10 * digits + (uint64_t)(text.start[i] - '0');
        divisor *= is_past_point ? 10 : 1;
    }
    *number = (double)(is_negative ? -(int64_t)digits : (int64_t)digits) / (double)divisor;
    return true;
}

static bool read_entry(const Param *param, Json entry, double *number, Report *report) {
    Word word;
    if (entry.kind != JSON_LITERAL)
        return report_error(report, entry.place, "each entry of %s must be a plain number",
                            param->name);
    if (!json_word(entry, nullptr, &word, report))
        return false;
    bool is_short = read_short_decimal(word.text, number) &&
                    (param->measure != MEASURE_WHOLE || *number == (double)(int64_t)*number);
    return is_short ? param_check(param, *number, word.place, report)
                    : param_read_number(param, word, number, report);
}

bool number_table_read(const ListParam *spec, Json array, Arena *arena, List *list,
                       Report *report) {
    /* An entry and its comma take two characters or more. */
    size_t room = smaller((array.end - array.place.offset) / 2, spec->most), count = 0;
    double *numbers = arena_alloc(arena, room * sizeof *numbers);
    if (!numbers)
        return report_no_memory(report);
    Json entry;
    for (JsonWalk walk = json_walk(array); json_next(&walk, nullptr, &entry); count++) {
        if (count == spec->most)
            return report_error(report, entry.place,
                                "%s goes past its limit of %zu numbers here; give fewer",
                                spec->name, spec->most);
        if (!read_entry(spec->row->params, entry, &numbers[count], report))
            return false;
    }
    *list = (List){.count = count, .numbers = numbers};
    return count >= spec->least ||
           report_error(report, array.place, "%s has %zu numbers; give %zu to %zu", spec->name,
                        count, spec->least, spec->most);
}
