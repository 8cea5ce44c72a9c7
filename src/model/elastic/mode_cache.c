#include "model/elastic/mode_cache.h"

#include <math.h>
#include <pthread.h>
#include <stdlib.h>

/* Each takes 160 KB. */
constexpr size_t MOST_UNUSED = 128;

typedef struct Entry {
    ModeSet set;
    struct Entry *next;
    Form form;
    Elasticity elasticity;
    size_t users;
    enum { UNSOLVED, SOLVING, SOLVED } progress;
} Entry;

struct ModeCache {
    pthread_mutex_t lock;
    pthread_cond_t has_solved;
    Entry *entries; /* the last to be asked for is first */
    size_t solved;
};

ModeCache *mode_cache_create(void) {
    ModeCache *cache = calloc(1, sizeof *cache);
    if (cache && pthread_mutex_init(&cache->lock, nullptr) == 0) {
        if (pthread_cond_init(&cache->has_solved, nullptr) == 0)
            return cache;
        pthread_mutex_destroy(&cache->lock);
    }
    free(cache);
    return nullptr;
}

static void forget_unused(ModeCache *cache, size_t kept) {
    size_t unused = 0;
    for (Entry **link = &cache->entries; *link;) {
        Entry *entry = *link;
        if (entry->users == 0 && ++unused > kept) {
            *link = entry->next;
            free(entry);
        } else {
            link = &entry->next;
        }
    }
}

void mode_cache_destroy(ModeCache *cache) {
    if (!cache)
        return;
    forget_unused(cache, 0);
    pthread_cond_destroy(&cache->has_solved);
    pthread_mutex_destroy(&cache->lock);
    free(cache);
}

static bool solve(Entry *entry) {
    ModeSet *set = &entry->set;
    Shape shape = entry->form.shape;
    *set = (ModeSet){.horizon = INFINITY};
    bool ok = true;
    if (shape == SHAPE_MEMBRANE)
        solve_membrane(set);
    else if (shape == SHAPE_BAR || shape == SHAPE_BOX)
        ok = solve_cuboid(set, &entry->form, entry->elasticity);
    else
        ok = solve_turned(set, &entry->form, entry->elasticity);
    mode_set_close(set);
    return ok;
}

/* Finds or adds the entry, and puts it first. */
static Entry *take_entry(ModeCache *cache, const Form *form, Elasticity elasticity) {
    Entry **link = &cache->entries;
    while (*link && !(forms_agree(&(*link)->form, form) &&
                      (*link)->elasticity.poisson == elasticity.poisson &&
                      (*link)->elasticity.across == elasticity.across))
        link = &(*link)->next;
    Entry *entry = *link;
    if (entry) {
        *link = entry->next;
    } else {
        forget_unused(cache, MOST_UNUSED);
        entry = calloc(1, sizeof *entry);
        if (!entry)
            return nullptr;
        entry->form = *form;
        entry->elasticity = elasticity;
    }
    entry->next = cache->entries;
    cache->entries = entry;
    entry->users++;
    return entry;
}

const ModeSet *mode_cache_get(ModeCache *cache, const Form *form, Elasticity elasticity) {
    Form proportions = *form;
    form_normalize(&proportions);
    if (form->shape == SHAPE_MEMBRANE) {
        proportions = (Form){SHAPE_MEMBRANE};
        elasticity = (Elasticity){};
    }
    pthread_mutex_lock(&cache->lock);
    Entry *entry = take_entry(cache, &proportions, elasticity);
    while (entry && entry->progress == SOLVING)
        pthread_cond_wait(&cache->has_solved, &cache->lock);
    if (entry && entry->progress == UNSOLVED) {
        entry->progress = SOLVING;
        pthread_mutex_unlock(&cache->lock);
        bool ok = solve(entry);
        pthread_mutex_lock(&cache->lock);
        entry->progress = ok ? SOLVED : UNSOLVED;
        cache->solved += ok;
        pthread_cond_broadcast(&cache->has_solved);
        if (!ok) {
            entry->users--;
            entry = nullptr;
        }
    }
    pthread_mutex_unlock(&cache->lock);
    return entry ? &entry->set : nullptr;
}

void mode_cache_release(ModeCache *cache, const ModeSet *set) {
    pthread_mutex_lock(&cache->lock);
    for (Entry *entry = cache->entries; entry; entry = entry->next)
        entry->users -= &entry->set == set;
    pthread_mutex_unlock(&cache->lock);
}

size_t mode_cache_solved(ModeCache *cache) {
    pthread_mutex_lock(&cache->lock);
    size_t solved = cache->solved;
    pthread_mutex_unlock(&cache->lock);
    return solved;
}
