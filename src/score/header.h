/* A score's header, which the command line's options share. */
#ifndef PHISM_SCORE_HEADER_H
#define PHISM_SCORE_HEADER_H

#include "score/score.h"

/* `version`, `rate`, `channels`, `seed` and `duration`; ends with NULL. */
extern const char *const header_keys[];

extern const Param rate_param, channels_param, tempo_param, mix_param;

/* Reads a field whose key is one of those. */
bool header_read(Header *header, Field field, Report *report);

/* The same for a score, which is abandoned when its version is too new to judge. */
bool score_read_header(Score *score, Field field, Report *report);

/* Either word may be NULL. */
bool header_read_room(Header *header, Library *library, const Word *name, const Word *mix,
                      Report *report);

/* Replaces whatever `overrides` gives. */
void header_override(Header *header, const Header *overrides);

/* `at` is NULL for the start. */
bool score_add_tempo(Score *score, Word beats_a_minute, const Word *at, Report *report);

#endif
