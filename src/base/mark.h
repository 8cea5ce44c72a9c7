/* A named place in a sound. It may lie after the end. */
#ifndef PHISM_BASE_MARK_H
#define PHISM_BASE_MARK_H

#include <stdint.h>

typedef struct {
    const char *name;
    int64_t frame;
    double seconds; /* the frame before it was rounded */
} Mark;

#endif
