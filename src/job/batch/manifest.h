/* The record of a batch, as JSON or CSV. */
#ifndef PHISM_JOB_BATCH_MANIFEST_H
#define PHISM_JOB_BATCH_MANIFEST_H

#include "job/batch/take.h"

enum { MANIFEST_VERSION = 1 };

typedef struct {
    bool is_csv;
    bool is_lossy; /* so that a CSV has one more column */
} ManifestLayout;

ManifestLayout manifest_layout(const char *path, Format format);

/* The names of a CSV's columns, with commas between. */
const char *manifest_columns(ManifestLayout layout);

/* One file's row, into an empty builder. */
bool manifest_row(const BatchTake *take, bool is_csv, StringBuilder *row, Report *report);

/* Rows that are empty are left out. */
void manifest_join(ManifestLayout layout, const StringBuilder *rows, size_t count,
                   StringBuilder *manifest);

#endif
