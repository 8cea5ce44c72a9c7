/* Time that has passed, to decide how work is done. It must never reach a sample. */
#ifndef PHISM_BASE_STOPWATCH_H
#define PHISM_BASE_STOPWATCH_H

#include <time.h>

/* From any origin. */
static inline double stopwatch_seconds(void) {
    struct timespec now = {};
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

#endif
