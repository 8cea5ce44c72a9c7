/* A cue list's header row: where it is, and what its columns mean. */
#ifndef PHISM_SCORE_FORMAT_COLUMNS_H
#define PHISM_SCORE_FORMAT_COLUMNS_H

#include "base/table.h"

/* The first four are in the order of `column_names`. */
typedef enum {
    COLUMN_TIME,
    COLUMN_VOICE,
    COLUMN_ACTION,
    COLUMN_PRESET,
    COLUMN_KEY,
    COLUMN_COMMENT,
    COLUMN_UNNAMED,
} ColumnKind;

/* Ends with NULL. */
extern const char *const column_names[];

typedef struct {
    ColumnKind kind;
    Text key;
    Text unit; /* of the cells that give none, from a name such as "Time (ms)" */
} Column;

typedef ARRAY(Column) Columns;

/* True for a cue list. Then the table's `next` and `separator` are those of its header row.
 * When memory runs out it is true, and the table has failed. */
bool columns_find(const Source *source, Table *table);

/* Reads the header row, which is in the table's cells. The caller frees the columns' items. */
bool columns_read(const Table *table, Columns *columns, Report *report);

#endif
