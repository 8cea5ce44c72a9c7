/* Errors, warnings and progress, on standard error. */
#ifndef PHISM_CLI_MESSAGES_H
#define PHISM_CLI_MESSAGES_H

#include "base/report.h"

/* Prints the messages, in the order of their lines, and clears them. */
void messages_print(Report *report, bool hides_warnings);

/* The same for one file of many. A message without a place is given `subject`, unless that is
 * nullptr; when `is_repeat`, those with a place have been seen before, and are left out. */
void messages_print_about(Report *report, bool hides_warnings, const char *subject, bool is_repeat);

/* A bar that appears after a second of work, and only on a terminal. */
typedef struct {
    bool is_wanted, is_shown;
    double started, drawn;
} Progress;

Progress progress_start(bool is_quiet);
void progress_show(Progress *progress, double share);
void progress_finish(Progress *progress);

#endif
