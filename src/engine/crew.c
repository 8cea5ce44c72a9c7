#include "engine/crew.h"

#include "base/vigil.h"

#include <signal.h>
#include <stdlib.h>

enum { LOOKS = 1 << 18 };

typedef struct {
    Crew *crew;
    pthread_t thread;
    uint32_t own; /* the tasks that it takes first */
} Hand;

struct Crew {
    Vigil vigil;
    void (*task)(void *context, size_t number);
    void *context;
    _Atomic uint32_t unclaimed, unfinished; /* tasks */
    atomic_bool is_over;
    size_t size;
    Hand hands[]; /* the first is the caller */
};

static bool has_work(const void *context) {
    const Crew *crew = context;
    return crew->unclaimed != 0 || crew->is_over;
}

static bool is_finished(const void *context) {
    const Crew *crew = context;
    return crew->unfinished == 0;
}

/* A task mostly stays with one thread, and so its memory in one cache. A thread that has done its
 * own takes the others' from the far end. A claim that succeeds holds the round open. */
static void take_tasks(const Hand *hand) {
    Crew *crew = hand->crew;
    for (uint32_t left; (left = crew->unclaimed) != 0;) {
        int number = left & hand->own ? __builtin_ctz(left & hand->own) : 31 - __builtin_clz(left);
        uint32_t task = 1U << number;
        if (!(atomic_fetch_and(&crew->unclaimed, ~task) & task))
            continue;
        crew->task(crew->context, (size_t)number);
        if (atomic_fetch_and(&crew->unfinished, ~task) == task)
            vigil_announce(&crew->vigil);
    }
}

static void *serve(void *context) {
    const Hand *hand = context;
    while (!hand->crew->is_over) {
        take_tasks(hand);
        vigil_await(&hand->crew->vigil, has_work, hand->crew);
    }
    return NULL;
}

/* Signals are left to the threads that may be blocked on a file. */
Crew *crew_create(size_t size) {
    Crew *crew = calloc(1, sizeof *crew + size * sizeof(Hand));
    if (!crew)
        return NULL;
    crew->vigil = (Vigil)VIGIL(LOOKS);
    sigset_t all, own;
    sigfillset(&all);
    pthread_sigmask(SIG_BLOCK, &all, &own);
    for (size_t i = 0; i < size; crew->size = ++i) {
        Hand *hand = &crew->hands[i];
        hand->crew = crew;
        hand->own = (1U << (i + 1) * MOST_TASKS / size) - (1U << i * MOST_TASKS / size);
        if (i > 0 && pthread_create(&hand->thread, NULL, serve, hand) != 0)
            break;
    }
    pthread_sigmask(SIG_SETMASK, &own, NULL);
    return crew;
}

void crew_destroy(Crew *crew) {
    if (!crew)
        return;
    crew->is_over = true;
    vigil_announce(&crew->vigil);
    for (size_t i = 1; i < crew->size; i++)
        pthread_join(crew->hands[i].thread, NULL);
    free(crew);
}

void crew_run(Crew *crew, void (*task)(void *context, size_t number), void *context,
              uint32_t tasks) {
    crew->task = task;
    crew->context = context;
    crew->unfinished = tasks;
    crew->unclaimed = tasks;
    vigil_announce(&crew->vigil);
    take_tasks(crew->hands);
    vigil_await(&crew->vigil, is_finished, crew);
}
