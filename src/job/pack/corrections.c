#include "job/pack/corrections.h"

#include "base/version.h"

/* A change of any bytes that a pack has made needs a row here. */
const Correction corrections[] = {
    {},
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

bool corrected_since(const Correction *rows, Text release, Text label) {
    uint64_t rank = rank_of(release);
    if (rank == 0 || rank > rank_of(text_of(PHISM_VERSION)))
        return true;
    for (const Correction *row = rows; row->release; row++)
        if (rank < rank_of(text_of(row->release)) && text_ends_with(label, row->ending))
            return true;
    return false;
}
