/* One file of a batch, worked out from its number: its values, its seed and its name. */
#ifndef PHISM_JOB_BATCH_ITEM_H
#define PHISM_JOB_BATCH_ITEM_H

#include "job/batch/plan.h"

typedef struct {
    size_t input, take; /* the first take is 1 */
    uint64_t seed;      /* when the plan has takes */
    const char *values[MOST_BATCH_SETTINGS];
} BatchItem;

BatchItem batch_item(const BatchPlan *plan, size_t number);

/* Adds its path from the batch's folder. False for a template with a field that does not exist. */
bool batch_name(const BatchPlan *plan, const BatchItem *item, StringBuilder *name);

/* Adds the folder, with a slash after it. */
void batch_add_folder(const BatchPlan *plan, StringBuilder *path);

/* What a companion's name has in place of its sound's extension, without the first dot. */
const char *batch_companion_ending(const BatchPlan *plan, Companion companion);

/* Where an item's files go. It is valid when zeroed, and may serve one item after another. */
typedef struct {
    StringBuilder sound;
    StringBuilder companions[COMPANION_COUNT]; /* each has no bytes unless the plan has it */
    size_t name_at;                            /* in the sound's path, after the batch's folder */
} BatchPaths;

bool batch_paths_find(const BatchPlan *plan, const BatchItem *item, BatchPaths *paths,
                      Report *report);
void batch_paths_free(BatchPaths *paths);

#endif
