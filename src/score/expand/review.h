/* The problems that show only when a voice's events are read in order. */
#ifndef PHISM_SCORE_EXPAND_REVIEW_H
#define PHISM_SCORE_EXPAND_REVIEW_H

#include "engine/timeline.h"
#include "score/score.h"

/* The origin of an event that no statement wrote. */
#define ORIGIN_VOICE_LINE UINT32_MAX

/* Finds sounds that never stop and pitches that the rate cannot hold, and drops, with a warning,
 * the events after the duration. In a loop, what never stops is let go at the duration. */
bool timeline_review(const Score *score, Timeline *timeline, Report *report);

/* For a score that is one of several: if it has a duration, drops its events after that, with a
 * warning, and lets go there of what never stops. */
bool timeline_end_at_duration(const Score *score, Timeline *timeline, Report *report);

void track_check_pitches(const Score *score, const Timeline *timeline, const Track *track,
                         Report *report);

/* When a breath or flow never stops, this is true, and gives the event that lets it go as fast as
 * it came, at `frame` or after the track's last event. */
bool track_closing(const Track *track, int64_t frame, Event *closing, Setting *setting);

#endif
