#include "cli/interrupt.h"

#include <signal.h>
#include <stdatomic.h>

/* The program's one mutable global: a signal handler can reach nothing else. */
static atomic_int caught;

static void note(int signal_number) {
    caught = signal_number;
}

void interrupts_defer(void) {
    static const int signals[] = {SIGINT, SIGTERM, SIGHUP};
    for (size_t i = 0; i < COUNT_OF(signals); i++) {
        struct sigaction old, action = {.sa_handler = note};
        if (sigaction(signals[i], nullptr, &old) == 0 && old.sa_handler != SIG_IGN)
            sigaction(signals[i], &action, nullptr);
    }
}

bool interrupts_pending(void) {
    return caught != 0;
}

bool interrupts_check(Report *report) {
    return !caught || report_system(report, 0, "interrupted by a signal (%s)", strsignal(caught));
}

void interrupts_deliver(void) {
    if (caught) {
        signal(caught, SIG_DFL);
        raise(caught);
    }
}
