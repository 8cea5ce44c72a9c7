/* Hashes of the files and presets that sounds are made from, by content. Each is read once. */
#ifndef PHISM_JOB_PACK_DIGESTS_H
#define PHISM_JOB_PACK_DIGESTS_H

#include "base/files/file_set.h"
#include "base/files/read_log.h"
#include "base/string_builder.h"

enum { DIGEST_DIGITS = 16 };

/* Give the first two and `foreseen`, and zero the rest. */
typedef struct {
    const char *search_path; /* of presets; may be nullptr */
    FileSet *inputs;         /* gets each file that is hashed */
    size_t era; /* the owner raises it when files may have changed, and they are looked at again */
    FileSet foreseen; /* files that a dry run would make again, which count as changed */
    void *known;      /* a tree of tsearch */
    Arena arena;
} Digests;

/* Adds a name for what was read that is the same on every machine:
 *   file:PATH         from the pack's folder
 *   preset-file:PATH  from any folder of PHISM_PRESET_PATH
 *   preset:NAME       the users' presets of that name, and the built-in one
 *   built-in:NAME     the built-in one alone */
void digests_add_label(const Digests *digests, Read read, StringBuilder *label);

/* Hexadecimal digits, or "" for what cannot be read. nullptr when memory runs out. */
const char *digests_find(Digests *digests, Text label);

/* Whether it was touched between the last two eras in which it was looked at, even if it then had
 * the same content again. */
bool digests_was_touched(Digests *digests, Text label);

/* The path in a label of the kind `file:`, or nullptr. */
const char *digests_file_of(const char *label);

void digests_free(Digests *digests);

#endif
