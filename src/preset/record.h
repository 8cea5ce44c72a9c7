/* Parameters and lists, from JSON into a record. */
#ifndef PHISM_PRESET_RECORD_H
#define PHISM_PRESET_RECORD_H

#include "base/parse/json.h"
#include "preset/clip_cache.h"

typedef struct {
    const Schema *schema;
    Record *record;
    Arena *arena;
    Report *report;
    ClipCache *clip_cache; /* may be nullptr for a schema with no PARAM_SOUND */
    bool *given_params;    /* one for each */
    unsigned given_lists;
} RecordReader;

/* Starts the record from another's values, or from the schema's when `parent` is nullptr. */
bool record_start(RecordReader *reader, const Record *parent);

/* Reads one member. `other_keys`, a list that ends with nullptr, only serves to suggest a spelling.
 */
bool record_read_member(RecordReader *reader, Word key, Json value, const char *const *other_keys);

/* Checks that nothing required is missing. */
bool record_finish(RecordReader *reader, Place place);

#endif
