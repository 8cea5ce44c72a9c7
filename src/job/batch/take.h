/* One finished file of a batch, as its manifest and its page describe it. */
#ifndef PHISM_JOB_BATCH_TAKE_H
#define PHISM_JOB_BATCH_TAKE_H

#include "job/batch/item.h"
#include "job/export/export.h"

typedef struct {
    const Session *session;
    const BatchPlan *plan;
    const BatchItem *item;
    const Rendering *rendering; /* its own, with the swept options and the shared gain */
    const char *name, *path;
    bool is_preset;
    const Timeline *timeline;
    const Measured *measured;
    const char *samples_sha256; /* of a lossy file */
    const char *sha256;         /* of the file */
    const Score *score;
    const BatchPaths *paths;
} BatchTake;

/* Reads its input with its settings, into a score that has a library, and sets `is_preset`. */
bool take_read_score(BatchTake *take, Score *score, Report *report);

/* True for an option that a take's own command needs, besides its seed and its settings. */
bool option_shapes_the_sound(const Option *option, bool is_preset);

/* Adds the shell command that makes this very file. */
void take_add_command(const BatchTake *take, StringBuilder *command);

/* Of the file, in which samples have saturated. Silence is minus infinity. */
double take_peak_db(const BatchTake *take);
double take_true_peak_db(const BatchTake *take);

#endif
