/* One group of a pack, as the batch that makes it. */
#ifndef PHISM_JOB_PACK_GROUP_H
#define PHISM_JOB_PACK_GROUP_H

#include "base/files/file_set.h"
#include "base/files/read_log.h"
#include "job/batch/item.h"
#include "job/pack/read.h"

typedef struct {
    Session session; /* with the group's options, and a report of its own */
    BatchPlan plan;
    FileSet inputs;
    ReadLog option_reads; /* what the options name, such as a room */
    Source lines;
    StringBuilder sfz;
} GroupBatch;

/* Plans the group under the command's session, whose options come after the pack's. Each fault is
 * in the batch's own report. It must stay where it is, and be closed even after a failure. */
bool group_open(GroupBatch *batch, const Pack *pack, const PackGroup *group, Session *command);
void group_close(GroupBatch *batch);

/* How many files it makes, in all shards; 0 if it has a fault. It reads no score. */
size_t group_count_files(const Pack *pack, const PackGroup *group, Session *command);

/* A hash of all that the pack's text says about a source's sounds. With `together`, that takes in
 * the whole group, of which `group_recipe` gives the hash. */
uint64_t group_recipe(GroupBatch *batch);
uint64_t group_source_recipe(GroupBatch *batch, uint64_t whole, const BatchItem *item);

#endif
