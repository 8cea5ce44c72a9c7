#include "base/thread.h"

#include <sched.h>

/* Linux may queue a new thread behind its maker for milliseconds while another core idles. */
static bool start_elsewhere(pthread_t *thread, void *(*serve)(void *), void *context) {
    cpu_set_t all;
    pthread_attr_t attributes;
    int own = sched_getcpu();
    if (own < 0 || sched_getaffinity(0, sizeof all, &all) != 0 || CPU_COUNT(&all) < 2 ||
        pthread_attr_init(&attributes) != 0)
        return false;
    cpu_set_t others = all;
    CPU_CLR((size_t)own, &others);
    bool has_started = pthread_attr_setaffinity_np(&attributes, sizeof others, &others) == 0 &&
                       pthread_create(thread, &attributes, serve, context) == 0;
    pthread_attr_destroy(&attributes);
    if (has_started)
        pthread_setaffinity_np(*thread, sizeof all, &all);
    return has_started;
}

bool thread_start(pthread_t *thread, void *(*serve)(void *), void *context) {
    return start_elsewhere(thread, serve, context) ||
           pthread_create(thread, NULL, serve, context) == 0;
}
