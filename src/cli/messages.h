/* Errors, warnings and progress, on standard error. */
#ifndef PHISM_CLI_MESSAGES_H
#define PHISM_CLI_MESSAGES_H

#include "job/report_text.h"

/* Prints the messages, in the order of their lines, and clears them. */
void messages_print(Report *report, bool hides_warnings);

/* The same in any style. It decides on colour by itself. */
void messages_print_styled(Report *report, MessageStyle style);

/* A bar that appears after a second of work, and only on a terminal. */
typedef struct {
    bool is_wanted, is_shown;
    double started, drawn;
} Progress;

Progress progress_start(bool is_quiet);
void progress_show(Progress *progress, double share);
void progress_finish(Progress *progress);

#endif
