/* Text that people wrote, and places in it. */
#ifndef PHISM_BASE_PLACE_H
#define PHISM_BASE_PLACE_H

#include "base/text.h"

/* Clean UTF-8 with "\n" line ends, and a zero byte after its end. */
typedef struct {
    const char *name; /* a path, or a label such as "<stdin>" */
    Text text;
    size_t lines_before; /* when it is one line of a stream */
} Source;

typedef struct {
    const Source *source; /* nullptr for a problem that has no place */
    size_t offset;
} Place;

#define NOWHERE ((Place){nullptr, 0})

typedef struct {
    Text text;
    Place place;
} Word;

/* `key=value` in a text score, or a member of a JSON object. */
typedef struct {
    Word key, value;

    /* For a cell that an earlier release ignored: set when it is still ignored. Else nullptr. */
    bool *is_ignored;
} Field;

#endif
