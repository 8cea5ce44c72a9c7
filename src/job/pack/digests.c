#include "job/pack/digests.h"

#include "base/output.h"
#include "job/pack/stamps.h"
#include "preset/library.h"

#include <search.h>
#include <sha2.h>
#include <stdio.h>

typedef struct {
    const char *label;
    char digits[DIGEST_DIGITS + 1];
    size_t era;
    uint64_t stamp; /* of a file, when it was hashed */
} Digest;

void digests_add_label(const Digests *digests, Read read, StringBuilder *label) {
    char folder[PATH_MAX];
    for (const char *cursor = digests->search_path;
         read.kind == READ_FILE && search_path_next(&cursor, folder);)
        if (strncmp(read.name, folder, strlen(folder)) == 0 && read.name[strlen(folder)] == '/') {
            builder_printf(label, "preset-file:%s", read.name + strlen(folder) + 1);
            return;
        }
    static const char *const kinds[] = {
        [READ_FILE] = "file", [READ_PRESET] = "preset", [READ_BUILTIN] = "built-in"};
    builder_printf(label, "%s:%s", kinds[read.kind], read.name);
}

/* What follows the kind, or nullptr for a label of another. */
static const char *name_in(const char *label, const char *kind) {
    return strncmp(label, kind, strlen(kind)) == 0 ? label + strlen(kind) : nullptr;
}

static bool add_file(Digests *digests, const char *path, SHA2_CTX *hash) {
    char digits[SHA256_DIGEST_STRING_LENGTH];
    if (strcmp(path, "-") == 0 || !is_same_file(path, path) || !SHA256File(path, digits))
        return false;
    SHA256Update(hash, (const uint8_t *)digits, sizeof digits);
    return file_set_add(digests->inputs, path);
}

static bool add_builtin(const char *name, SHA2_CTX *hash) {
    const BuiltinPreset *preset = builtin_preset_find(text_of(name));
    if (preset)
        SHA256Update(hash, preset->json, preset->length);
    return preset;
}

/* A preset may extend the one that it hides, so all that answer to a name count. None does to that
 * of a sound file, which has a label of its own. */
static bool add_all(Digests *digests, const char *label, SHA2_CTX *hash) {
    const char *file = name_in(label, "file:"), *builtin = name_in(label, "built-in:"),
               *preset = name_in(label, "preset:"), *listed = name_in(label, "preset-file:");
    if (file || builtin)
        return file ? add_file(digests, file, hash) : add_builtin(builtin, hash);
    bool is_found = preset;
    if (preset)
        add_builtin(preset, hash);
    char folder[PATH_MAX], path[PATH_MAX];
    for (const char *cursor = digests->search_path; search_path_next(&cursor, folder);)
        if (preset ? preset_find_in_folder(folder, text_of(preset), path)
                   : listed && snprintf(path, sizeof path, "%s/%s", folder, listed) < PATH_MAX)
            is_found |= add_file(digests, path, hash);
    return is_found;
}

static void update(Digests *digests, Digest *digest, bool is_new) {
    const char *file = name_in(digest->label, "file:");
    uint64_t stamp = file ? stamp_of(file, 0) : 0;
    digest->era = digests->era;
    if (!is_new && stamp == digest->stamp)
        return;
    digest->stamp = stamp;
    char digits[SHA256_DIGEST_STRING_LENGTH];
    SHA2_CTX hash;
    SHA256Init(&hash);
    bool is_read = add_all(digests, digest->label, &hash);
    SHA256End(&hash, digits);
    memcpy(digest->digits, digits, DIGEST_DIGITS);
    digest->digits[is_read ? DIGEST_DIGITS : 0] = 0;
}

static int by_label(const void *a, const void *b) {
    return strcmp(((const Digest *)a)->label, ((const Digest *)b)->label);
}

const char *digests_find(Digests *digests, Text label) {
    char name[2 * PATH_MAX];
    snprintf(name, sizeof name, "%.*s", (int)smaller(label.length, sizeof name), label.start);
    Digest *const *known = tfind(&(Digest){name}, &digests->known, by_label);
    Digest *digest = known ? *known : arena_alloc(&digests->arena, sizeof *digest);
    if (!known && !(digest && (digest->label = arena_string(&digests->arena, text_of(name))) &&
                    tsearch(digest, &digests->known, by_label)))
        return nullptr;
    if (!known || digest->era != digests->era)
        update(digests, digest, !known);
    return digest->digits;
}

void digests_free(Digests *digests) {
    while (digests->known)
        tdelete(*(const Digest **)digests->known, &digests->known, by_label);
    arena_free(&digests->arena);
}
