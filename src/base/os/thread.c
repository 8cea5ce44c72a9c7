#include "base/os/thread.h"

#include <locale.h>
#include <sched.h>
#include <stdlib.h>

typedef struct {
    void *(*serve)(void *);
    void *context;
    locale_t locale;
} Start;

static void *begin(void *context) {
    Start start = *(Start *)context;
    free(context);
    uselocale(start.locale);
    return start.serve(start.context);
}

/* Linux may queue a new thread behind its maker for milliseconds while another core idles. */
static bool start_elsewhere(pthread_t *thread, Start *start) {
    cpu_set_t all;
    pthread_attr_t attributes;
    int own = sched_getcpu();
    if (own < 0 || sched_getaffinity(0, sizeof all, &all) != 0 || CPU_COUNT(&all) < 2 ||
        pthread_attr_init(&attributes) != 0)
        return false;
    cpu_set_t others = all;
    CPU_CLR((size_t)own, &others);
    bool has_started = pthread_attr_setaffinity_np(&attributes, sizeof others, &others) == 0 &&
                       pthread_create(thread, &attributes, begin, start) == 0;
    pthread_attr_destroy(&attributes);
    if (has_started)
        pthread_setaffinity_np(*thread, sizeof all, &all);
    return has_started;
}

bool thread_start(pthread_t *thread, void *(*serve)(void *), void *context) {
    Start *start = malloc(sizeof *start);
    if (!start)
        return false;
    *start = (Start){serve, context, uselocale((locale_t)0)};
    if (start_elsewhere(thread, start) || pthread_create(thread, NULL, begin, start) == 0)
        return true;
    free(start);
    return false;
}
