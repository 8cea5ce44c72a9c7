/* A pack as it is written: keys for all the groups, and then each group's own. */
#ifndef PHISM_JOB_PACK_READ_H
#define PHISM_JOB_PACK_READ_H

#include "job/session.h"

enum { PACK_VERSION = 1 };

/* The files that a build keeps in the pack's directory. */
#define PACK_MANIFEST "manifest.json"
#define PACK_CREDITS "CREDITS.txt"

typedef struct {
    const char *name;
    Place place;
    size_t first, count; /* of its own keys */
} PackGroup;

/* Valid when zeroed. A key whose value is nullptr is turned off. */
typedef struct {
    Arena arena;
    const Source *source;
    const char *directory; /* without a last slash */
    GivenOptions keys;
    size_t shared_count; /* the keys before the first group */
    ARRAY(PackGroup) groups;
    const PackGroup **by_name;
} Pack;

/* Reports every fault of form. Values are checked when a group is planned. The source must outlive
 * the pack, which is to be freed even after a failure. */
bool pack_read(Pack *pack, const Source *source, Report *report);
void pack_free(Pack *pack);

/* Whether a pack gives this option of a batch as a key. */
bool pack_has_key(Text name);

/* Ignores case. nullptr when there is none. */
const PackGroup *pack_find_group(const Pack *pack, Text name);

/* The options of a group's batch, with `input` and `line` among them. Only the order of those that
 * repeat is kept. False when memory runs out. */
bool pack_group_options(const Pack *pack, const PackGroup *group, GivenOptions *options);

#endif
