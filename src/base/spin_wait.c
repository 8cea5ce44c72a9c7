#include "base/spin_wait.h"

#include <sched.h>

/* It gives way now and then, in case there are more threads than cores. */
enum { LOOKS_A_YIELD = 1 << 12 };

void vigil_await(Vigil *vigil, bool (*is_ready)(const void *context), const void *context) {
    for (int look = 1; look < vigil->looks; look++) {
        if (is_ready(context))
            return;
        if (look % LOOKS_A_YIELD == 0)
            sched_yield();
    }
    pthread_mutex_lock(&vigil->lock);
    vigil->sleepers++;
    while (!is_ready(context))
        pthread_cond_wait(&vigil->change, &vigil->lock);
    vigil->sleepers--;
    pthread_mutex_unlock(&vigil->lock);
}

void vigil_announce(Vigil *vigil) {
    if (vigil->sleepers == 0)
        return;
    pthread_mutex_lock(&vigil->lock);
    pthread_cond_broadcast(&vigil->change);
    pthread_mutex_unlock(&vigil->lock);
}
