/* Says in a few words how a stored file differs from the one that would be written. */
#ifndef PHISM_JOB_BATCH_EXPLAIN_H
#define PHISM_JOB_BATCH_EXPLAIN_H

#include "job/export/export.h"

/* After an export that compared. It renders the sound again. False after a reported failure. */
bool explain_sound(const Export *export, const Exported *exported, StringBuilder *reason,
                   Report *report);

/* For a text that is right for its first `shared_size` bytes. */
void explain_text(const char *path, uint64_t shared_size, StringBuilder *reason);

#endif
