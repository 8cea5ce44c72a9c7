/* Changes to a flat score. */
#ifndef PHISM_SCORE_TRANSFORM_TRANSFORM_H
#define PHISM_SCORE_TRANSFORM_TRANSFORM_H

#include "score/score.h"

typedef struct {
    Score *flat;
    Clock *clock; /* what beats mean; shifting and stretching move it too */
    Key key;
    Report *report;
} Transformer;

/* `shift`, `stretch`, `transpose`, `quantize`, `swing`, `humanize`, `from` and `until`; ends with
 * nullptr. */
extern const char *const transform_names[];

bool transform_apply(Transformer *transformer, const char *name, Word value);

/* Keeps the voices that are named, with commas between them, and their events. A name also
 * stands for the voices that had it before they were renamed for a clash. */
bool transform_keep_only(Transformer *transformer, Text names);

#endif
