/* The tables that describe a model's parameters. They drive parsing, validation and the listings.
 */
#ifndef PHISM_MODEL_PARAM_H
#define PHISM_MODEL_PARAM_H

#include "base/hint.h"
#include "base/parse/quantity.h"
#include "base/report.h"
#include "model/need.h"

enum {
    PARAM_FIXED = 1,          /* set by a preset or a voice line, and never by an event */
    PARAM_REQUIRED = 2,       /* a list's row must give it */
    PARAM_OF_GESTURES = 4,    /* an error on a gesture that its needs do not name */
    PARAM_SOUND = 8,          /* a choice, or a sound file of up to `most` seconds */
    PARAM_OR_WORD = 16,       /* a number, or its one choice, whose value is OTHERWISE */
    PARAM_PRESET = 32,        /* not even a voice line sets it */
    PARAM_OF_STROKES = 64,    /* a warning on a gesture that its needs do not name */
    PARAM_OWN_SENSE = 128,    /* other models mean something else by its name */
    PARAM_NAMED = 256,        /* NAME.KEY, which reaches only the layers of that name */
    PARAM_FLOW = 512,         /* the `flow` of such layers */
    PARAM_RECENT = 1024,      /* version 0.2.0 had no key of this name */
    PARAM_STRAIGHT = 1 << 14, /* an axis of a place, along which every ramp is linear */
    PARAM_PLAYED = 1 << 15,   /* a sound file that is played as it is, and so may be silent */
};

#define OTHERWISE 1e30

typedef struct {
    const char *name;
    Measure measure;
    double least, most;
    double fallback; /* NaN: it follows from other values, or is simply absent */
    const char *meaning;
    unsigned flags;
    const char *const *choices; /* when not nullptr, the value is an index into these words */
    const Need *needs;          /* to have any effect; or nullptr */
    const char *group;          /* the heading that it is listed under; nullptr for "sound" */
} Param;

typedef struct Schema Schema;

/* A list of rows, such as a shaker's resonances, or a table of numbers. Only a preset can give one.
 */
typedef struct {
    const char *name;
    const Schema *row;
    size_t least, most;
    const char *meaning;
    bool refines_first; /* a preset that replaces the first list does not inherit this one */
    bool is_plain; /* an array of numbers, whose unit and range are the row's one parameter's */
    bool has_array_rows; /* a row is an array of all its values, in the order of its table */
} ListParam;

/* clang-format off */
/* A plain list of up to `longest` numbers, for a table outside any function. */
#define TABLE_PARAM(name, measure, least, most, longest, meaning)                                  \
    {name, &(const Schema){&(const Param){name, measure, least, most, 0, meaning}, 1}, 0, longest, \
     meaning, .is_plain = true}
/* clang-format on */

enum { MOST_LISTS = 16 };

struct Schema {
    const Param *params;
    size_t param_count;
    const ListParam *lists;
    size_t list_count;
};

/* Values in the order of a schema's tables. */
typedef struct Record Record;

typedef struct {
    const Record *rows;
    size_t count;
    const double *numbers; /* in place of the rows, for a plain list */
} List;

struct Record {
    double *values;
    List lists[MOST_LISTS];
};

/* The choices of a switch. */
extern const char *const no_or_yes[];

/* The one choice of a sound file that may be left out. */
extern const char *const no_sound[];

/* True when the value stands for one of the choices, and is no number. */
bool param_is_word(const Param *param, double value);

const char *param_group(const Param *param);

/* Empty for a choice or a file. */
const char *param_unit(const Param *param);

/* An index, or -1. `pitch` is another name for `frequency`, also after `NAME.`. */
int schema_find(const Schema *schema, Text name);
int schema_find_list(const Schema *schema, Text name);

void schema_offer(const Schema *schema, Hint *hint);

/* Reads a number, range or choice. Beats and frames can be checked only once they are seconds,
 * with param_check. */
bool param_read(const Param *param, Word word, Quantity *quantity, Report *report);

/* The same, for places that take neither ranges, beats nor frames. */
bool param_read_number(const Param *param, Word word, double *number, Report *report);

bool param_check(const Param *param, double number, Place place, Report *report);

#endif
