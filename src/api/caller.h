/* The state of the caller's thread that must not reach a result, and that a call gives back as it
 * found it. */
#ifndef PHISM_API_CALLER_H
#define PHISM_API_CALLER_H

#include <fenv.h>
#include <locale.h>
#include <signal.h>

typedef struct {
    locale_t locale;
    fenv_t arithmetic;
} Caller;

/* Gives this thread `locale`, and the default rounding, traps and denormals. Threads that it
 * starts inherit them. */
void caller_save(Caller *caller, locale_t locale);
void caller_restore(const Caller *caller);

typedef struct {
    sigset_t mask, pending;
} CallerSignals;

/* A write to a closed pipe, or past the limit of a file's size, raises a signal that would end the
 * program. Between these two it only fails. */
void caller_block_write_signals(CallerSignals *signals);
void caller_restore_signals(const CallerSignals *signals, bool write_failed);

#endif
