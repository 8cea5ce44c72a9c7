/* What the parts of a build share. */
#ifndef PHISM_JOB_PACK_STATE_H
#define PHISM_JOB_PACK_STATE_H

#include "job/pack/build.h"
#include "job/pack/cards.h"
#include "job/pack/group.h"
#include "job/pack/ledger.h"

/* The keys that name a file about many sounds. Groups that name the same one share it. */
typedef enum {
    INDEX_KEY_PAGE,
    INDEX_KEY_MANIFEST,
    INDEX_KEY_CREDITS,
    INDEX_KEY_SFZ,
    INDEX_KEY_COUNT
} IndexKey;

typedef struct {
    IndexKey key;
    const char *path;
    Place place;
    const PackGroup *owner; /* if it is that group's own key, and no other names it */
    size_t file_count;
    StoredCards cards;
} Index;

typedef struct {
    bool is_chosen;
    bool is_planned; /* so its entries say which files it makes */
    bool is_bad;     /* none of its files could be made */
    size_t file_count;
    Index *indexes[INDEX_KEY_COUNT]; /* each may be nullptr */
} GroupState;

typedef struct {
    Session *session;
    const Pack *pack;
    BatchMode mode;
    const BatchListener *listener;
    BatchResult *result;
    Ledger ledger;
    Digests digests;
    GroupState *groups; /* one for each of the pack's */
    ARRAY(Index *) indexes;
    bool has_all_groups;
    size_t file_count;   /* of the chosen groups, in all shards */
    Output *reservation; /* holds the disk's space for the last manifest; or nullptr */
    bool cannot_save;    /* so nothing more may be written */
    double started, saving_seconds, last_saved;
    Arena arena;
} Build;

static inline GroupState *state_of(const Build *build, const PackGroup *group) {
    return &build->groups[group - build->pack->groups.items];
}

/* make.c: finds which of a planned group's files are out of date, and makes or checks them. False
 * when it could not begin to. */
bool group_make(Build *build, const PackGroup *group, GroupBatch *batch,
                const BatchListener *listener);

typedef ARRAY(size_t) Numbers;

/* strangers.c: whether a file has the entry's name, and no build is known to have made it. */
bool entry_is_stranger(Ledger *ledger, Entry *entry);

/* strangers.c: renders these takes, and refuses if one would replace such a file with another. */
bool strangers_check(Build *build, GroupBatch *batch, const Numbers *takes);

/* save.c: makes sure, before the first sound is written, that a full disk will leave room for the
 * manifest. */
bool build_reserve_space(Build *build);

/* save.c: writes the manifest, with the entries that are in doubt as pending. */
bool build_save_progress(Build *build, Report *report);

/* save.c: whether so much has been made since, that a killed build should not lose it. */
bool build_is_due_to_save(const Build *build);

/* save.c: settles the doubts, and writes or checks the manifest and all the indexes. */
void build_save(Build *build);

/* indexes.c: finds them in the pack, for every group, and refuses to replace a user's file. */
bool pack_indexes_find(Build *build);

/* indexes.c: writes or checks CREDITS.txt, and each page, manifest and credits file of the pack. */
void pack_indexes_save(Build *build, const Listing *listing);

/* prune.c: for the listed files that the pack no longer makes. Without --prune, it only says so. */
void build_prune(Build *build);

#endif
