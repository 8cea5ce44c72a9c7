/* The sound files that presets and scores name. Each is read once. */
#ifndef PHISM_PRESET_CLIP_CACHE_H
#define PHISM_PRESET_CLIP_CACHE_H

#include "base/arena.h"
#include "model/model.h"

/* The name by which a score finds a stream that has been put among the clips. */
#define STREAM_NAME "<input>"

/* Valid when zeroed. */
typedef struct {
    Arena arena;
    Clips clips;
    float *sinc; /* the table of those that are played, or nullptr */
} ClipCache;

void clip_cache_free(ClipCache *clip_cache);

/* Reads the value of a PARAM_SOUND: one of its choices, or a path from the folder of the file that
 * names it. A file that is missing, empty, too long or not finite is an error, and so is a silent
 * one unless it is PARAM_PLAYED. */
bool clip_cache_read(ClipCache *clip_cache, const Param *param, Word word, double *value,
                     Report *report);

#endif
