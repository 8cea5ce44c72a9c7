#include "base/heap.h"

static void swap(unsigned char *restrict a, unsigned char *restrict b, size_t size) {
    for (size_t i = 0; i < size; i++) {
        unsigned char byte = a[i];
        a[i] = b[i];
        b[i] = byte;
    }
}

void heap_raise_last(void *items, size_t count, size_t item_size, HeapOrder *order) {
    unsigned char *bytes = items;
    for (size_t i = count - 1; i > 0; i = (i - 1) / 2) {
        unsigned char *child = bytes + i * item_size, *parent = bytes + (i - 1) / 2 * item_size;
        if (!order(child, parent))
            return;
        swap(child, parent, item_size);
    }
}

void heap_lower_first(void *items, size_t count, size_t item_size, HeapOrder *order) {
    unsigned char *bytes = items;
    for (size_t i = 0, child; (child = 2 * i + 1) < count; i = child) {
        child +=
            child + 1 < count && order(bytes + (child + 1) * item_size, bytes + child * item_size);
        if (!order(bytes + child * item_size, bytes + i * item_size))
            return;
        swap(bytes + child * item_size, bytes + i * item_size, item_size);
    }
}
