/* Impulse responses that are ready for convolution. Making one costs more than most sounds do, so
 * voices, passes and takes share it. */
#ifndef PHISM_MODEL_PARTS_RESPONSE_CACHE_H
#define PHISM_MODEL_PARTS_RESPONSE_CACHE_H

#include "dsp/convolver.h"
#include "model/parts/body.h"

typedef struct {
    ResponsePlan plan;
    size_t frames;
    Partitions *sides[2]; /* the second is nullptr when it is the same as the first */
    ResponsePower power;
    size_t users;
} SharedResponse;

/* Valid when zeroed. For one thread at a time. */
typedef struct ResponseCache {
    ARRAY(SharedResponse *) responses; /* the last to be asked for is last */
} ResponseCache;

/* It lasts until it is released. nullptr when memory runs out. */
SharedResponse *response_cache_get(ResponseCache *cache, ResponsePlan plan);

static inline void response_release(SharedResponse *response) {
    if (response)
        response->users--;
}

/* Leaves it empty. */
void response_cache_free(ResponseCache *cache);

#endif
