/* The files of a batch: its inputs, times its sweeps' values, times its takes. Each is worked out
 * from its number, so the list takes no memory. */
#ifndef PHISM_JOB_BATCH_PLAN_H
#define PHISM_JOB_BATCH_PLAN_H

#include "base/string_builder.h"
#include "job/rendering.h"

enum { MOST_BATCH_SETTINGS = 32 };

/* A --set has one value. */
typedef struct {
    const char *key;
    const char **values;
    size_t count;
    bool is_swept;
} BatchSetting;

typedef struct {
    Arena arena;
    Rendering rendering;
    const char *folder, *template;
    ARRAY(const char *) inputs;
    BatchSetting settings[MOST_BATCH_SETTINGS];
    size_t setting_count, grid;
    size_t takes; /* 0 without --variations: one, with the input's own seed */
    size_t count;
    size_t shard, shards; /* the first is 0 */
} BatchPlan;

/* It must be zeroed first, and freed even after a failure. Names that collide are refused. */
bool batch_plan_read(BatchPlan *plan, Session *session);
void batch_plan_free(BatchPlan *plan);

typedef struct {
    size_t input, take; /* the first take is 1 */
    uint64_t seed;      /* when the plan has takes */
    const char *values[MOST_BATCH_SETTINGS];
} BatchItem;

BatchItem batch_item(const BatchPlan *plan, size_t number);

/* Adds its path from the batch's folder. */
void batch_name(const BatchPlan *plan, const BatchItem *item, StringBuilder *name);

#endif
