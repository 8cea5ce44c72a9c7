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

/* An event whose time, voice and action have been read. */
typedef struct {
    Statement statement;
    Quantity time;
    bool has_time;  /* false after an error in the time, so that the fields are still checked */
    size_t section; /* the index of the section that the statement plays, if it plays one */
} EventDraft;

/* An event is added in two steps. Between them, a `play` needs its voice's own gesture to be read,
 * which score_add_event in format/event.h sees to. */
bool score_begin_event(Score *score, const EventWords *words, EventDraft *draft, Report *report);
bool score_finish_event(Score *score, const EventWords *words, const EventDraft *draft,
                        Report *report);

/* Sets the statement's voice and action from the words. A preset's name declares a voice. */
bool score_find_player(Score *score, const EventWords *words, Statement *statement, Report *report);

/* For a reader that makes a statement itself: whether the voice can do the action, and the last
 * checks of a statement whose arguments have been added. */
bool voice_check_action(const ScoreVoice *voice, Action action, Place place, Report *report);
bool score_push_statement(Score *score, Statement statement, Place action_place, Report *report);

/* False once nothing more should be read. */
static inline bool score_is_open(const Score *score, const Report *report) {
    return !score->is_abandoned && !report->system_failed;
}

#endif
