#include "job/batch/result.h"

#include <stdlib.h>
#include <unistd.h>

static void add(BatchResult *result, size_t order, const char *path, const char *verdict,
                Text reason) {
    Arena *arena = &result->arena;
    Finding finding = {order, result->findings.count, arena_string(arena, text_of(path)),
                       arena_string(arena, text_of(verdict)), arena_string(arena, reason)};
    result->lacks_memory |= !finding.path || !finding.verdict || !finding.reason ||
                            !ARRAY_PUSH(result->findings, finding);
}

void batch_result_add(BatchResult *result, size_t order, const char *path, const char *verdict) {
    add(result, order, path, verdict, text_of(""));
}

void batch_result_add_difference(BatchResult *result, size_t order, const char *path, Text reason) {
    bool exists = access(path, F_OK) == 0;
    add(result, order, path, exists ? "differs" : "missing", exists ? reason : text_of(""));
}

static int by_order(const void *left, const void *right) {
    const Finding *a = left, *b = right;
    return a->order != b->order ? (a->order > b->order) - (a->order < b->order)
                                : (a->sequence > b->sequence) - (a->sequence < b->sequence);
}

void batch_result_sort(BatchResult *result) {
    if (result->findings.count > 1)
        qsort(result->findings.items, result->findings.count, sizeof(Finding), by_order);
}

void batch_result_free(BatchResult *result) {
    free(result->findings.items);
    arena_free(&result->arena);
}
