/* Why --check passes a file whose bytes differ: in a way that another machine's libraries explain.
 */
#ifndef PHISM_JOB_BATCH_EXCUSE_H
#define PHISM_JOB_BATCH_EXCUSE_H

#include "base/report.h"

typedef enum {
    EXCUSE_NONE,
    EXCUSE_PACKING,  /* FLAC, with the same samples */
    EXCUSE_ROUNDING, /* a body or a room, within the last bit or -120 dBFS */
    EXCUSE_ENCODER,  /* a lossy file, from the same samples */
    EXCUSE_PICTURES, /* a page */
    EXCUSE_LAYOUT,   /* a page of release 0.2.0 */
    EXCUSE_COUNT
} Excuse;

/* Valid when zeroed. */
typedef struct {
    size_t counts[EXCUSE_COUNT], first_orders[EXCUSE_COUNT];
    char first_paths[EXCUSE_COUNT][512];
} Excuses;

/* The file of the lowest `order` is the one that is named, whichever thread came first. */
void excuses_add(Excuses *excuses, Excuse excuse, const char *path, size_t order);

/* One line for each kind. */
void excuses_tell(const Excuses *excuses, Report *report);

#endif
