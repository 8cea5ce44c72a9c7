/* Scores in every format. Each reader reports all the problems that it can find. */
#ifndef PHISM_SCORE_FORMAT_READ_H
#define PHISM_SCORE_FORMAT_READ_H

#include "base/decode.h"
#include "score/format/event.h"
#include "score/format/syntax.h"

/* The content decides the format. "-" is standard input. */
bool score_read_file(Score *score, const char *path, Report *report);
/* It may take the bytes over; free what it leaves. */
bool score_read_bytes(Score *score, const char *path, Bytes *bytes, Report *report);
bool score_read_text(Score *score, const char *name, Text text, Report *report);

/* It changes the source, which must live as long as the score. nullptr is a reported failure. */
bool score_read_source(Score *score, Source *source, Report *report);

/* Text, JSON or CSV. An editor's list with a layout of its own counts as text. */
Syntax score_syntax(const Source *source);

void read_text_score(Score *score, const Source *source, Report *report);
void read_json_score(Score *score, const Source *source, Report *report);
void read_csv_score(Score *score, const Source *source, Report *report);
void read_midi_score(Score *score, const char *name, Text bytes, Report *report);

/* One line of text, in which an event may leave its time out. That is 0, or with a flam a later
 * one, which leaves room for the first stroke. */
void read_live_line(Score *score, const Source *source, bool *has_time, Report *report);

/* True for a preset's name that is no file's, and for a file that holds a preset and not a score.
 */
bool input_is_preset(Library *library, const char *input);

/* Reads the steps of a voice's own gesture into the score's `steps`, unless they have been read. */
bool score_read_own_gesture(Score *score, size_t voice, Place asked_at, Report *report);

/* The score of a preset's own gesture. `arguments` is a line of a pitch, an amount and key=value,
 * which replace the gesture's. With a duration, a flow lasts for all of it. */
bool score_read_gesture(Score *score, Word preset, Word arguments, const Header *overrides,
                        Report *report);

#endif
