/* Scores in every format. Each reader reports all the problems that it can find. */
#ifndef PHISM_SCORE_READ_H
#define PHISM_SCORE_READ_H

#include "score/build.h"

/* The content decides the format. "-" is standard input. */
bool score_read_file(Score *score, const char *path, Report *report);
bool score_read_text(Score *score, const char *name, Text text, Report *report);

void read_text_score(Score *score, const Source *source, Report *report);
void read_json_score(Score *score, const Source *source, Report *report);

/* A JSON event's members. Those of `time`, `voice` and `action` that it lacks have no text. */
bool read_json_event(Score *score, Json object, EventWords *words, Report *report);

/* The score of a preset's own gesture. `arguments` is a line of a pitch, an amount and key=value,
 * which replace the gesture's. With a duration, a flow lasts for all of it. */
bool score_read_gesture(Score *score, Word preset, Word arguments, bool has_duration,
                        Report *report);

#endif
