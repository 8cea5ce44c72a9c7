/* What a stored manifest says of each file. */
#ifndef PHISM_JOB_BATCH_STORED_ROWS_H
#define PHISM_JOB_BATCH_STORED_ROWS_H

#include "base/parse/json.h"

/* A field that is absent has no length. */
typedef struct {
    Text whole; /* as it is written */
    Text file, sha256;
    Text samples_sha256;  /* of a lossy file's samples, before they were encoded */
    Text recipe, sources; /* in a pack */
} StoredRow;

/* Valid when zeroed. */
typedef struct {
    Arena arena;
    Text columns;          /* a CSV's first line */
    ARRAY(StoredRow) rows; /* sorted by file */
} StoredRows;

StoredRow stored_row_read(Json object, Arena *arena, Report *report);

/* A manifest that cannot be read has none. False when memory runs out. */
bool stored_rows_read(StoredRows *stored, const char *manifest, bool is_csv);
void stored_rows_free(StoredRows *stored);

/* nullptr when it lists no such file. */
const StoredRow *stored_rows_find(const StoredRows *stored, const char *name);

/* True when the file at `path` is the one that the row lists. It reads the file. */
bool stored_row_is_true(const StoredRow *row, const char *path);

#endif
