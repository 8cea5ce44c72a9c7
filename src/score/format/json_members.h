/* The members of a JSON object, as the words that a text score would have. */
#ifndef PHISM_SCORE_FORMAT_JSON_MEMBERS_H
#define PHISM_SCORE_FORMAT_JSON_MEMBERS_H

#include "score/build.h"

/* Sorts an object's members into the words named by `keys`, and `rest`. Null stands for a member
 * that is left out, and a `comment` is for people. */
bool read_json_members(Score *score, Json object, const char *const *keys, Word *const *words,
                       Fields *rest, Report *report);

/* `time`, `voice` and `action`, and then nullptr. */
extern const char *const json_event_keys[];

/* A JSON event's members. Those of `time`, `voice` and `action` that it lacks have no text. */
bool read_json_event(Score *score, Json object, EventWords *words, Report *report);

#endif
