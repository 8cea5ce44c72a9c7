/* Checks a stored manifest, which an earlier release may have written with fewer fields. */
#ifndef PHISM_JOB_BATCH_STORED_MANIFEST_H
#define PHISM_JOB_BATCH_STORED_MANIFEST_H

#include "base/report.h"

/* True when the file lacks some of the fields of `fresh`, and agrees with it in all that it has. */
bool stored_manifest_is_part_of(const char *path, Text fresh, bool is_csv, Report *report);

#endif
