/* Threads that share out numbered tasks, each to be done once in every round. A task takes its
 * rounds in order, but does not wait for the other tasks. What it does must not depend on who does
 * it. */
#ifndef PHISM_ENGINE_THREAD_POOL_H
#define PHISM_ENGINE_THREAD_POOL_H

#include <stddef.h>
#include <stdint.h>

enum { TASK_COUNT = 16 };

typedef void Task(void *context, size_t number, uint64_t round);

typedef struct ThreadPool ThreadPool;

/* `size` counts the caller. nullptr when memory runs out; with fewer threads, it is only slower. */
ThreadPool *thread_pool_create(size_t size, Task *task, void *context);

/* Waits for the tasks that have begun, and drops the rest. */
void thread_pool_destroy(ThreadPool *pool);

/* Lets the next round begin. The first is round 0. */
void thread_pool_open_round(ThreadPool *pool);

/* Joins in, until every task has done that round. */
void thread_pool_finish_round(ThreadPool *pool, uint64_t round);

#endif
