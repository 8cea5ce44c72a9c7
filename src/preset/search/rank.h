/* Puts presets in the order in which they fit a query. */
#ifndef PHISM_PRESET_SEARCH_RANK_H
#define PHISM_PRESET_SEARCH_RANK_H

#include "preset/preset.h"

typedef struct {
    const Preset *preset; /* its heading is enough */
    size_t missed;        /* how many words of the query it lacks; 0 for a match */
    long score;
} Match;

/* Sorts them: the matches from the best, and then the rest from the nearest. Equals go by name. A
 * preset that has overtaken a match is one too, and comes before it. `unknown` gets a word of the
 * query that no preset has, or else is empty. False when memory runs out. */
bool search_rank(Match *matches, size_t count, Text query, Text *unknown);

#endif
