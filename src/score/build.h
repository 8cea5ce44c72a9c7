/* Voices and events, from the words of any format. */
#ifndef PHISM_SCORE_BUILD_H
#define PHISM_SCORE_BUILD_H

#include "score/args.h"
#include "score/names.h"

/* Declare every voice and section before the first event is added. */
bool score_add_voice(Score *score, Word name, Word preset, const Fields *fields, Report *report);

/* Gives each key=value of the line to every voice that has such a parameter. An amount
 * scales every gesture. */
bool score_set_voices(Score *score, Word line, Report *report);

typedef struct {
    Word time, voice, action;
    Fields fields;
} EventWords;

bool score_add_event(Score *score, const EventWords *words, Report *report);

/* The same for a cue that lasts for `span`, which may have no text. That is its `over`, where the
 * action has one and the fields give none; for a gesture that is held, its `hold`. */
bool score_add_cue(Score *score, EventWords *words, Word span, Report *report);

/* For a reader that makes a statement itself: whether the voice can do the action, and the last
 * checks of a statement whose arguments have been added. */
bool voice_check_action(const ScoreVoice *voice, Action action, Place place, Report *report);
bool score_push_statement(Score *score, Statement statement, Place action_place, Report *report);

/* False once nothing more should be read. */
static inline bool score_is_open(const Score *score, const Report *report) {
    return !score->is_abandoned && !report->system_failed;
}

#endif
