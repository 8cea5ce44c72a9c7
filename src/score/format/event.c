#include "score/format/event.h"

#include "score/format/read.h"
#include "score/section.h"

static bool read_gesture_if_played(Score *score, const Statement *statement, Word action,
                                   Report *report) {
    return statement->action != ACTION_PLAY || statement->plays_section ||
           score_read_own_gesture(score, statement->voice, action.place, report);
}

bool score_add_event(Score *score, const EventWords *words, Report *report) {
    EventDraft draft;
    return score_begin_event(score, words, &draft, report) &&
           read_gesture_if_played(score, &draft.statement, words->action, report) &&
           score_finish_event(score, words, &draft, report);
}

static bool gives(const Fields *fields, int key) {
    for (size_t i = 0; i < fields->count; i++)
        if (event_key_find(fields->items[i].key.text) == key)
            return true;
    return false;
}

static bool names_sustained_stroke(const Score *score, const Statement *statement,
                                   const Fields *fields, Report *report) {
    const Instrument *instrument = &score->voices.items[statement->voice].preset->instrument;
    for (size_t i = 0; i < fields->count; i++) {
        if (event_key_find(fields->items[i].key.text) != ARG_STROKE)
            continue;
        size_t number = stroke_number(instrument, fields->items[i].value.text);
        return number != NO_STROKE &&
               library_read_stroke(score->library, instrument, number, report) &&
               stroke_is_sustained(instrument, number);
    }
    return statement_is_sustained(score, statement);
}

/* The key that says how long the event lasts, or -1. */
static int span_key(const Score *score, const Statement *statement, const Fields *fields,
                    Report *report) {
    const OwnGesture *gesture = &score->voices.items[statement->voice].gesture;
    if (statement->action == ACTION_PLAY && gesture->count > 1)
        return -1;
    if (statement->action == ACTION_PLAY)
        statement = &score->steps.items[gesture->first];
    if (score_arg(score, statement->args, ARG_HOLD))
        return ARG_HOLD;
    return action_seconds[statement->action] > 0 || statement->action == ACTION_SET ||
                   gives(fields, ARG_ROLL) ||
                   names_sustained_stroke(score, statement, fields, report)
               ? ARG_OVER
               : -1;
}

static bool is_no_time(Word span) {
    for (size_t i = 0; i < span.text.length; i++)
        if (span.text.start[i] > '0' && span.text.start[i] <= '9')
            return false;
    return span.text.length == 0 || span.text.start[0] == '0';
}

bool score_add_cue(Score *score, EventWords *words, Word span, Report *report) {
    if (is_no_time(span) || score_find_section(score, words->voice.text) >= 0)
        return score_add_event(score, words, report);
    Statement statement = {};
    if (!score_find_player(score, words, &statement, report) ||
        !read_gesture_if_played(score, &statement, words->action, report))
        return false;
    int key = span_key(score, &statement, &words->fields, report);
    return (key < 0 || gives(&words->fields, key) ||
            fields_add(&words->fields,
                       (Field){{text_of(arg_param(nullptr, (size_t)key)->name), span.place}, span},
                       report)) &&
           score_add_event(score, words, report);
}
