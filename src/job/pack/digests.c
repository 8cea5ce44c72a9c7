#include "job/pack/digests.h"

#include "base/output.h"
#include "dsp/random.h"
#include "preset/library.h"

#include <search.h>
#include <sha2.h>
#include <stdio.h>
#include <sys/stat.h>

typedef struct {
    const char *label;
    char digits[DIGEST_DIGITS + 1];
    size_t era;
    uint64_t stamp; /* of its files, when they were hashed */
    bool was_touched;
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

const char *digests_file_of(const char *label) {
    return name_in(label, "file:");
}

/* What a label stands for: its files' stamp, and unless `hash` is nullptr their content. */
typedef struct {
    SHA2_CTX *hash;
    uint64_t stamp;
} Survey;

/* The time of the last change of status cannot be put back, as that of the content can. */
static bool add_file(Digests *digests, const char *path, Survey *survey) {
    char digits[SHA256_DIGEST_STRING_LENGTH];
    struct stat status;
    SHA2_CTX *hash = survey->hash;
    if (strcmp(path, "-") == 0 || stat(path, &status) != 0 || !S_ISREG(status.st_mode) ||
        file_set_has(&digests->foreseen, path))
        return false;
    const uint64_t parts[] = {status.st_ino, (uint64_t)status.st_size,
                              (uint64_t)status.st_ctim.tv_sec, (uint64_t)status.st_ctim.tv_nsec};
    for (size_t i = 0; i < COUNT_OF(parts); i++)
        survey->stamp = key_for(survey->stamp, parts[i]);
    if (!hash || !SHA256File(path, digits))
        return false;
    SHA256Update(hash, (const uint8_t *)digits, sizeof digits);
    return file_set_add(digests->inputs, path);
}

static bool add_builtin(const char *name, SHA2_CTX *hash) {
    const BuiltinPreset *preset = builtin_preset_find(text_of(name));
    if (preset && hash)
        SHA256Update(hash, preset->json, preset->length);
    return preset;
}

/* A preset may extend the one that it hides, so all that answer to a name count. None does to that
 * of a sound file, which has a label of its own. */
static bool add_all(Digests *digests, const char *label, Survey *survey) {
    const char *file = digests_file_of(label), *builtin = name_in(label, "built-in:"),
               *preset = name_in(label, "preset:"), *listed = name_in(label, "preset-file:");
    if (file || builtin)
        return file ? add_file(digests, file, survey) : add_builtin(builtin, survey->hash);
    bool is_found = preset;
    if (preset)
        add_builtin(preset, survey->hash);
    char folder[PATH_MAX], path[PATH_MAX];
    for (const char *cursor = digests->search_path; search_path_next(&cursor, folder);)
        if (preset ? preset_find_in_folder(folder, text_of(preset), path)
                   : listed && snprintf(path, sizeof path, "%s/%s", folder, listed) < PATH_MAX)
            is_found |= add_file(digests, path, survey);
    return is_found;
}

static void update(Digests *digests, Digest *digest, bool is_new) {
    Survey survey = {};
    add_all(digests, digest->label, &survey);
    digest->era = digests->era;
    digest->was_touched = !is_new && survey.stamp != digest->stamp;
    if (!is_new && !digest->was_touched)
        return;
    digest->stamp = survey.stamp;
    char digits[SHA256_DIGEST_STRING_LENGTH];
    SHA2_CTX hash;
    SHA256Init(&hash);
    bool is_read = add_all(digests, digest->label, &(Survey){&hash});
    SHA256End(&hash, digits);
    memcpy(digest->digits, digits, DIGEST_DIGITS);
    digest->digits[is_read ? DIGEST_DIGITS : 0] = 0;
}

static int by_label(const void *a, const void *b) {
    return strcmp(((const Digest *)a)->label, ((const Digest *)b)->label);
}

static const Digest *find(Digests *digests, Text label) {
    char name[2 * PATH_MAX];
    snprintf(name, sizeof name, "%.*s", (int)smaller(label.length, sizeof name), label.start);
    Digest *const *known = tfind(&(Digest){name}, &digests->known, by_label);
    Digest *digest = known ? *known : arena_alloc(&digests->arena, sizeof *digest);
    if (!known && !(digest && (digest->label = arena_string(&digests->arena, text_of(name))) &&
                    tsearch(digest, &digests->known, by_label)))
        return nullptr;
    if (!known || digest->era != digests->era)
        update(digests, digest, !known);
    return digest;
}

const char *digests_find(Digests *digests, Text label) {
    const Digest *digest = find(digests, label);
    return digest ? digest->digits : nullptr;
}

bool digests_was_touched(Digests *digests, Text label) {
    const Digest *digest = find(digests, label);
    return !digest || digest->was_touched;
}

void digests_free(Digests *digests) {
    while (digests->known)
        tdelete(*(const Digest **)digests->known, &digests->known, by_label);
    file_set_free(&digests->foreseen);
    arena_free(&digests->arena);
}
