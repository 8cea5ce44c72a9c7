/* Waiting for another thread. Sleeping and waking cost more than most waits last, so a thread
 * first keeps looking for a while. What it looks at must be atomic. */
#ifndef PHISM_BASE_OS_SPIN_WAIT_H
#define PHISM_BASE_OS_SPIN_WAIT_H

#include <pthread.h>
#include <stdatomic.h>

typedef struct {
    int looks; /* before it sleeps; each takes a nanosecond or two */
    pthread_mutex_t lock;
    pthread_cond_t change;
    atomic_int sleepers;
} SpinWait;

#define SPIN_WAIT(looks) {(looks), PTHREAD_MUTEX_INITIALIZER, PTHREAD_COND_INITIALIZER, 0}

void spin_wait_until(SpinWait *wait, bool (*is_ready)(const void *context), const void *context);

/* Call it after any change that a thread may be waiting for. */
void spin_wait_notify(SpinWait *wait);

#endif
