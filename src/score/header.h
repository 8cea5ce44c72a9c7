/* A score's header, which the command line's options share. */
#ifndef PHISM_SCORE_HEADER_H
#define PHISM_SCORE_HEADER_H

#include "score/score.h"

/* The lines that have one value, such as `rate`; ends with nullptr. Options may replace the first
 * HEADER_OPTIONS of them. */
extern const char *const header_keys[];

enum { HEADER_OPTIONS = 6 };

extern const Param rate_param, channels_param;

/* Reads a field whose key is one of those. */
bool header_read(Header *header, Field field, Report *report);

/* The same for a score, which is abandoned when its version is too new to judge. */
bool score_read_header(Score *score, Field field, Report *report);

/* Its duration where there is no score: at 120 beats a minute, in 4/4. */
bool header_duration_seconds(const Header *header, int rate, double *seconds, Report *report);

/* Replaces whatever `overrides` gives. */
void header_override(Header *header, const Header *overrides);

#endif
