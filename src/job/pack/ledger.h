/* A pack's manifest in memory: every file that its builds have made, and from what.
 *
 * The manifest on the disk is always true. A file that may be replaced is first put in doubt, and a
 * save moves its row to "pending". At the end of the build, each is listed again if it is still
 * what it was.
 */
#ifndef PHISM_JOB_PACK_LEDGER_H
#define PHISM_JOB_PACK_LEDGER_H

#include "job/check/stored_rows.h"
#include "job/pack/read.h"
#include "job/pack/sources.h"
#include "job/pack/stamps.h"

#include <limits.h>

/* In place of the recipe of a sound that a release may have corrected. */
#define RECIPE_OUTDATED "0000000000000000"

/* And of one whose input was edited while it was made. */
#define RECIPE_UNSURE "0000000000000001"

typedef struct {
    StoredRow row; /* its `file` is from the directory; it has no `whole` unless it is listed */
    const PackGroup *group; /* nullptr once that has left the pack */
    size_t rank;            /* within the group */
    uint64_t stamp;         /* once the file is known to be a build's */
    Text card;              /* for a page, if this build has made one */
    bool is_companion;
    bool is_wanted; /* the pack makes it */
    bool is_ours;   /* this build has made or dropped it, whatever another build has saved */
    bool is_doubted;
    bool was_pending; /* in the manifest, so a stopped build may have replaced it */
} Entry;

static inline bool entry_is_listed(const Entry *entry) {
    return entry->row.whole.length > 0;
}

/* Give the pack, and zero the rest. */
typedef struct {
    const Pack *pack;
    ARRAY(Entry) entries;
    size_t *slots, slot_count; /* a hash table of 1 + each entry's index */
    SourceTable sources;
    ARRAY(const char *) indexes; /* the pack's pages and the like, and then those that it had */
    Stamps stamps;
    bool has_new_stamps;
    Text saved;           /* the manifest as it was last read or written */
    uint64_t saved_stamp; /* of that file; 0 if there was none */
    StringBuilder written;
    Arena arena;
} Ledger;

void ledger_free(Ledger *ledger);

/* The path of a file in the pack's directory. One that is too long comes out empty. */
const char *ledger_path(const Ledger *ledger, Text name, char path[PATH_MAX]);

/* Reads the manifest, unless it is the one that was last read or written, and takes over what it
 * says of files that are not ours. A damaged one gets a warning, and a foreign one is an error. */
bool ledger_load(Ledger *ledger, Report *report);

/* Finds the entry of a name, or adds one that is not listed. It is valid until the next is added.
 * nullptr when memory runs out. */
Entry *ledger_entry(Ledger *ledger, Text name);

/* The listed entry of a path from the pack's folder, or nullptr. */
const Entry *ledger_find_path(const Ledger *ledger, const char *path);

typedef enum { FILE_INTACT, FILE_MISSING, FILE_ALTERED } FileState;

/* Reads a listed file only if its size and time are not in the record. */
FileState ledger_look_at(Ledger *ledger, Entry *entry);

/* Whether the record of times shows that a build made the file as it is, whatever its row says. It
 * reads the file. */
bool ledger_has_made(Ledger *ledger, Entry *entry);

/* For a file that this build has just made, with the row that `entry` now has. */
void ledger_note_made(Ledger *ledger, Entry *entry);

void ledger_drop(Entry *entry);

/* A file in doubt that is still there. */
bool ledger_is_pending(const Ledger *ledger, const Entry *entry);

/* The listed entries that are not in doubt, in the pack's order. The caller frees the array. */
typedef ARRAY(const Entry *) Listing;
bool ledger_list(const Ledger *ledger, Listing *listing);

void ledger_add_text(Ledger *ledger, const Listing *listing, StringBuilder *text);

/* Writes the manifest, if it has changed. Hold the lock, and load first. */
bool ledger_save(Ledger *ledger, const Listing *listing, Report *report);

/* Into the locked file. A whole build knows all the stamps that are still of use. */
void ledger_save_stamps(const Ledger *ledger, int file, bool is_whole_build);

#endif
