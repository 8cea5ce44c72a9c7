/* A batch's outputs among the user's files: which files are its own from an earlier run, and
 * whether it may write all that it plans to. */
#ifndef PHISM_JOB_BATCH_OUTPUTS_H
#define PHISM_JOB_BATCH_OUTPUTS_H

#include "job/batch/plan.h"

/* Both judge by the file's first bytes. An empty file passes for a manifest. */
bool looks_like_manifest(const char *path);
bool looks_like_labels(const char *path, LabelFormat format);

/* Whether it starts as a page, an SFZ, a manifest or credits of phism's do. */
bool looks_like_index(const char *path);

/* Takes out of the inputs each of `listed_labels` that the batch writes for another input. */
bool batch_drop_own_labels(BatchPlan *plan, Report *report);

/* Refuses a shard that would replace a file in the report's record of inputs. Then it makes the
 * folders, and makes sure that the manifest, the page and the SFZ can be written. */
bool batch_outputs_prepare(const BatchPlan *plan, Report *report);

#endif
