/* Checks a stored manifest, which an earlier release may have written with fewer fields. */
#ifndef PHISM_JOB_BATCH_STORED_MANIFEST_H
#define PHISM_JOB_BATCH_STORED_MANIFEST_H

#include "base/report.h"

/* True when the file agrees with `fresh` in all the fields that it has, and differs for a reason:
 * it lacks some, or with `is_rounded` a level is off by its last decimal. */
bool stored_manifest_is_part_of(const char *path, Text fresh, bool is_csv, bool is_rounded,
                                Report *report);

#endif
