/* Searching bytes. */
#ifndef PHISM_BASE_OS_MEMORY_H
#define PHISM_BASE_OS_MEMORY_H

#include <stddef.h>

/* As memmem: the first place where `part` lies within `bytes`, or nullptr. */
const void *memory_find(const void *bytes, size_t count, const void *part, size_t part_count);

#endif
