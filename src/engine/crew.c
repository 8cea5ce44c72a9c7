#include "engine/crew.h"

#include <pthread.h>
#include <sched.h>
#include <signal.h>
#include <stdatomic.h>
#include <stdlib.h>

/* Sleeping and waking cost more than most waits last, so a thread first looks this many times. It
 * gives way now and then, in case there are more threads than cores. */
enum { LOOKS = 1 << 19, LOOKS_A_YIELD = 1 << 14 };

struct Crew {
    pthread_mutex_t lock;
    pthread_cond_t change;
    void (*task)(void *context, size_t number);
    void *context;
    atomic_long unclaimed, unfinished; /* tasks */
    long count;
    atomic_bool is_over;
    atomic_int sleepers;
    size_t size;
    pthread_t threads[];
};

static bool has_work(Crew *crew) {
    return crew->unclaimed > 0 || crew->is_over;
}

static bool is_finished(Crew *crew) {
    return crew->unfinished == 0;
}

static void await(Crew *crew, bool (*is_ready)(Crew *crew)) {
    for (int look = 1; look < LOOKS; look++) {
        if (is_ready(crew))
            return;
        if (look % LOOKS_A_YIELD == 0)
            sched_yield();
    }
    pthread_mutex_lock(&crew->lock);
    crew->sleepers++;
    while (!is_ready(crew))
        pthread_cond_wait(&crew->change, &crew->lock);
    crew->sleepers--;
    pthread_mutex_unlock(&crew->lock);
}

static void announce(Crew *crew) {
    if (crew->sleepers == 0)
        return;
    pthread_mutex_lock(&crew->lock);
    pthread_cond_broadcast(&crew->change);
    pthread_mutex_unlock(&crew->lock);
}

/* A claim that succeeds holds the round open, so its task and count are the current ones. */
static void take_tasks(Crew *crew) {
    for (long left; (left = atomic_fetch_sub(&crew->unclaimed, 1)) > 0;) {
        crew->task(crew->context, (size_t)(crew->count - left));
        if (--crew->unfinished == 0)
            announce(crew);
    }
}

static void *serve(void *context) {
    Crew *crew = context;
    for (await(crew, has_work); !crew->is_over; await(crew, has_work))
        take_tasks(crew);
    return NULL;
}

/* Signals are left to the threads that may be blocked on a file. */
Crew *crew_create(size_t size) {
    Crew *crew = calloc(1, sizeof *crew + size * sizeof(pthread_t));
    if (!crew)
        return NULL;
    crew->lock = (pthread_mutex_t)PTHREAD_MUTEX_INITIALIZER;
    crew->change = (pthread_cond_t)PTHREAD_COND_INITIALIZER;
    sigset_t all, own;
    sigfillset(&all);
    pthread_sigmask(SIG_BLOCK, &all, &own);
    while (crew->size + 1 < size &&
           pthread_create(&crew->threads[crew->size], NULL, serve, crew) == 0)
        crew->size++;
    pthread_sigmask(SIG_SETMASK, &own, NULL);
    return crew;
}

void crew_destroy(Crew *crew) {
    if (!crew)
        return;
    crew->is_over = true;
    announce(crew);
    for (size_t i = 0; i < crew->size; i++)
        pthread_join(crew->threads[i], NULL);
    free(crew);
}

void crew_run(Crew *crew, void (*task)(void *context, size_t number), void *context, size_t count) {
    crew->task = task;
    crew->context = context;
    crew->unfinished = crew->count = (long)count;
    crew->unclaimed = (long)count;
    announce(crew);
    take_tasks(crew);
    await(crew, is_finished);
}
