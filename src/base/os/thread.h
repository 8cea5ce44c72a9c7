/* Starting a thread that is wanted at once. */
#ifndef PHISM_BASE_OS_THREAD_H
#define PHISM_BASE_OS_THREAD_H

#include <pthread.h>
#include <stdbool.h>

/* It begins on another core than the caller's if there is one, and may then move to any. It
 * has the caller's locale, which must outlive it. */
bool thread_start(pthread_t *thread, void *(*serve)(void *), void *context);

#endif
