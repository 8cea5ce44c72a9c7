/* The record of a batch, as JSON or CSV. */
#ifndef PHISM_JOB_BATCH_MANIFEST_H
#define PHISM_JOB_BATCH_MANIFEST_H

#include "job/batch/take.h"

enum { MANIFEST_VERSION = 1 };

/* One file's row. It reads the file, to hash it. */
bool manifest_row(const BatchTake *take, StringBuilder *row, Report *report);

/* Rows that are empty are left out. */
void manifest_join(const BatchPlan *plan, const StringBuilder *rows, size_t count,
                   StringBuilder *manifest);

bool manifest_is_csv(const BatchPlan *plan);

#endif
