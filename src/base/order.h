/* Comparisons for qsort and bsearch. Unlike those of text.h, they mind the case of letters. */
#ifndef PHISM_BASE_ORDER_H
#define PHISM_BASE_ORDER_H

#include "base/array.h"
#include "base/text.h"

/* Of two uint64_t, or of structs that start with one. */
static inline int by_uint64(const void *left, const void *right) {
    uint64_t a = *(const uint64_t *)left, b = *(const uint64_t *)right;
    return (a > b) - (a < b);
}

/* Of two Texts. */
static inline int by_bytes(const void *left, const void *right) {
    const Text *a = left, *b = right;
    size_t shared = smaller(a->length, b->length);
    int order = shared > 0 ? memcmp(a->start, b->start, shared) : 0;
    return order != 0 ? order : (a->length > b->length) - (a->length < b->length);
}

static inline bool is_same_text(Text a, Text b) {
    return a.length == b.length && by_bytes(&a, &b) == 0;
}

#endif
