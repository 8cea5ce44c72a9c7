#include "base/array.h"

#include <stdint.h>
#include <stdlib.h>
#include <string.h>

bool array_reserve(void *items_address, size_t *capacity, size_t total, size_t item_size) {
    if (total <= *capacity)
        return true;
    size_t grown = *capacity + *capacity / 2 + 4;
    if (grown < total)
        grown = total;
    if (grown > SIZE_MAX / item_size)
        return false;
    void *items;
    memcpy(&items, items_address, sizeof items);
    void *moved = realloc(items, grown * item_size);
    if (!moved)
        return false;
    memcpy(items_address, &moved, sizeof items);
    *capacity = grown;
    return true;
}
