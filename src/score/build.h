/* Voices and events, from the words of any format. */
#ifndef PHISM_SCORE_BUILD_H
#define PHISM_SCORE_BUILD_H

#include "score/args.h"

/* Declare every voice before the first event is added. */
bool score_add_voice(Score *score, Word name, Word preset, const Fields *fields, Report *report);

typedef struct {
    Word time, voice, action;
    Fields fields;
} EventWords;

bool score_add_event(Score *score, const EventWords *words, Report *report);

/* False once nothing more should be read. */
static inline bool score_is_open(const Score *score, const Report *report) {
    return !score->is_abandoned && !report->system_failed;
}

#endif
