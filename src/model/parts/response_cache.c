#include "model/parts/response_cache.h"

#include <stdlib.h>

enum { MOST_UNUSED = 4 };

static void destroy(SharedResponse *response) {
    if (!response)
        return;
    free(response->sides[0]);
    free(response->sides[1]);
    free(response);
}

static SharedResponse *create(const ResponsePlan *plan) {
    SharedResponse *shared = calloc(1, sizeof *shared);
    Response response = {};
    bool ok = shared && response_make(&response, plan) && response_power(&response, &shared->power);
    size_t block = convolver_block(response.frames, plan->most_ahead);
    for (size_t c = 0; ok && c < 2 && response.sides[c]; c++)
        ok = (shared->sides[c] = partitions_create(response.sides[c], response.frames, block));
    if (ok) {
        shared->plan = *plan;
        shared->frames = response.frames;
    }
    response_free(&response);
    if (ok)
        return shared;
    destroy(shared);
    return nullptr;
}

static void forget_oldest(ResponseCache *cache) {
    size_t unused = 0, kept = 0;
    for (size_t i = 0; i < cache->responses.count; i++)
        unused += cache->responses.items[i]->users == 0;
    for (size_t i = 0; i < cache->responses.count; i++) {
        SharedResponse *response = cache->responses.items[i];
        if (response->users == 0 && unused-- > MOST_UNUSED)
            destroy(response);
        else
            cache->responses.items[kept++] = response;
    }
    cache->responses.count = kept;
}

static SharedResponse *withdraw(ResponseCache *cache, const ResponsePlan *plan) {
    SharedResponse **all = cache->responses.items;
    for (size_t i = cache->responses.count; i-- > 0;) {
        SharedResponse *response = all[i];
        if (!response_plans_agree(&response->plan, plan))
            continue;
        memmove(all + i, all + i + 1, (--cache->responses.count - i) * sizeof *all);
        return response;
    }
    return nullptr;
}

SharedResponse *response_cache_get(ResponseCache *cache, ResponsePlan plan) {
    SharedResponse *response = withdraw(cache, &plan);
    if (!response) {
        forget_oldest(cache);
        response = create(&plan);
    }
    if (!response || !ARRAY_PUSH(cache->responses, response)) {
        destroy(response); /* a new one, since an old one has left room for itself */
        return nullptr;
    }
    response->users++;
    return response;
}

void response_cache_free(ResponseCache *cache) {
    for (size_t i = 0; i < cache->responses.count; i++)
        destroy(cache->responses.items[i]);
    free(cache->responses.items);
    *cache = (ResponseCache){};
}
