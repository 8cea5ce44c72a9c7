#include "api/caller.h"

#include "base/array.h"

#include <pthread.h>

static const int write_signals[] = {SIGPIPE, SIGXFSZ};

void caller_save(Caller *caller, locale_t locale) {
    caller->locale = uselocale(locale);
    fegetenv(&caller->arithmetic);
    fesetenv(FE_DFL_ENV);
}

void caller_restore(const Caller *caller) {
    fesetenv(&caller->arithmetic);
    uselocale(caller->locale);
}

void caller_block_write_signals(CallerSignals *signals) {
    sigset_t blocked;
    sigemptyset(&blocked);
    for (size_t i = 0; i < COUNT_OF(write_signals); i++)
        sigaddset(&blocked, write_signals[i]);
    pthread_sigmask(SIG_BLOCK, &blocked, &signals->mask);
    sigpending(&signals->pending);
}

/* One that was pending before the write is the caller's own. */
void caller_restore_signals(const CallerSignals *signals, bool write_failed) {
    for (size_t i = 0; write_failed && i < COUNT_OF(write_signals); i++) {
        sigset_t raised;
        sigemptyset(&raised);
        sigaddset(&raised, write_signals[i]);
        if (!sigismember(&signals->pending, write_signals[i]))
            sigtimedwait(&raised, nullptr, &(struct timespec){});
    }
    pthread_sigmask(SIG_SETMASK, &signals->mask, nullptr);
}
