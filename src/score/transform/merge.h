/* Several scores as one flat score: together, or one after another. */
#ifndef PHISM_SCORE_TRANSFORM_MERGE_H
#define PHISM_SCORE_TRANSFORM_MERGE_H

#include "score/score.h"

/* Give the first three, and zero the rest. The caller frees the clock. */
typedef struct {
    Score *flat; /* its header has the rate, seed and room of all */
    bool is_concat, has_several;
    Clock clock;
    size_t count;
    double end_seconds;
    bool end_is_stated, lacks_duration;
    double length_seconds; /* the first part's `length`, or 0 */
} Merge;

/* Expands a score and adds it. `fps` is the option's, or nullptr. The score must outlive the flat
 * one.
 */
bool merge_add(Merge *merge, const Score *part, const FrameRate *fps, Report *report);

/* Gives the flat score its duration or its length. With `ends_on_bar`, one that has a metre gets a
 * length even if no part has stated one. */
void merge_finish(Merge *merge, bool ends_on_bar);

#endif
