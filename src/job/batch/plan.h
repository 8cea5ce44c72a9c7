/* The files of a batch: its inputs, times its sweeps' values, times its takes. Each is worked out
 * from its number, so the list takes no memory. */
#ifndef PHISM_JOB_BATCH_PLAN_H
#define PHISM_JOB_BATCH_PLAN_H

#include "base/string_builder.h"
#include "job/batch/sweep.h"
#include "job/export/destination.h"

enum { MOST_BATCH_SETTINGS = 32 };

/* An SFZ cannot quote these, so with one they are kept out of the files' names. */
#define SFZ_UNSAFE "<>=$\""

typedef struct {
    Arena arena;
    Rendering rendering;
    const char *folder, *template;
    const char *manifest, *page, *sfz, *credits; /* each may be nullptr */
    bool has_companion[COMPANION_COUNT], is_together;
    LabelFormat label_format;
    ARRAY(const char *) inputs;
    const Source *lines;         /* a score in a pack, or nullptr */
    const char *lines_name;      /* the input that stands for it; the very pointer */
    ARRAY(size_t) listed_labels; /* the inputs, found in folders, that may be its own labels */
    ARRAY(const char *) strokes; /* of the last inputs, which an SFZ adds */
    BatchSetting settings[MOST_BATCH_SETTINGS];
    size_t setting_count, grid;
    size_t takes; /* 0 without --variations: one, with the input's own seed */
    size_t count;
    size_t shard, shards;  /* the first is 0 */
    uint64_t *name_hashes; /* of every shard's files, in order */
} BatchPlan;

static inline size_t batch_take_count(const BatchPlan *plan) {
    return plan->takes > 0 ? plan->takes : 1;
}

/* nullptr for an input that is played as it is. */
static inline const char *batch_stroke(const BatchPlan *plan, size_t input) {
    size_t first = plan->inputs.count - plan->strokes.count;
    return input < first ? nullptr : plan->strokes.items[input - first];
}

static inline size_t batch_shard_count(const BatchPlan *plan) {
    return (plan->count + plan->shards - 1 - plan->shard) / plan->shards;
}

/* It must be zeroed first, but for its lines, and freed even after a failure. Names that collide
 * are refused. */
bool batch_plan_read(BatchPlan *plan, Session *session);

/* The first half of that, which is quick: the options, the inputs and the count. */
bool batch_plan_outline(BatchPlan *plan, Session *session);

/* Reports a --shard that cannot be read. */
bool batch_shard_check(Session *session);

/* Where a pack names an input; else NOWHERE. */
Place batch_input_place(const BatchPlan *plan, const Session *session, const char *input);

void batch_plan_free(BatchPlan *plan);

/* Whether any shard makes a sound at this path from the batch's folder. */
bool batch_plan_makes(const BatchPlan *plan, Text name);

#endif
