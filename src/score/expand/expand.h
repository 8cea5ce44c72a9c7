/* From a score to a timeline: beats become frames, repeats become events, and ranges are drawn. */
#ifndef PHISM_SCORE_EXPAND_EXPAND_H
#define PHISM_SCORE_EXPAND_EXPAND_H

#include "engine/timeline.h"
#include "score/score.h"

enum { DEFAULT_RATE = 48000 };

/* `overrides` replaces the score's header where it gives a value. The timeline points into the
 * score and its library, and is to be freed even after a failure. */
bool score_expand(const Score *score, const Header *overrides, Timeline *timeline, Report *report);

/* The same without the choke groups and timeline_review, for a score that need not be playable by
 * itself. */
bool score_expand_only(const Score *score, const Header *overrides, Timeline *timeline,
                       Report *report);

typedef struct {
    size_t first, count;
} VoiceRange;

/* The same for a score whose events all belong to these voices, which alone get tracks. */
bool score_expand_voices(const Score *score, VoiceRange voices, const Header *overrides,
                         Timeline *timeline, Report *report);

#endif
