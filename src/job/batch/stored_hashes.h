/* What a stored manifest says of each lossy file: its own hash, and that of its samples before they
 * were encoded. */
#ifndef PHISM_JOB_BATCH_STORED_HASHES_H
#define PHISM_JOB_BATCH_STORED_HASHES_H

#include "base/arena.h"
#include "base/report.h"

typedef struct {
    Text file, sha256, samples_sha256;
} StoredHash;

/* Valid when zeroed. */
typedef struct {
    Arena arena;
    ARRAY(StoredHash) hashes; /* sorted by file */
} StoredHashes;

/* A manifest that cannot be read has none. False when memory runs out. */
bool stored_hashes_read(StoredHashes *stored, const char *manifest, bool is_csv);
void stored_hashes_free(StoredHashes *stored);

/* True when the file at `path` is the one listed as `name`, and was made from these samples. */
bool stored_hashes_vouch(const StoredHashes *stored, const char *name, const char *path,
                         const char *samples_sha256);

#endif
