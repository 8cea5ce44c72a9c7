/* The remedy for an unknown word: the nearest right one, or the list of them. */
#ifndef PHISM_BASE_HINT_H
#define PHISM_BASE_HINT_H

#include "base/text.h"

typedef struct {
    Text wrong;
    size_t best_distance;
    char best[64];
    char list[400];
    bool list_is_cut;
    char sentence[440];
} Hint;

Hint hint_for(Text wrong);
void hint_offer(Hint *hint, const char *candidate);

/* Offers each word of a list that ends with nullptr. */
void hint_offer_all(Hint *hint, const char *const *candidates);

bool hint_is_close(const Hint *hint);

/* "did you mean `x`?" or "use one of: x, y". Valid while the hint is. */
const char *hint_sentence(Hint *hint);

#endif
