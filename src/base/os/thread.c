#include "base/os/extensions.h"

#include "base/os/thread.h"

#include <locale.h>
#include <sched.h>
#include <stdlib.h>
#include <unistd.h>

/* What glibc usually gives a thread. musl would give 128 KiB, and macOS 512. */
enum { STACK_BYTES = 8 << 20 };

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

static bool attributes_init(pthread_attr_t *attributes) {
    if (pthread_attr_init(attributes) != 0)
        return false;
    (void)pthread_attr_setstacksize(attributes, STACK_BYTES); /* else the default stays */
    return true;
}

/* Linux may queue a new thread behind its maker for milliseconds while another core idles. Only
 * glibc can say where a thread begins. */
static bool start_on_another_core(pthread_t *thread, Start *start) {
#if defined(HAS_LINUX_CALLS) && defined(__GLIBC__)
    cpu_set_t all;
    pthread_attr_t attributes;
    int own = sched_getcpu();
    if (own < 0 || sched_getaffinity(0, sizeof all, &all) != 0 || CPU_COUNT(&all) < 2 ||
        !attributes_init(&attributes))
        return false;
    cpu_set_t others = all;
    CPU_CLR((size_t)own, &others);
    bool has_started = pthread_attr_setaffinity_np(&attributes, sizeof others, &others) == 0 &&
                       pthread_create(thread, &attributes, begin, start) == 0;
    pthread_attr_destroy(&attributes);
    if (has_started)
        pthread_setaffinity_np(*thread, sizeof all, &all);
    return has_started;
#else
    (void)thread;
    (void)start;
    return false;
#endif
}

static bool start_anywhere(pthread_t *thread, Start *start) {
    pthread_attr_t attributes;
    if (!attributes_init(&attributes))
        return false;
    bool has_started = pthread_create(thread, &attributes, begin, start) == 0;
    pthread_attr_destroy(&attributes);
    return has_started;
}

bool thread_start(pthread_t *thread, void *(*serve)(void *), void *context) {
    Start *start = malloc(sizeof *start);
    if (!start)
        return false;
    *start = (Start){serve, context, uselocale((locale_t)0)};
    if (start_on_another_core(thread, start) || start_anywhere(thread, start))
        return true;
    free(start);
    return false;
}

size_t usable_cores(void) {
    long count = 1;
#if defined(HAS_LINUX_CALLS)
    cpu_set_t cores;
    if (sched_getaffinity(0, sizeof cores, &cores) == 0)
        count = CPU_COUNT(&cores);
#elif defined(_SC_NPROCESSORS_ONLN)
    count = sysconf(_SC_NPROCESSORS_ONLN);
#endif
    return count > 1 ? (size_t)count : 1;
}
