/* A record that is filled in by name. It remembers which members were given, in what order and to
 * how many digits, so that it can be written as a preset.
 *
 * A failure is remembered too, and every function takes the nullptr that follows one, so the caller
 * need only check record_is_valid at the end. */
#ifndef PHISM_FIT_RECORD_BUILDER_H
#define PHISM_FIT_RECORD_BUILDER_H

#include "base/arena.h"
#include "fit/precision.h"
#include "model/param.h"

typedef struct RecordBuilder RecordBuilder;

typedef struct {
    bool is_list;
    size_t index;        /* among the schema's parameters, or its lists */
    Precision precision; /* of a number */
} Member;

/* Read it freely, and change it only through the functions. */
struct RecordBuilder {
    const Schema *schema;
    Record *record;
    Member *members; /* in the order in which each was first given */
    size_t member_count;
    RecordBuilder *rows[MOST_LISTS]; /* one for each row of each of the record's lists */
    struct RecordStore *store;       /* shared with the rows */
};

/* Its values start as the schema's defaults. nullptr when memory runs out. */
RecordBuilder *record_new(const Schema *schema);

/* For the result of record_new. Its rows go with it. */
void record_free(RecordBuilder *builder);

/* Rounds the value, so that it is the one that a reader of the preset will get. */
void record_set(RecordBuilder *builder, const char *name, double value, Precision precision);

/* Gives a parameter one of its choices. */
void record_set_word(RecordBuilder *builder, const char *name, const char *word);

/* Gives a sound parameter one of the instrument's clips. */
void record_set_clip(RecordBuilder *builder, const char *name, size_t clip);

/* Appends a row to a list, and returns it to be filled in. */
RecordBuilder *record_add_row(RecordBuilder *builder, const char *list_name);

/* Gives a plain list a rounded copy of the numbers, in place of any that it had. */
void record_set_table(RecordBuilder *builder, const char *list_name, const double *numbers,
                      size_t count, Precision precision);

/* Makes it fail unless the condition holds. True when it holds, and there is a builder. */
bool record_require(RecordBuilder *builder, bool condition);

/* False when memory ran out, or when the reader of presets would refuse it: for an unknown name, a
 * value out of range, a list of the wrong length, or something required that is missing. */
bool record_is_valid(const RecordBuilder *builder);

#endif
