#include "job/pack/corrections.h"

#include "base/array.h"
#include "base/version.h"

/* A change of any released bytes needs a row here. It applies to a sound that has a label which
 * ends so; job/pack/sources.h lists the labels. An empty ending applies to every sound. */
static const struct {
    const char *release, *ending;
} corrections[] = {
    {"0.3.0", "model:dense"}, {"0.3.0", "model:layers"}, {"0.3.0", "action:drop"},
    {"0.3.0", "action:roll"}, {"0.3.0", "action:slide"}, {"0.3.0", "action:break"},
    {"0.3.0", "action:walk"}, {"0.3.0", "option:loop"},  {"0.3.0", ".mid"},
    {"0.3.0", ".txt"},
};

/* One number that grows with MAJOR.MINOR.PATCH; 0 for any other text. */
static uint64_t rank_of(Text release) {
    enum { PART_LIMIT = 100000 };
    uint64_t rank = 0, part = 0;
    size_t dots = 0;
    for (size_t i = 0; i < release.length; i++)
        if (release.start[i] == '.' && dots++ < 2) {
            rank = (rank + part) * PART_LIMIT;
            part = 0;
        } else if (!is_digit(release.start[i]) ||
                   (part = 10 * part + (uint64_t)(release.start[i] - '0')) >= PART_LIMIT) {
            return 0;
        }
    return dots == 2 ? rank + part : 0;
}

bool corrected_since(Text release, Text label) {
    uint64_t rank = rank_of(release);
    if (rank == 0 || rank > rank_of(text_of(PHISM_VERSION)))
        return true;
    for (size_t i = 0; i < COUNT_OF(corrections); i++)
        if (rank < rank_of(text_of(corrections[i].release)) &&
            text_ends_with(label, corrections[i].ending))
            return true;
    return false;
}
