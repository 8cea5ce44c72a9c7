#include "engine/thread_pool.h"

#include "base/os/spin_wait.h"
#include "base/os/thread.h"

#include <signal.h>
#include <stdlib.h>

enum { LOOKS = 1 << 15 };

/* A task's progress is twice its next round, and one more while a thread is at it. */
enum { CLAIMED = 1, ROUND = 2 };

typedef struct {
    ThreadPool *pool;
    pthread_t thread;
    size_t first, end; /* the tasks that it takes first */
} Worker;

typedef struct {
    size_t number;
    uint64_t progress;
} Offer;

struct ThreadPool {
    SpinWait wait;
    Task *task;
    void *context;
    uint64_t awaited;      /* the progress that the caller waits for */
    _Atomic uint64_t shut; /* that of the first round that is not open */
    _Atomic uint64_t progress[TASK_COUNT];
    atomic_bool is_over;
    size_t size;
    Worker workers[]; /* the first is the caller */
};

/* The free task that is furthest behind, and the earliest of equals in the order given. Its number
 * is TASK_COUNT if there is none. */
static Offer best_offer(const ThreadPool *pool, size_t first, size_t count, size_t step) {
    Offer best = {TASK_COUNT, pool->shut};
    for (size_t i = 0; i < count; i++) {
        size_t number = (first + i * step) % TASK_COUNT;
        uint64_t progress = pool->progress[number];
        if (!(progress & CLAIMED) && progress < best.progress)
            best = (Offer){number, progress};
    }
    return best;
}

static bool has_work(const void *context) {
    const ThreadPool *pool = context;
    return best_offer(pool, 0, TASK_COUNT, 1).number < TASK_COUNT || pool->is_over;
}

static bool is_finished(const ThreadPool *pool) {
    for (size_t number = 0; number < TASK_COUNT; number++)
        if (pool->progress[number] < pool->awaited)
            return false;
    return true;
}

static bool has_work_or_is_finished(const void *context) {
    return is_finished(context) || has_work(context);
}

/* A task mostly stays with one thread, and so its memory in one cache. A thread that has none of
 * its own to do takes its neighbour's from the far end. */
static void try_a_task(const Worker *worker) {
    ThreadPool *pool = worker->pool;
    Offer offer = best_offer(pool, worker->first, worker->end - worker->first, 1);
    if (offer.number == TASK_COUNT)
        offer = best_offer(pool, worker->first + TASK_COUNT - 1, TASK_COUNT, TASK_COUNT - 1);
    if (offer.number == TASK_COUNT ||
        !atomic_compare_exchange_strong(&pool->progress[offer.number], &offer.progress,
                                        offer.progress + CLAIMED))
        return;
    pool->task(pool->context, offer.number, offer.progress / ROUND);
    pool->progress[offer.number] = offer.progress + ROUND;
    spin_wait_notify(&pool->wait);
}

static void *serve(void *context) {
    const Worker *worker = context;
    while (!worker->pool->is_over) {
        try_a_task(worker);
        spin_wait_until(&worker->pool->wait, has_work, worker->pool);
    }
    return nullptr;
}

/* Signals are left to the threads that may be blocked on a file. */
ThreadPool *thread_pool_create(size_t size, Task *task, void *context) {
    ThreadPool *pool = calloc(1, sizeof *pool + size * sizeof(Worker));
    if (!pool)
        return nullptr;
    pool->wait = (SpinWait)SPIN_WAIT(LOOKS);
    pool->task = task;
    pool->context = context;
    sigset_t all, own;
    sigfillset(&all);
    pthread_sigmask(SIG_BLOCK, &all, &own);
    for (size_t i = 0; i < size; pool->size = ++i) {
        Worker *worker = &pool->workers[i];
        *worker =
            (Worker){pool, .first = i * TASK_COUNT / size, .end = (i + 1) * TASK_COUNT / size};
        if (i > 0 && !thread_start(&worker->thread, serve, worker))
            break;
    }
    pthread_sigmask(SIG_SETMASK, &own, nullptr);
    return pool;
}

void thread_pool_destroy(ThreadPool *pool) {
    if (!pool)
        return;
    pool->is_over = true;
    spin_wait_notify(&pool->wait);
    for (size_t i = 1; i < pool->size; i++)
        pthread_join(pool->workers[i].thread, nullptr);
    free(pool);
}

void thread_pool_open_round(ThreadPool *pool) {
    pool->shut += ROUND;
    spin_wait_notify(&pool->wait);
}

void thread_pool_finish_round(ThreadPool *pool, uint64_t round) {
    pool->awaited = (round + 1) * ROUND;
    while (!is_finished(pool)) {
        try_a_task(pool->workers);
        spin_wait_until(&pool->wait, has_work_or_is_finished, pool);
    }
}
