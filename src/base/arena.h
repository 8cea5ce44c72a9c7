/* Allocations that are all freed at once. */
#ifndef PHISM_BASE_ARENA_H
#define PHISM_BASE_ARENA_H

#include "base/text.h"

/* Valid when zeroed. */
typedef struct {
    struct ArenaBlock *newest;
} Arena;

/* Zeroed memory, or nullptr. */
void *arena_alloc(Arena *arena, size_t size);

/* A terminated copy, or nullptr. */
char *arena_string(Arena *arena, Text text);

/* Takes over memory from malloc. When this fails, the memory is still the caller's. */
bool arena_adopt(Arena *arena, void *memory);

/* Moves all of `other` into it. */
void arena_take(Arena *arena, Arena *other);

void arena_free(Arena *arena);

#endif
