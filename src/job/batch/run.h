/* Makes or checks a batch's files on all cores, and then its manifest, page and SFZ. */
#ifndef PHISM_JOB_BATCH_RUN_H
#define PHISM_JOB_BATCH_RUN_H

#include "job/batch/plan.h"

typedef enum {
    FATE_WRITTEN,
    FATE_UNCHANGED,
    FATE_DIFFERENT, /* or missing, under --check */
    FATE_FAILED,
    FATE_SKIPPED, /* its input is bad; it is counted as failed */
    FATE_COUNT
} Fate;

typedef struct {
    size_t count; /* in this shard */
    size_t fates[FATE_COUNT];
    StringBuilder differences; /* a line for each file that --check finds wrong */
} BatchResult;

/* Any worker may call these. Only `must_stop` is ever called by two at once. */
typedef struct {
    bool (*must_stop)(void);
    void (*progress)(void *context, double share); /* optional */
    /* One file's messages, which it must clear. The last two are those of a MessageStyle. */
    void (*messages)(void *context, Report *report, const char *subject, bool is_repeat);
    void *context;
} BatchListener;

typedef struct Batch Batch;

/* The session and the plan must outlive it. nullptr after a reported failure. */
Batch *batch_create(Session *session, const BatchPlan *plan);
void batch_destroy(Batch *batch);

/* Makes the folders, and the files. False when it could not begin to write: for an interrupt, or
 * after a reported failure. */
bool batch_run(Batch *batch, const BatchListener *listener);

/* After a run that was not stopped: saves or checks the manifest, the page and the SFZ, and tells
 * the session whether anything differs. The result is the batch's own. */
BatchResult *batch_conclude(Batch *batch);

#endif
