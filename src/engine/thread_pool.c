#include "engine/thread_pool.h"

#include "base/spin_wait.h"
#include "base/thread.h"

#include <signal.h>
#include <stdlib.h>

enum { LOOKS = 1 << 15 };

/* A task's progress is twice its next round, and one more while a thread is at it. */
enum { CLAIMED = 1, ROUND = 2 };

typedef struct {
    Crew *crew;
    pthread_t thread;
    size_t first, end; /* the tasks that it takes first */
} Hand;

typedef struct {
    size_t number;
    uint64_t progress;
} Offer;

struct Crew {
    Vigil vigil;
    Task *task;
    void *context;
    uint64_t awaited;      /* the progress that the caller waits for */
    _Atomic uint64_t shut; /* that of the first round that is not open */
    _Atomic uint64_t progress[TASK_COUNT];
    atomic_bool is_over;
    size_t size;
    Hand hands[]; /* the first is the caller */
};

/* The free task that is furthest behind, and the earliest of equals in the order given. Its number
 * is TASK_COUNT if there is none. */
static Offer best_offer(const Crew *crew, size_t first, size_t count, size_t step) {
    Offer best = {TASK_COUNT, crew->shut};
    for (size_t i = 0; i < count; i++) {
        size_t number = (first + i * step) % TASK_COUNT;
        uint64_t progress = crew->progress[number];
        if (!(progress & CLAIMED) && progress < best.progress)
            best = (Offer){number, progress};
    }
    return best;
}

static bool has_work(const void *context) {
    const Crew *crew = context;
    return best_offer(crew, 0, TASK_COUNT, 1).number < TASK_COUNT || crew->is_over;
}

static bool is_finished(const Crew *crew) {
    for (size_t number = 0; number < TASK_COUNT; number++)
        if (crew->progress[number] < crew->awaited)
            return false;
    return true;
}

static bool has_work_or_is_finished(const void *context) {
    return is_finished(context) || has_work(context);
}

/* A task mostly stays with one thread, and so its memory in one cache. A thread that has none of
 * its own to do takes its neighbour's from the far end. */
static void try_a_task(const Hand *hand) {
    Crew *crew = hand->crew;
    Offer offer = best_offer(crew, hand->first, hand->end - hand->first, 1);
    if (offer.number == TASK_COUNT)
        offer = best_offer(crew, hand->first + TASK_COUNT - 1, TASK_COUNT, TASK_COUNT - 1);
    if (offer.number == TASK_COUNT ||
        !atomic_compare_exchange_strong(&crew->progress[offer.number], &offer.progress,
                                        offer.progress + CLAIMED))
        return;
    crew->task(crew->context, offer.number, offer.progress / ROUND);
    crew->progress[offer.number] = offer.progress + ROUND;
    vigil_announce(&crew->vigil);
}

static void *serve(void *context) {
    const Hand *hand = context;
    while (!hand->crew->is_over) {
        try_a_task(hand);
        vigil_await(&hand->crew->vigil, has_work, hand->crew);
    }
    return NULL;
}

/* Signals are left to the threads that may be blocked on a file. */
Crew *crew_create(size_t size, Task *task, void *context) {
    Crew *crew = calloc(1, sizeof *crew + size * sizeof(Hand));
    if (!crew)
        return NULL;
    crew->vigil = (Vigil)VIGIL(LOOKS);
    crew->task = task;
    crew->context = context;
    sigset_t all, own;
    sigfillset(&all);
    pthread_sigmask(SIG_BLOCK, &all, &own);
    for (size_t i = 0; i < size; crew->size = ++i) {
        Hand *hand = &crew->hands[i];
        *hand = (Hand){crew, .first = i * TASK_COUNT / size, .end = (i + 1) * TASK_COUNT / size};
        if (i > 0 && !thread_start(&hand->thread, serve, hand))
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

void crew_open_round(Crew *crew) {
    crew->shut += ROUND;
    vigil_announce(&crew->vigil);
}

void crew_finish_round(Crew *crew, uint64_t round) {
    crew->awaited = (round + 1) * ROUND;
    while (!is_finished(crew)) {
        try_a_task(crew->hands);
        vigil_await(&crew->vigil, has_work_or_is_finished, crew);
    }
}
