/* A flat score has plain events only: times in seconds, and no section, repeat, range or player. */
#ifndef PHISM_SCORE_TRANSFORM_FLATTEN_H
#define PHISM_SCORE_TRANSFORM_FLATTEN_H

#include "engine/timeline.h"
#include "score/score.h"

/* Adds one of a track's events to a flat score that already has the voice. */
bool flat_add_event(Score *flat, size_t voice, const Track *track, const Event *event, int rate,
                    Report *report);

/* Adds a voice with the values that its track drew. `name` must outlive the flat score. */
bool flat_add_voice(Score *flat, const Score *from, const Track *track, const char *name,
                    Report *report);

/* Adds all of a timeline, `offset_seconds` late, with its events in the order of time. A voice
 * joins one of the same name if they are declared alike and neither is `set`; else it gets a number
 * after its name. The score must outlive the flat one. */
bool flat_add_timeline(Score *flat, const Score *from, const Timeline *timeline,
                       double offset_seconds, Report *report);

/* Puts the statements in the order of their frames, and keeps that of equal ones. */
bool flat_sort(Score *flat, Report *report);

static inline double *flat_time(const Score *flat, const Statement *statement) {
    return &flat->args.items[statement->args.first].low;
}

#endif
