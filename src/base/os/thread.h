/* Starting threads, and how many can run at once. */
#ifndef PHISM_BASE_OS_THREAD_H
#define PHISM_BASE_OS_THREAD_H

#include <pthread.h>

/* It begins on another core than the caller's where the system allows, and may then move to any. It
 * has the caller's locale, which must outlive it. */
bool thread_start(pthread_t *thread, void *(*serve)(void *), void *context);

/* How many cores this process may run on; at least 1. */
size_t usable_cores(void);

#endif
