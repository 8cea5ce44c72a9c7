/* The files that a score names, with `include` and `section`. */
#ifndef PHISM_SCORE_FORMAT_READ_FILES_H
#define PHISM_SCORE_FORMAT_READ_FILES_H

#include "score/score.h"

/* Notes a file for score_read_named_files. */
bool score_add_include(Score *score, Word path, Report *report);

/* A reader calls this between a file's declarations and its events. It reads the files that have
 * been included, and then those of the sections from `first_section` on. */
void score_read_named_files(Score *score, size_t first_section, Report *report);

#endif
