/* A cue list's header row: where it is, and what its columns mean. */
#ifndef PHISM_SCORE_FORMAT_COLUMNS_H
#define PHISM_SCORE_FORMAT_COLUMNS_H

#include "base/parse/table.h"

/* The first four are in the order of `column_names`. */
typedef enum {
    COLUMN_TIME,
    COLUMN_VOICE,
    COLUMN_ACTION,
    COLUMN_PRESET,
    COLUMN_LABEL, /* a marker's name, which is an event without its time */
    COLUMN_END,
    COLUMN_TIME_FORMAT, /* Audition's */
    COLUMN_KEY,
    COLUMN_COMMENT,
    COLUMN_UNNAMED,
    COLUMN_UNKNOWN,
} ColumnKind;

/* Ends with nullptr. */
extern const char *const column_names[];

/* Before a newer key in a heading, this says that the column is phism's, on any preset. */
#define OWN_COLUMN "phism."

typedef struct {
    ColumnKind kind;
    Word heading;
    Text key;
    Text unit;        /* as written in a heading such as "Time (ms)" */
    bool is_optional; /* its key is newer than 0.2.0, and may be another's word */
    bool is_marked;   /* its heading starts with OWN_COLUMN */
    bool is_ignored;  /* in some row */
} Column;

typedef ARRAY(Column) Columns;

/* Version 0.2.0 had no key of this name. */
bool column_is_newer(Text key);

/* True for a cue list. Then the table's `next` and `separator` are those of its header row.
 * When memory runs out it is true, and the table has failed. */
bool columns_find(const Source *source, Table *table);

/* Reads the header row, which is in the table's cells. `named` is the value of --columns, or
 * nullptr. The caller frees the columns' items. */
bool columns_read(const Table *table, const char *named, Columns *columns, Report *report);

/* True for a column whose text may stand in for a marker's missing name. */
bool column_describes(const Column *column);

/* Reports a word of --columns that is no key. */
bool columns_check_named(const char *named, Report *report);

/* One warning that names them all. */
void columns_warn_of_ignored(const Columns *columns, Report *report);

#endif
