/* Growing arrays. */
#ifndef PHISM_BASE_ARRAY_H
#define PHISM_BASE_ARRAY_H

#include <stddef.h>

#define COUNT_OF(array) (sizeof(array) / sizeof((array)[0]))

/* An array that is valid when zeroed. The owner frees `items`. */
#define ARRAY(Type)                                                                                \
    struct {                                                                                       \
        Type *items;                                                                               \
        size_t count, capacity;                                                                    \
    }

/* Both are false when memory runs out, and then leave the array as it was. */
#define ARRAY_RESERVE(array, total)                                                                \
    array_reserve(&(array).items, &(array).capacity, (total), sizeof *(array).items)
#define ARRAY_PUSH(array, item)                                                                    \
    (ARRAY_RESERVE(array, (array).count + 1) ? ((array).items[(array).count++] = (item), true)     \
                                             : false)

bool array_reserve(void *items_address, size_t *capacity, size_t total, size_t item_size);

static inline size_t smaller(size_t a, size_t b) {
    return a < b ? a : b;
}

#endif
