/* The record of a batch, as JSON or CSV. */
#ifndef PHISM_JOB_MANIFEST_H
#define PHISM_JOB_MANIFEST_H

#include "job/batch_plan.h"
#include "job/export.h"

enum { MANIFEST_VERSION = 1 };

typedef struct {
    const Session *session;
    const BatchPlan *plan;
    bool is_csv;
} ManifestForm;

typedef struct {
    const BatchItem *item;
    const char *name, *path;
    bool is_preset;
    const Timeline *timeline;
    const Exported *exported;
} ManifestEntry;

/* One file's row. It reads the file, to hash it. */
bool manifest_row(const ManifestForm *form, const ManifestEntry *entry, StringBuilder *row,
                  Report *report);

/* Rows that are empty are left out. An identical file is left untouched. */
bool manifest_save(const ManifestForm *form, const StringBuilder *rows, size_t count,
                   const char *path, OutputMode mode, bool *is_same, Report *report);

#endif
