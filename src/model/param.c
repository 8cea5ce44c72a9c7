#include "model/param.h"

#include "base/maths.h"

#include <strings.h>

const char *const no_or_yes[] = {"no", "yes", nullptr};
const char *const no_sound[] = {"none", nullptr};

bool param_is_word(const Param *param, double value) {
    return param->flags & PARAM_OR_WORD ? value == OTHERWISE : param->choices != nullptr;
}

const char *param_group(const Param *param) {
    return param->group ? param->group : "sound";
}

const char *param_unit(const Param *param) {
    return param_is_word(param, 0) ? "" : measure_unit(param->measure);
}

int schema_find(const Schema *schema, Text name) {
    for (size_t i = 0; i < schema->param_count; i++)
        if (text_is(name, schema->params[i].name))
            return (int)i;
    size_t prefix = name.length - strlen("pitch");
    if (!text_ends_with(name, "pitch") || (prefix > 0 && name.start[prefix - 1] != '.'))
        return -1;
    for (size_t i = 0; i < schema->param_count; i++) {
        Text own = text_of(schema->params[i].name);
        if (own.length > prefix && text_is(text_after(own, prefix), "frequency") &&
            strncasecmp(own.start, name.start, prefix) == 0)
            return (int)i;
    }
    return -1;
}

int schema_find_list(const Schema *schema, Text name) {
    for (size_t i = 0; i < schema->list_count; i++)
        if (text_is(name, schema->lists[i].name))
            return (int)i;
    return -1;
}

void schema_offer(const Schema *schema, Hint *hint) {
    for (size_t i = 0; i < schema->param_count; i++)
        hint_offer(hint, schema->params[i].name);
}

bool param_check(const Param *param, double number, Place place, Report *report) {
    if (number >= param->least && number <= param->most)
        return true;
    const char *unit = measure_unit(param->measure), *space = *unit ? " " : "";
    if (param->most >= 1e300 && number < param->least)
        return report_error(report, place, "%s %.10g%s%s is out of range; use %.10g%s%s or more",
                            param->name, number, space, unit, param->least, space, unit);
    return report_error(report, place, "%s %.10g%s%s is out of range; use %.10g to %.10g%s%s",
                        param->name, number, space, unit, param->least, param->most, space, unit);
}

static bool read_choice(const Param *param, Word word, Quantity *quantity, Report *report) {
    int index = text_index(word.text, param->choices);
    uint64_t number, choice;
    for (int i = 0; index < 0 && param->choices[i]; i++)
        if (whole_number_parse(text_of(param->choices[i]), &choice) &&
            whole_number_parse(word.text, &number) && number == choice)
            index = i;
    *quantity = quantity_of(index);
    if (index >= 0)
        return true;
    Hint hint = hint_for(word.text);
    hint_offer_all(&hint, param->choices);
    return report_error(report, word.place, "unknown %s `%.*s`; %s", param->name,
                        TEXT_ARG(word.text), hint_sentence(&hint));
}

static double in_base_unit(double number, Unit unit) {
    return unit == UNIT_NOTE ? hz_of_note(number) : number;
}

bool param_read(const Param *param, Word word, Quantity *quantity, Report *report) {
    *quantity = quantity_of(OTHERWISE);
    if (param->flags & PARAM_OR_WORD && text_is(word.text, param->choices[0]))
        return true;
    if (param_is_word(param, 0))
        return read_choice(param, word, quantity, report);
    const char *problem = quantity_parse(word.text, param->measure, quantity);
    if (problem)
        return report_error(report, word.place, "cannot read `%.*s` as %s; %s", TEXT_ARG(word.text),
                            param->name, problem);
    if (quantity->unit == UNIT_BEATS || quantity->unit == UNIT_FRAMES)
        return quantity->low >= 0 ||
               report_error(report, word.place, "%s cannot be negative; use 0 or more",
                            param->name);
    return param_check(param, in_base_unit(quantity->low, quantity->unit), word.place, report) &&
           (quantity->high == quantity->low ||
            param_check(param, in_base_unit(quantity->high, quantity->unit), word.place, report));
}

bool param_read_number(const Param *param, Word word, double *number, Report *report) {
    Quantity quantity;
    if (!param_read(param, word, &quantity, report))
        return false;
    if (quantity.low != quantity.high)
        return report_error(report, word.place, "%s takes no range here; give one number",
                            param->name);
    if (quantity.unit == UNIT_BEATS || quantity.unit == UNIT_FRAMES)
        return report_error(report, word.place, "give %s in seconds or milliseconds here",
                            param->name);
    *number = in_base_unit(quantity.low, quantity.unit);
    return true;
}
