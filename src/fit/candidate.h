/* A preset in the making, and what the real renderer makes of it.
 *
 *     RecordBuilder *record = candidate_start(&candidate, "whistle");
 *     record_set(record, "frequency", hz, figures(4));
 *     record_set(record_add_row(record, "harmonics"), "level", db, decimals(1));
 *     candidate_set_gesture(&candidate, &(Step){ACTION_BREATH, 0, 1, 0.02, 0.5}, 1);
 *     ok = candidate_render(&candidate, (Audition){kernels, 0, seed}, wave);
 *
 * A failure on the way shows when it is rendered, or written by preset_write. */
#ifndef PHISM_FIT_CANDIDATE_H
#define PHISM_FIT_CANDIDATE_H

#include "fit/record_builder.h"
#include "measure/wave.h"
#include "model/model.h"

enum { MOST_STEPS = 8 };

/* One event of the gesture. Times are in seconds, and 0 leaves a value out. */
typedef struct {
    Action action;
    double start, amount, over, hold, speed, speed_end, flow;
} Step;

/* Valid when zeroed, and may be moved by assignment. */
typedef struct {
    const Model *model;
    RecordBuilder *record;
    Step steps[MOST_STEPS];
    size_t step_count;
    Wave residual; /* has no samples unless the preset uses one */
} Candidate;

/* Drops what it held, and starts it with the model's defaults and plainest gesture. Returns its
 * record, which is nullptr after a failure. */
RecordBuilder *candidate_start(Candidate *candidate, const char *model_name);

void candidate_free(Candidate *candidate);

void candidate_set_level(Candidate *candidate, double level_db);

/* Takes 1 to MOST_STEPS, in the order of their starts. They are rounded only when written. */
void candidate_set_gesture(Candidate *candidate, const Step *steps, size_t count);

/* Keeps a copy, as the sound of the parameter `residual`. */
void candidate_set_residual(Candidate *candidate, Wave residual);

typedef struct {
    const Kernels *kernels;
    double pitch_hz; /* 0 for the preset's own */
    uint64_t seed;
    double softening, closing; /* taken from each step's amount, as a share, and from `open` */
    bool is_in_place;          /* it is struck as recorded, with no `scatter` */
} Audition;

/* Fills `out`, from the gesture's start. False when memory runs out, or the preset is not valid. */
bool candidate_render(const Candidate *candidate, Audition audition, Wave out);

#endif
