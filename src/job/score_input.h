/* What a render does before and after it reads its score. */
#ifndef PHISM_JOB_SCORE_INPUT_H
#define PHISM_JOB_SCORE_INPUT_H

#include "job/session.h"
#include "score/score.h"

/* Refuses a preset's name. */
bool score_input_check_path(Session *session, const char *path);

/* Gives each --set to the score's voices. */
bool score_input_apply_settings(Session *session, Score *score);

#endif
