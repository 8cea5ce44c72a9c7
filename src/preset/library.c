#include "preset/library.h"

#include "base/output.h"
#include "base/source.h"
#include "preset/builtin.h"

#include <dirent.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

/* A file, or else a built-in preset. */
typedef struct {
    const char *path;
    const BuiltinPreset *builtin;
} Origin;

struct LibraryEntry {
    Origin origin;
    const Preset *preset; /* NULL when it could not be read */
    bool lacks_values;
};

/* The presets that are waiting for the one that they extend. */
typedef struct Chain {
    Origin origin;
    const struct Chain *child;
    int length;
    bool lacks_values;
} Chain;

void library_free(Library *library) {
    arena_free(&library->arena);
    clip_cache_free(&library->clip_cache);
    free(library->entries.items);
    memset(&library->entries, 0, sizeof library->entries);
}

Library library_like(const Library *other) {
    Library library = {.search_path = other->search_path};
    memcpy(library.midi_presets, other->midi_presets, sizeof library.midi_presets);
    return library;
}

bool is_preset_path(Text name) {
    return memchr(name.start, '/', name.length) || text_ends_with(name, ".json");
}

/* Steps through the search path. */
static bool next_folder(const char **cursor, char folder[PATH_MAX]) {
    while (*cursor && **cursor) {
        size_t length = strcspn(*cursor, ":");
        snprintf(folder, PATH_MAX, "%.*s", (int)length, *cursor);
        *cursor += length + ((*cursor)[length] == ':');
        if (length > 0)
            return true;
    }
    return false;
}

static bool is_preset_file(const struct dirent *entry) {
    return entry->d_name[0] != '.' && text_ends_with(text_of(entry->d_name), ".json");
}

/* Names ignore case. Of files that differ in case alone, the last in byte order is taken. */
static bool find_in_folder(const char *folder, Text name, char path[PATH_MAX]) {
    DIR *listing = opendir(folder);
    char best[NAME_MAX + 1] = "";
    for (struct dirent *entry; listing && (entry = readdir(listing));)
        if (is_preset_file(entry) && text_equal(path_stem(text_of(entry->d_name)), name) &&
            strcmp(entry->d_name, best) > 0)
            snprintf(best, sizeof best, "%s", entry->d_name);
    if (listing)
        closedir(listing);
    return best[0] && snprintf(path, PATH_MAX, "%s/%s", folder, best) < PATH_MAX;
}

/* A file may extend the preset that it hides, so `asker` is passed over. */
static bool find_file(const Library *library, Text name, const char *asker, char path[PATH_MAX]) {
    char folder[PATH_MAX];
    for (const char *cursor = library->search_path; next_folder(&cursor, folder);)
        if (find_in_folder(folder, name, path) && !(asker && is_same_file(asker, path)))
            return true;
    return false;
}

static const BuiltinPreset *find_builtin(Text name) {
    for (size_t i = 0; i < builtin_preset_count; i++)
        if (text_is(name, builtin_presets[i].name))
            return &builtin_presets[i];
    return NULL;
}

bool library_has(Library *library, Text name) {
    char path[PATH_MAX];
    return is_preset_path(name) || find_builtin(name) || find_file(library, name, NULL, path);
}

static bool locate(Library *library, Word name, const Chain *child, Origin *origin,
                   Report *report) {
    char path[PATH_MAX];
    *origin = (Origin){0};
    bool asker_is_builtin = child && child->origin.builtin;
    if (is_preset_path(name.text))
        origin->path = source_relative_path(&library->arena, name);
    else if (!asker_is_builtin &&
             find_file(library, name.text, child ? child->origin.path : NULL, path))
        origin->path = arena_string(&library->arena, text_of(path));
    else if (!(origin->builtin = find_builtin(name.text))) {
        Hint hint = hint_for(name.text);
        library_offer(library, &hint);
        return report_error(report, name.place, "unknown preset `%.*s`; %s", TEXT_ARG(name.text),
                            hint_is_close(&hint) ? hint_sentence(&hint)
                                                 : "`phism presets` lists them");
    }
    return origin->path || origin->builtin || report_no_memory(report);
}

static bool is_same_origin(Origin a, Origin b) {
    return a.path && b.path ? strcmp(a.path, b.path) == 0 : a.builtin == b.builtin;
}

static const Source *read_source(Library *library, Origin origin, Place asked_at, Report *report) {
    if (!origin.builtin)
        return source_read(&library->arena, origin.path, asked_at, report);
    char label[NAME_MAX];
    snprintf(label, sizeof label, "<built-in %s>", origin.builtin->name);
    Text json = {(const char *)origin.builtin->json, origin.builtin->length};
    return source_of_text(&library->arena, label, json, report);
}

