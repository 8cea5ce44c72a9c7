/* The files that describe a whole batch: its manifest, page, credits and SFZ. */
#ifndef PHISM_JOB_BATCH_INDEXES_H
#define PHISM_JOB_BATCH_INDEXES_H

#include "job/batch/run.h"

typedef enum { INDEX_PLAIN, INDEX_MANIFEST, INDEX_PAGE } IndexKind;

/* Saves or checks one such file, and frees its text. A check passes what another release or machine
 * would have written. */
void index_save(const char *path, IndexKind kind, StringBuilder *text, BatchMode mode,
                BatchResult *result, Report *report);

typedef struct Indexes Indexes;

/* The session and the plan must outlive it. nullptr after a reported failure. */
Indexes *indexes_create(Session *session, const BatchPlan *plan, BatchMode mode);
void indexes_destroy(Indexes *indexes);

const BatchKeeper *indexes_keeper(const Indexes *indexes);

/* After a run that was not stopped. A file that failed keeps its older row, if that is still true.
 */
void indexes_save(Indexes *indexes, BatchResult *result);

#endif
