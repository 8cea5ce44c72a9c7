/* A binary heap in an ARRAY, whose first item is the least. */
#ifndef PHISM_BASE_HEAP_H
#define PHISM_BASE_HEAP_H

#include "base/array.h"

/* True when the first item comes before the second. */
typedef bool HeapOrder(const void *left, const void *right);

/* False when memory runs out. */
#define HEAP_PUSH(heap, item, order)                                                               \
    (ARRAY_PUSH(heap, item) &&                                                                     \
     (heap_raise_last((heap).items, (heap).count, sizeof *(heap).items, order), true))

/* Takes the first item out. */
#define HEAP_POP(heap, order)                                                                      \
    ((heap).items[0] = (heap).items[--(heap).count], HEAP_SETTLE(heap, order))

/* Restores the order after the first item has changed. */
#define HEAP_SETTLE(heap, order)                                                                   \
    heap_lower_first((heap).items, (heap).count, sizeof *(heap).items, order)

void heap_raise_last(void *items, size_t count, size_t item_size, HeapOrder *order);
void heap_lower_first(void *items, size_t count, size_t item_size, HeapOrder *order);

#endif
