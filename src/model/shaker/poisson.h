/* The collisions that chance brings: a Poisson process, drawn by its gaps. Sparse collisions cost
 * nothing between them, dense ones may share a frame, and the times are the same at every rate. */
#ifndef PHISM_MODEL_SHAKER_POISSON_H
#define PHISM_MODEL_SHAKER_POISSON_H

#include "dsp/kernels.h"
#include "model/shaker/hits.h"

enum { DRAWN_AT_ONCE = 128 };

/* Time is counted in expected collisions, so their rate may change in the middle of a wait. */
typedef struct {
    const Kernels *kernels;
    Key key;
    double collisions_a_frame;
    uint64_t drawn;                     /* before this batch */
    double lead;                        /* from the origin to the start of its first wait */
    double times[DRAWN_AT_ONCE];        /* from that start */
    int32_t now, frames[DRAWN_AT_ONCE]; /* from the origin */
    size_t next;
} Poisson;

/* Set its rate before drawing. */
void poisson_start(Poisson *poisson, const Kernels *kernels, Key key);

void poisson_set_rate(Poisson *poisson, double collisions_a_frame);

/* Fills in the next `frames`, up to a group, with `strength` for each collision. */
void poisson_draw(Poisson *poisson, Hits *hits, float strength, size_t frames);

#endif
