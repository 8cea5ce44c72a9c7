/* What `batch` and `build` show: progress, each file's messages, and the result. */
#ifndef PHISM_CLI_BATCH_DISPLAY_H
#define PHISM_CLI_BATCH_DISPLAY_H

#include "cli/messages.h"
#include "job/batch/run.h"

typedef struct {
    Progress progress;
    bool is_quiet;
    const char *folder; /* goes before each relative path; empty, or with its last slash */
} BatchDisplay;

BatchDisplay batch_display_start(const Session *session, const char *folder);
BatchListener batch_display_listener(BatchDisplay *display);

/* Lists the findings on standard output, and their reasons and a summary on standard error. Gives
 * the session its exit status. */
void batch_display_result(BatchDisplay *display, Session *session, BatchMode mode,
                          BatchResult *result);

#endif
