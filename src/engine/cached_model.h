/* A model behind a cache. While it is asked what the log of an earlier render was asked, it answers
 * from that log. At the first difference, the real model is taken through the calls so far, and
 * goes on from there. So it always gives what the real model would. */
#ifndef PHISM_ENGINE_CACHED_MODEL_H
#define PHISM_ENGINE_CACHED_MODEL_H

#include "model/parts/model_cache.h"

/* It has `destroy`, `tune`, `play`, `render` and `reach`, and nothing else. */
extern const Model cached_model;

/* A state for it. If `fills`, a log is written where the cache has none, or one that differs.
 * nullptr when memory runs out. */
void *cached_model_create(ModelCache *cache, bool fills, const Setup *setup);

#endif
