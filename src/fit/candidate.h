/* A preset in the making, and what the real renderer makes of it. */
#ifndef PHISM_FIT_CANDIDATE_H
#define PHISM_FIT_CANDIDATE_H

#include "base/string_builder.h"
#include "measure/wave.h"
#include "model/model.h"

enum { MOST_STEPS = 8 };

/* One event of the gesture. Times are in seconds, and 0 leaves a value out. */
typedef struct {
    Action action;
    double start, amount, over, hold, speed, speed_end;
} Step;

typedef struct {
    const char *model;
    double level_db;
    Step steps[MOST_STEPS];
    size_t step_count;
    StringBuilder members; /* JSON, each member with a comma before it */
    Wave residual;         /* has no samples unless the preset uses one */
    double direct;
} Candidate;

void candidate_free(Candidate *candidate);

/* Adds a number as a member, to four figures. */
void candidate_number(Candidate *candidate, const char *name, double value);

typedef struct {
    const char *description, *source;
    const char *residual_path; /* NULL leaves the residual out */
} Heading;

void candidate_write(const Candidate *candidate, Heading heading, StringBuilder *json);

typedef struct {
    const Kernels *kernels;
    double pitch_hz; /* 0 for the preset's own */
    uint64_t seed;
} Audition;

/* Fills `out`, from the gesture's start. False when memory runs out. */
bool candidate_render(const Candidate *candidate, Audition audition, Wave out);

#endif
