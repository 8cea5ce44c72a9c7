/* What became of the files of a batch, or of all the batches of a pack. */
#ifndef PHISM_JOB_BATCH_RESULT_H
#define PHISM_JOB_BATCH_RESULT_H

#include "base/arena.h"
#include "job/check/excuse.h"

typedef enum {
    BATCH_WRITE,
    BATCH_CHECK, /* compares, and writes nothing */
    BATCH_TRY,   /* only reads the inputs, for their faults */
} BatchMode;

typedef enum {
    FATE_WRITTEN, /* or would be, under BATCH_TRY */
    FATE_UNCHANGED,
    FATE_DIFFERENT, /* or missing, under BATCH_CHECK */
    FATE_FAILED,
    FATE_SKIPPED, /* its input is bad; it is counted as failed */
    FATE_COUNT
} Fate;

/* A file that a check finds wrong, or that a dry run would make or delete. */
typedef struct {
    size_t order, sequence;
    const char *path, *verdict, *reason; /* the last may be empty */
} Finding;

/* Valid when zeroed. */
typedef struct {
    size_t count, fates[FATE_COUNT], pruned;
    ARRAY(Finding) findings;
    Excuses excuses;
    Arena arena;
    bool lacks_memory;
} BatchResult;

/* Both copy the texts. `order` is the file's place in the list, whichever thread came first. The
 * verdict of the second is "differs", or "missing" and then without a reason. */
void batch_result_add(BatchResult *result, size_t order, const char *path, const char *verdict);
void batch_result_add_difference(BatchResult *result, size_t order, const char *path, Text reason);

void batch_result_sort(BatchResult *result);
void batch_result_free(BatchResult *result);

#endif
