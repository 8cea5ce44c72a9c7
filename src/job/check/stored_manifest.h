/* Checks a stored manifest, which an earlier release may have written with fewer fields. */
#ifndef PHISM_JOB_BATCH_STORED_MANIFEST_H
#define PHISM_JOB_BATCH_STORED_MANIFEST_H

#include "base/string_builder.h"

/* True when the file lists the same files as `fresh`, agrees with it in all the fields that it has,
 * and differs for a reason: it lacks some, another release or build wrote it, or with `is_rounded`
 * a level is off by its last decimal. Else `reason` may say which field differs. */
bool stored_manifest_is_part_of(const char *path, Text fresh, bool is_csv, bool is_rounded,
                                StringBuilder *reason);

#endif
