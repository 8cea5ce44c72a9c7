/* A score that is ready to be read or written, with all that it points into. Each function takes
 * the session of the current call, and reports there. */
#ifndef PHISM_API_LOADED_SCORE_H
#define PHISM_API_LOADED_SCORE_H

#include "engine/timeline.h"
#include "job/session.h"

typedef struct LoadedScore LoadedScore;

/* From the file, or from `bytes` when `path` is nullptr. nullptr after a reported failure. */
LoadedScore *loaded_score_create(Session *call, const char *path, Text bytes);
void loaded_score_destroy(LoadedScore *loaded);

const Timeline *loaded_score_timeline(const LoadedScore *loaded);

/* Returns how many frames it has given. The call that gives none gets the render's messages. */
size_t loaded_score_read(LoadedScore *loaded, Session *call, float *interleaved, size_t frames);

bool loaded_score_write(const LoadedScore *loaded, Session *call, const char *path);

#endif
