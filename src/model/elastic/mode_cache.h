/* Solved modes, by proportions. Solving costs more than most sounds do, so voices, takes and
 * threads share the results. */
#ifndef PHISM_MODEL_ELASTIC_MODE_CACHE_H
#define PHISM_MODEL_ELASTIC_MODE_CACHE_H

#include "model/elastic/mode_set.h"

typedef struct ModeCache ModeCache;

/* Null when memory runs out. */
ModeCache *mode_cache_create(void);
void mode_cache_destroy(ModeCache *cache);

/* The modes of a form of any size, which last until they are released. Any thread may ask. Null
 * when memory runs out. */
const ModeSet *mode_cache_get(ModeCache *cache, const Form *form, Elasticity elasticity);
void mode_cache_release(ModeCache *cache, const ModeSet *set);

/* How many sets it has had to solve. */
size_t mode_cache_solved(ModeCache *cache);

#endif
