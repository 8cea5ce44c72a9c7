/* The names of a score's voices and sections, which share one space. */
#ifndef PHISM_SCORE_NAMES_H
#define PHISM_SCORE_NAMES_H

#include "score/score.h"

/* An index, or -1. */
int score_find_voice(Score *score, Text name);
int score_find_section(Score *score, Text name);

/* The name under which a new voice or section is kept, or nullptr after a reported failure. In a
 * section's file, one that would hide an outer name gets a number. `is_plain` is for a voice that
 * is just the preset of its name. */
const char *score_claim_name(Score *score, Word name, bool is_section, bool is_plain,
                             Report *report);

/* These add one that is already checked, and whose name is new. A section may have none. */
bool score_push_voice(Score *score, ScoreVoice voice, Report *report);
bool score_push_section(Score *score, Section section, Report *report);

/* These forget all but the first `count`. */
void score_keep_voices(Score *score, size_t count);
void score_keep_sections(Score *score, size_t count);

#endif
