/* Makes or checks a batch's files, on all cores. */
#ifndef PHISM_JOB_BATCH_RUN_H
#define PHISM_JOB_BATCH_RUN_H

#include "base/files/read_log.h"
#include "job/batch/result.h"
#include "job/batch/take.h"
#include "job/check/stored_rows.h"
#include "plot/thumbnail.h"

/* Any worker may call these. Only `must_stop` is ever called by two at once. */
typedef struct {
    bool (*must_stop)(void);
    void (*progress)(void *context, double share); /* optional */
    /* One file's messages, which it must clear. The last two are those of a MessageStyle. */
    void (*messages)(void *context, Report *report, const char *subject, bool is_repeat);
    void *context;
} BatchListener;

/* What keeps the record of the files: a batch's indexes, or a pack. A source is one input at one
 * point of the sweeps; its number is that of its files, over the count of takes. */
typedef struct {
    const size_t *numbers; /* of the files to make, ascending; nullptr for the plan's shard */
    size_t count;          /* of those */
    bool describes;        /* it needs each take's levels and hash */
    bool draws;            /* and its thumbnail */

    /* Optional. Before anything is written, it is told what each source reads, or nullptr where
     * that is not known. It is never called by two workers at once. False when memory runs out. */
    bool (*note_reads)(void *context, size_t source, const ReadLog *log);

    /* Is given each file that is right, with its index among those to make. Several workers may
     * call this and the next at once. */
    bool (*keep)(void *context, size_t index, const BatchTake *take, Thumbnail *thumbnail,
                 Report *report);

    /* For the check of a lossy file: what the stored manifest says of it, or nullptr. */
    const StoredRow *(*find_stored)(void *context, const BatchTake *take);

    /* Optional. Under BATCH_TRY, it is given the index of each file that could be made. It is never
     * called by two workers at once. */
    void (*note_tried)(void *context, size_t index);
    void *context;
} BatchKeeper;

/* Makes the folders and the files, and adds to the result. False when it could not begin to write:
 * for an interrupt, or after a reported failure. */
bool batch_run(Session *session, const BatchPlan *plan, BatchMode mode, const BatchKeeper *keeper,
               const BatchListener *listener, BatchResult *result);

#endif
