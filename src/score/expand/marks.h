/* A timeline's marks, its time reference and its clock. */
#ifndef PHISM_SCORE_EXPAND_MARKS_H
#define PHISM_SCORE_EXPAND_MARKS_H

#include "engine/timeline.h"
#include "score/score.h"

bool timeline_add_marks(Timeline *timeline, const Score *score, const Clock *clock, Report *report);

#endif
