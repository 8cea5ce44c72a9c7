/* What a sound was made from, besides the pack's own text. Many sounds share one such record, which
 * the manifest keeps under a hash of it:
 *
 *   {"reads": {LABEL: DIGEST, ...}, "uses": [LABEL, ...], "credits": [[PRESET, LICENCE, TEXT],
 * ...]}
 *
 * digests.h has the labels of `reads`. Those of `uses` name parts of the program, which a release
 * may correct: "model:dense", "action:drop", "option:loop" and "format:ogg". */
#ifndef PHISM_JOB_PACK_SOURCES_H
#define PHISM_JOB_PACK_SOURCES_H

#include "job/batch/take.h"
#include "job/pack/digests.h"

typedef struct {
    char id[DIGEST_DIGITS + 1];
    Json json;
    size_t era;         /* 1 + that of the digests, when `change` was found */
    const char *change; /* why its sounds are out of date, or nullptr */
    bool is_marked;     /* for a caller that goes through them, which clears it again */
} Sources;

/* Valid when zeroed. */
typedef struct {
    void *by_id; /* a tree of tsearch */
    Sources *last_found;
    Arena arena;
} SourceTable;

/* Each member of "reads" is a line of the builder, so that those of several logs can be joined. A
 * log that is nullptr is not known, and its sounds are never taken to be up to date. */
void sources_add_reads(StringBuilder *reads, const ReadLog *log, Digests *digests);

/* Adds a take's record. `reads` holds lines of the above, in any order and perhaps repeated. */
void sources_describe(const BatchTake *take, Text reads, StringBuilder *json);

/* Both give the record that the table has for the id, or nullptr when memory runs out. The source
 * of a stored one must outlive the table. */
Sources *sources_keep_new(SourceTable *table, Text json);
Sources *sources_keep_stored(SourceTable *table, Text id, Json json);

Sources *sources_find(SourceTable *table, Text id);

/* Such as "band.score has changed", or nullptr when all is as it was read. */
const char *sources_change(SourceTable *table, Sources *sources, Digests *digests);

/* Calls `visit` with the label of each. */
void sources_each_read(SourceTable *table, const Sources *sources,
                       void (*visit)(void *context, Text label), void *context);

/* Whether its sounds may have been corrected since that release. */
bool sources_are_corrected(SourceTable *table, const Sources *sources, Text release);

void sources_add_credits(SourceTable *table, const Sources *sources, Credits *credits);

void source_table_free(SourceTable *table);

#endif
