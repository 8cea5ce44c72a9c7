#include "score/format/label.h"

#include "score/conductor.h"
#include "score/format/label_voice.h"

#include <stdarg.h>
#include <stdio.h>

bool label_spell(const LabelList *list, Word *word, Place place, const char *format, ...) {
    va_list arguments, again;
    va_start(arguments, format);
    va_copy(again, arguments);
    int length = vsnprintf(nullptr, 0, format, arguments);
    char *text = length < 0 ? nullptr : arena_alloc(&list->score->arena, (size_t)length + 1);
    if (text)
        *word = (Word){{text, (size_t)vsnprintf(text, (size_t)length + 1, format, again)}, place};
    va_end(again);
    va_end(arguments);
    return text || report_no_memory(list->report);
}

static bool spell_span(const LabelList *list, const Time *start, const Time *end, Word *span) {
    Unit unit = end->quantity.unit;
    if (unit == UNIT_SPELLED)
        return label_spell(list, span, span->place, "%.*s-%.*s", TEXT_ARG(end->word.text),
                           TEXT_ARG(start->word.text));
    return label_spell(list, span, span->place, "%.9f%s", end->quantity.low - start->quantity.low,
                       unit == UNIT_BEATS    ? "b"
                       : unit == UNIT_FRAMES ? "smp"
                                             : "");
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
    return spell_span(&(LabelList){score, report}, &from, &to, span);
}

static bool is_name(Score *score, Text text) {
    return score_find_voice(score, text) >= 0 || score_find_section(score, text) >= 0;
}

static size_t length_before(Text text, const char *ends) {
    size_t length = 0;
    while (length < text.length && !strchr(ends, text.start[length]))
        length++;
    return length;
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

static bool add_named(Score *score, Word text, EventWords *words, Word span, Report *report) {
    static const char mark[] = "mark ";
    Fields tokens;
    tokens.count = 1;
    tokens.items[0] = (Field){.value = text};
    if (text.text.length > strlen(mark) && text_is((Text){text.text.start, strlen(mark)}, mark) &&
        !is_name(score, text_of("mark")))
        return add_mark(score, text, strlen(mark), words->time, report);
    Text first_line = {text.text.start, length_before(text.text, "\n")};
    if (first_line.length < text.text.length && !is_name(score, text.text))
        return report_error(report, text.place,
                            "this cell has a line break after `%.*s`, so it runs over two lines or "
                            "more; keep a marker's name on one",
                            TEXT_ARG(first_line));
    if (!is_name(score, text.text) && !label_split(score, text, &tokens, report))
        return false;
    if (tokens.count == 0 || !is_bare(tokens.items))
        return report_error(report, text.place,
                            "this names no sound; write a preset, such as `woodblock`, or an "
                            "event, such as `hand-maraca shake 0.5`");
    bool has_action = tokens.count > 1 && may_be_action(&tokens.items[1]);
    words->voice = tokens.items[0].value;
    words->action = has_action ? tokens.items[1].value : (Word){text_of("play"), text.place};
    return line_fields(&tokens, has_action ? 2 : 1, &words->fields, report) &&
           score_add_cue(score, words, span, report);
}

static bool starts_with_sound(Score *score, Text text) {
    Text first = {text.start, length_before(text, " \t\n")};
    return first.length > 0 && (is_name(score, text) || is_name(score, first) ||
                                (!is_preset_path(first) && library_has(score->library, first)));
}

/* A remark such as "snare is too loud" starts with a sound too. */
static bool reads_as_cue(Score *score, Word text) {
    if (!starts_with_sound(score, text.text) || is_name(score, text.text))
        return starts_with_sound(score, text.text);
    Report unheard = {.most_kept = 1};
    Fields tokens, fields = {.count = 0};
    bool ok = label_split(score, text, &tokens, &unheard) && tokens.count > 0;
    bool has_action = ok && tokens.count > 1 && action_find(tokens.items[1].value.text) >= 0;
    ok = ok && line_fields(&tokens, has_action ? 2 : 1, &fields, &unheard);
    report_clear(&unheard);
    return ok;
}

/* What editors call a marker until it is named: a word and a number, either of which may be
 * missing. */
static bool is_default_name(Text name) {
    static const char *const words[] = {
        "",    "marker", "location", "memory location", "region",  "range", "locator",
        "cue", "label",  "point",    "new point",       "chapter", nullptr};
    while (name.length > 0 && is_digit(name.start[name.length - 1]))
        name.length--;
    return name.length == 0 || text_index(text_trim(name), words) >= 0;
}

static bool add_unnamed(LabelList *list, Label label, Word time) {
    Word name = label.name.text.length > 0 ? label.name : label.description;
    name.text.length = length_before(name.text, "\t\n\"'");
    if (name.text.length == 0)
        name = (Word){text_of("unnamed"), time.place};
    if (list->unnamed++ == 0)
        list->first_unnamed = name.place;
    return add_mark(list->score, name, 0, time, list->report);
}

bool label_list_add(LabelList *list, Label label, EventWords *words) {
    Score *score = list->score;
    Text name = label.name.text;
    if (is_default_name(name) && !starts_with_sound(score, name)) {
        if (!reads_as_cue(score, label.description))
            return add_unnamed(list, label, words->time);
        label.name = label.description;
        list->has_used_description = true;
    }
    return add_named(score, label.name, words, label.span, list->report);
}

bool label_list_add_at(LabelList *list, Label label, Word time) {
    EventWords words;
    words.time = time;
    words.fields.count = 0;
    return label_list_add(list, label, &words);
}

void label_list_finish(const LabelList *list) {
    if (list->unnamed > 0)
        report_warning(
            list->report, list->first_unnamed,
            "a marker with no name of its own is a mark, and makes no sound (%zu in this "
            "list); name it after a preset, such as `woodblock`",
            list->unnamed);
}
