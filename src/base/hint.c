#include "base/hint.h"

#include "base/array.h"

#include <stdio.h>

enum { LONGEST_WORD = 48 };

/* Edits between two words, where swapping two neighbours counts as one. */
static size_t edit_distance(Text a, Text b) {
    if (a.length >= LONGEST_WORD || b.length >= LONGEST_WORD)
        return SIZE_MAX;
    size_t cost[LONGEST_WORD][LONGEST_WORD];
    for (size_t i = 0; i <= a.length; i++)
        for (size_t j = 0; j <= b.length; j++) {
            if (i == 0 || j == 0) {
                cost[i][j] = i + j;
                continue;
            }
            char x = lower_case(a.start[i - 1]), y = lower_case(b.start[j - 1]);
            size_t best = smaller(cost[i - 1][j], cost[i][j - 1]) + 1;
            best = smaller(best, cost[i - 1][j - 1] + (x != y));
            if (i > 1 && j > 1 && x == lower_case(b.start[j - 2]) &&
                y == lower_case(a.start[i - 2]))
                best = smaller(best, cost[i - 2][j - 2] + 1);
            cost[i][j] = best;
        }
    return cost[a.length][b.length];
}

Hint hint_for(Text wrong) {
    return (Hint){.wrong = wrong, .best_distance = SIZE_MAX};
}

void hint_offer(Hint *hint, const char *candidate) {
    Text text = text_of(candidate);
    size_t distance = edit_distance(hint->wrong, text);
    size_t typed = hint->wrong.length;
    bool abbreviates =
        typed >= 3 && typed < text.length && text_equal(hint->wrong, (Text){candidate, typed});
    if (abbreviates)
        distance = smaller(distance, 1);
    if (distance < hint->best_distance) {
        hint->best_distance = distance;
        snprintf(hint->best, sizeof hint->best, "%s", candidate);
    }
    size_t used = strlen(hint->list);
    hint->list_is_cut |= used + text.length + 3 > sizeof hint->list;
    if (!hint->list_is_cut)
        snprintf(hint->list + used, sizeof hint->list - used, "%s%s", used ? ", " : "", candidate);
}

void hint_offer_all(Hint *hint, const char *const *candidates) {
    for (; *candidates; candidates++)
        hint_offer(hint, *candidates);
}

bool hint_is_close(const Hint *hint) {
    return hint->best_distance <= (hint->wrong.length + 1) / 3;
}

const char *hint_sentence(Hint *hint) {
    if (hint_is_close(hint))
        snprintf(hint->sentence, sizeof hint->sentence, "did you mean `%s`?", hint->best);
    else
        snprintf(hint->sentence, sizeof hint->sentence, "use one of: %s%s", hint->list,
                 hint->list_is_cut ? ", ..." : "");
    return hint->sentence;
}
