/* Threads that share out numbered tasks. What each task does must not depend on who does it. */
#ifndef PHISM_ENGINE_CREW_H
#define PHISM_ENGINE_CREW_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum { MOST_TASKS = 16 };

typedef struct Crew Crew;

/* `size` counts the caller. NULL when memory runs out; with fewer threads, it is only slower. */
Crew *crew_create(size_t size);
void crew_destroy(Crew *crew);

/* Returns when they are all done. `tasks` has a bit for each. */
void crew_run(Crew *crew, void (*task)(void *context, size_t number), void *context,
              uint32_t tasks);

#endif
