#include "base/arena.h"

#include <stdlib.h>

struct ArenaBlock {
    struct ArenaBlock *older;
    void *adopted;
    max_align_t bytes[];
};

void *arena_alloc(Arena *arena, size_t size) {
    struct ArenaBlock *block = calloc(1, sizeof *block + size);
    if (!block)
        return nullptr;
    block->older = arena->newest;
    arena->newest = block;
    return block->bytes;
}

char *arena_string(Arena *arena, Text text) {
    char *copy = arena_alloc(arena, text.length + 1);
    if (copy && text.length > 0)
        memcpy(copy, text.start, text.length);
    return copy;
}

bool arena_adopt(Arena *arena, void *memory) {
    if (!arena_alloc(arena, 0))
        return false;
    arena->newest->adopted = memory;
    return true;
}

void arena_take(Arena *arena, Arena *other) {
    while (other->newest) {
        struct ArenaBlock *block = other->newest;
        other->newest = block->older;
        block->older = arena->newest;
        arena->newest = block;
    }
}

void arena_free(Arena *arena) {
    while (arena->newest) {
        struct ArenaBlock *block = arena->newest;
        arena->newest = block->older;
        free(block->adopted);
        free(block);
    }
}
