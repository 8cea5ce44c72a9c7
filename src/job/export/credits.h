/* The credits that some sounds ask for, gathered from their presets and written as plain text. */
#ifndef PHISM_JOB_EXPORT_CREDITS_H
#define PHISM_JOB_EXPORT_CREDITS_H

#include "base/string_builder.h"
#include "engine/timeline.h"
#include "score/score.h"

/* clang-format off */
#define CREDITS_OPTION {"credits", 0, "FILE", "write the credits that the presets which were heard ask for", SINCE_0_3}
/* clang-format on */

/* Valid when zeroed. Each item is there once, with strings of the list's own, so it outlives any
 * library. They are sorted, so the order in which they were added changes nothing. An item's
 * `preset` is the one that was played. A failure of memory is remembered, as a builder's is. */
typedef struct {
    Arena arena;
    ARRAY(Credit) list;
    bool has_failed;
} Credits;

/* For one that was stored, or is another list's. All three of its strings must be given. */
void credits_add(Credits *credits, Credit credit);

/* A preset that asks nothing adds nothing. */
void credits_add_preset(Credits *credits, const Preset *preset);

/* Adds the preset of each voice that is set sounding before the timeline's end. */
void credits_add_heard(Credits *credits, const Score *score, const Timeline *timeline);

/* Adds a paragraph for each source of recordings, after an empty line. */
void credits_add_sources(const Credits *credits, StringBuilder *text);

/* Adds the whole text of a credits file, which also says so when nothing is asked. */
void credits_add_text(const Credits *credits, StringBuilder *text);

void credits_free(Credits *credits);

#endif
