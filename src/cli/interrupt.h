/* SIGINT, SIGTERM and SIGHUP, held off until unfinished files are gone. */
#ifndef PHISM_CLI_INTERRUPT_H
#define PHISM_CLI_INTERRUPT_H

#include "base/report.h"

/* From here on, a signal is only noted, and breaks off a blocked read or write. */
void interrupts_defer(void);

bool interrupts_pending(void);

/* False, with a report, once one has come. */
bool interrupts_check(Report *report);

/* If one has come, dies of it, as the shell expects. */
void interrupts_deliver(void);

#endif
