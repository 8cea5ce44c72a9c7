/* The sound files that presets and scores name. Each is read once. */
#ifndef PHISM_PRESET_CLIP_CACHE_H
#define PHISM_PRESET_CLIP_CACHE_H

#include "base/arena.h"
#include "model/model.h"

/* Valid when zeroed. */
typedef struct {
    Arena arena;
    Clips clips;
} ClipCache;

void clip_cache_free(ClipCache *clip_cache);

/* Reads the value of a PARAM_SOUND: one of its choices, or a path from the folder of the file that
 * names it. A file that is missing, empty, silent, too long or not finite is an error. */
bool clip_cache_read(ClipCache *clip_cache, const Param *param, Word word, double *value,
                     Report *report);

#endif
