/* A sound file or a pipe, through a voice's keys and perhaps through a preset's modes. */
#ifndef PHISM_JOB_PROCESS_H
#define PHISM_JOB_PROCESS_H

#include "audio/streamed_clip.h"
#include "job/rendering.h"

typedef struct {
    const char *input, *through; /* the second may be nullptr */
    Word keys;
    double mix; /* the share that goes through */
    bool is_played_again;
} ProcessPlan;

/* Valid when zeroed. */
typedef struct {
    StreamedClip *input;
    Score score;
} Process;

/* Opens the input, and makes the score that plays it. Free it even after a failure. */
bool process_open(Process *process, Session *session, const Rendering *rendering,
                  const ProcessPlan *plan);
void process_free(Process *process);

/* Ties the score's timeline to the input. */
bool process_start(Process *process, Timeline *timeline, Report *report);

#endif