static bool too_deep(Place place, Report *report) {
    return report_error(report, place, "`extends` goes deeper than the limit of %d presets",
                        LIMIT_EXTENDS);
}

static const Preset *find(Library *library, Word name, const Chain *child, bool needs_values,
                          Report *report);

static bool read_preset(Library *library, const Chain *chain, Place asked_at, Preset *preset,
                        Report *report) {
    Arena *arena = &library->arena;
    const Source *source = read_source(library, chain->origin, asked_at, report);
    PresetOutline outline;
    if (!source || !preset_outline(source, arena, &outline, report))
        return false;
    const Preset *parent = NULL;
    if (outline.extends.kind != JSON_NULL) {
        Word name;
        if (chain->length > LIMIT_EXTENDS)
            return too_deep(outline.extends.place, report);
        if (!json_word(outline.extends, arena, &name, report) ||
            !(parent = find(library, name, chain, !chain->lacks_values, report)))
            return false;
        if (parent->depth >= LIMIT_EXTENDS)
            return too_deep(outline.extends.place, report);
    }
    preset->path = chain->origin.path;
    preset->name = chain->origin.builtin ? chain->origin.builtin->name
                                         : arena_string(arena, path_stem(text_of(preset->path)));
    return (preset->name || report_no_memory(report)) &&
           preset_read_heading(&outline, parent, arena, preset, report) &&
           (chain->lacks_values ||
            preset_read_values(&outline, parent, arena, &library->clip_cache, preset, report));
}

static const Preset *find(Library *library, Word name, const Chain *child, bool needs_values,
                          Report *report) {
    Chain chain = {.child = child, .length = child ? child->length + 1 : 1};
    if (!locate(library, name, child, &chain.origin, report))
        return NULL;
    chain.lacks_values = !needs_values && chain.origin.builtin;
    for (size_t i = 0; i < library->entries.count; i++) {
        const struct LibraryEntry *entry = &library->entries.items[i];
        if (is_same_origin(entry->origin, chain.origin) && !(needs_values && entry->lacks_values))
            return entry->preset;
    }
    for (const Chain *link = child; link && chain.origin.path; link = link->child)
        if (link->origin.path && is_same_file(link->origin.path, chain.origin.path)) {
            report_error(report, name.place,
                         "`%.*s` comes round to extending itself; end the chain at a preset with "
                         "a `model`",
                         TEXT_ARG(name.text));
            return NULL;
        }
    Preset *preset = arena_alloc(&library->arena, sizeof *preset);
    bool ok = preset ? read_preset(library, &chain, name.place, preset, report)
                     : report_no_memory(report);
    struct LibraryEntry entry = {chain.origin, ok ? preset : NULL, chain.lacks_values};
    if (ARRAY_PUSH(library->entries, entry))
        return entry.preset;
    report_no_memory(report);
    return NULL;
}

const Preset *library_find(Library *library, Word name, Report *report) {
    return find(library, name, NULL, true, report);
}

const Preset *library_find_heading(Library *library, Word name, Report *report) {
    return find(library, name, NULL, false, report);
}

static bool add_name(Library *library, Names *names, Text name) {
    for (size_t i = 0; i < names->count; i++)
        if (text_is(name, names->items[i]))
            return true;
    const char *copy = arena_string(&library->arena, name);
    return copy && ARRAY_PUSH(*names, copy);
}

static int by_name(const void *a, const void *b) {
    return strcmp(*(const char *const *)a, *(const char *const *)b);
}

bool library_names(Library *library, Names *names) {
    bool ok = true;
    for (size_t i = 0; ok && i < builtin_preset_count; i++)
        ok = ARRAY_PUSH(*names, builtin_presets[i].name);
    char folder[PATH_MAX];
    for (const char *cursor = library->search_path; ok && next_folder(&cursor, folder);) {
        DIR *listing = opendir(folder);
        for (struct dirent *entry; ok && listing && (entry = readdir(listing));)
            ok = !is_preset_file(entry) ||
                 add_name(library, names, path_stem(text_of(entry->d_name)));
        if (listing)
            closedir(listing);
    }
    if (names->count > 1)
        qsort(names->items, names->count, sizeof *names->items, by_name);
    return ok;
}

void library_offer(Library *library, Hint *hint) {
    Names names = {0};
    library_names(library, &names); /* short of memory, fewer names still make a hint */
    for (size_t i = 0; i < names.count; i++)
        hint_offer(hint, names.items[i]);
    free(names.items);
}

bool library_has_read(const Library *library, const char *path) {
    for (size_t i = 0; i < library->entries.count; i++) {
        const char *read = library->entries.items[i].origin.path;
        if (read && is_same_file(read, path))
            return true;
    }
    for (size_t i = 0; i < library->clip_cache.clips.count; i++)
        if (is_same_file(library->clip_cache.clips.items[i]->path, path))
            return true;
    return false;
}
