/* Threads that share out numbered tasks. What each task does must not depend on who does it. */
#ifndef PHISM_ENGINE_CREW_H
#define PHISM_ENGINE_CREW_H

#include <stdbool.h>
#include <stddef.h>

typedef struct Crew Crew;

/* `size` counts the caller. NULL when memory runs out; with fewer threads, it is only slower. */
Crew *crew_create(size_t size);
void crew_destroy(Crew *crew);

/* Returns when tasks 0 to count - 1 are all done. They are begun in that order. */
void crew_run(Crew *crew, void (*task)(void *context, size_t number), void *context, size_t count);

#endif
