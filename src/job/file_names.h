/* What a file's name says that it holds. */
#ifndef PHISM_JOB_FILE_NAMES_H
#define PHISM_JOB_FILE_NAMES_H

#include "job/session.h"

/* Refuses text that would go under the name of a sound. `path` may be nullptr. */
bool text_path_check(Session *session, const char *path);

/* The same for an output that is no score either: it may not replace one. */
bool data_path_check(Session *session, const char *path);

/* Whether it ends as the name of a sound does, in a format that phism writes or only reads. */
bool is_sound_name(const char *path);

/* The same for a score. A name that ends in .json may be a preset's too. */
bool is_score_name(const char *path);

/* Refuses two outputs that would be one file. */
bool paths_check_apart(Session *session, const char *a, const char *b);

#endif
