#include "base/os/spin_wait.h"

#include <sched.h>

/* It gives way now and then, in case there are more threads than cores. */
enum { LOOKS_A_YIELD = 1 << 12 };

void spin_wait_until(SpinWait *wait, bool (*is_ready)(const void *context), const void *context) {
    for (int look = 1; look < wait->looks; look++) {
        if (is_ready(context))
            return;
        if (look % LOOKS_A_YIELD == 0)
            sched_yield();
    }
    pthread_mutex_lock(&wait->lock);
    wait->sleepers++;
    while (!is_ready(context))
        pthread_cond_wait(&wait->change, &wait->lock);
    wait->sleepers--;
    pthread_mutex_unlock(&wait->lock);
}

void spin_wait_notify(SpinWait *wait) {
    if (wait->sleepers == 0)
        return;
    pthread_mutex_lock(&wait->lock);
    pthread_cond_broadcast(&wait->change);
    pthread_mutex_unlock(&wait->lock);
}
