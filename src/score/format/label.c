#include "score/format/label.h"

#include "base/string_builder.h"
#include "score/conductor.h"
#include "score/format/label_voice.h"

static bool spell_span(Score *score, const Time *start, const Time *end, Word *span) {
    StringBuilder text = {};
    Unit unit = end->quantity.unit;
    if (unit == UNIT_SPELLED)
        builder_printf(&text, "%.*s-%.*s", TEXT_ARG(end->word.text), TEXT_ARG(start->word.text));
    else
        builder_printf(&text, "%.9f%s", end->quantity.low - start->quantity.low,
                       unit == UNIT_BEATS    ? "b"
                       : unit == UNIT_FRAMES ? "smp"
                                             : "");
    span->text = (Text){arena_string(&score->arena, builder_text(&text)), text.bytes.count};
    bool ok = !text.has_failed && span->text.start;
    builder_free(&text);
    return ok;
}

bool span_between(Score *score, Word start, Word end, Word *span, Report *report) {
    Time from, to;
    *span = (Word){.place = end.place};
    if (text_equal(start.text, end.text) || time_parse(start, TIME_POINT, &from))
        return true; /* the event reports a bad time */
    if (!time_read_fixed(end, "an end", TIME_POINT, &to, report))
        return false;
    Sum first, last;
    sum_of_time(&from, TIME_POINT, &first);
    sum_of_time(&to, TIME_POINT, &last);
    if (first.count > 1 || last.count > 1 || first.terms->kind != last.terms->kind ||
        sum_has_range(&first) || start.text.start[0] == '+')
        return report_error(
            report, end.place,
            "write the start and the end in the same unit, each as one time; or give a duration");
    if (to.quantity.low < from.quantity.low)
        return report_error(report, end.place,
                            "this ends before it starts, at %.*s; correct one of them",
                            TEXT_ARG(start.text));
    return spell_span(score, &from, &to, span) || report_no_memory(report);
}

static bool is_name(Score *score, Text text) {
    return score_find_voice(score, text) >= 0 || score_find_section(score, text) >= 0;
}

static bool add_mark(Score *score, Word label, size_t keyword_length, Word time, Report *report) {
    Fields when;
    when.count = 1;
    when.items[0] = (Field){{text_of("at"), time.place}, time};
    Word name = {text_trim(text_after(label.text, keyword_length)), label.place};
    return score_add_conductor_line(score, (Field){{text_of("mark"), label.place}, name}, &when,
                                    report);
}

/* Any word but a pitch or an amount is meant as the action. */
static bool may_be_action(const Field *token) {
    Text word = token->value.text;
    return is_bare(token) && word.length > 0 && !starts_like_number(word) &&
           !is_digit(word.start[word.length - 1]);
}

bool score_add_label(Score *score, Word text, EventWords *words, Word span, Report *report) {
    static const char mark[] = "mark ";
    Fields tokens;
    tokens.count = 1;
    tokens.items[0] = (Field){.value = text};
    if (text.text.length > strlen(mark) && text_is((Text){text.text.start, strlen(mark)}, mark) &&
        !is_name(score, text_of("mark")))
        return add_mark(score, text, strlen(mark), words->time, report);
    if (!is_name(score, text.text) && !label_split(score, text, &tokens, report))
        return false;
    if (tokens.count == 0 || !is_bare(tokens.items))
        return report_error(report, text.place,
                            "this names no sound; write a preset, such as `woodblock`, or an "
                            "event, such as `maraca shake 0.5`");
    bool has_action = tokens.count > 1 && may_be_action(&tokens.items[1]);
    words->voice = tokens.items[0].value;
    words->action = has_action ? tokens.items[1].value : (Word){text_of("play"), text.place};
    return line_fields(&tokens, has_action ? 2 : 1, &words->fields, report) &&
           score_add_cue(score, words, span, report);
}
