/* A render's score, from a file or from memory, with the options that change it. */
#ifndef PHISM_JOB_SCORE_INPUT_H
#define PHISM_JOB_SCORE_INPUT_H

#include "job/session.h"
#include "score/score.h"

/* Refuses a preset's name. */
bool score_input_check_path(Session *session, const char *path);

/* A score of any format, which messages call `name`. The bytes are copied. */
bool score_input_read_memory(Session *session, Score *score, const char *name, Text raw);

/* Gives each --set to the score's voices. */
bool score_input_apply_settings(Session *session, Score *score);

#endif
