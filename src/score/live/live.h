/* A score that arrives line by line while it plays, and the log of what was played. */
#ifndef PHISM_SCORE_LIVE_LIVE_H
#define PHISM_SCORE_LIVE_LIVE_H

#include "base/string_builder.h"
#include "engine/mixer.h"
#include "score/expand/course.h"
#include "score/score.h"

typedef struct {
    Score heard;           /* the voices so far, and the line in hand */
    Score played;          /* the same, flat */
    ARRAY(Course) courses; /* of each track */
    Timeline timeline;
    StringBuilder log;
    bool keeps_log;
    const FrameRate *fps; /* the option's, or else the newest line's */
    size_t lines;
    int64_t last_line_frame;
} LiveScore;

/* It must be zeroed first, and freed even after a failure. */
bool live_start(LiveScore *live, Library *library, const Header *header, bool keeps_log,
                Report *report);
void live_free(LiveScore *live);

/* Schedules a line's events, no sooner than the mixer can still play them. A bad line is reported,
 * and changes nothing. */
void live_take_line(LiveScore *live, Mixer *mixer, const char *name, Text line, Report *report);

/* Ends the breaths and flows that nothing else will. */
void live_let_go(LiveScore *live, Mixer *mixer, Report *report);

/* Sets the timeline's duration to the soonest that leaves time for a fade, and drops later events.
 */
void live_stop(LiveScore *live, Mixer *mixer);

/* Completes the log. Rendering it gives the samples that were played. */
void live_finish_log(LiveScore *live, int64_t frames);

#endif
