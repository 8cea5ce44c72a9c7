#include "preset/library.h"

#include "base/files/read_log.h"
#include "base/output.h"
#include "base/source.h"
#include "model/elastic/mode_cache.h"
#include "preset/builtin.h"
#include "preset/layer_list.h"
#include "preset/sound_preset.h"
#include "preset/stroke_list.h"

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
    const Preset *preset; /* nullptr when it could not be read */
    bool lacks_values;
};

/* The presets that are waiting for the one that they extend, or have as a layer. */
typedef struct Chain {
    Library *library;
    Origin origin;
    const struct Chain *child;
    int length;  /* through `extends`, since the last layer */
    int nesting; /* of layers */
    bool lacks_values;
} Chain;

void library_free(Library *library) {
    arena_free(&library->arena);
    response_cache_free(&library->responses);
    model_cache_destroy(library->model_cache);
    library->model_cache = nullptr;
    if (!library->borrows_mode_cache) {
        mode_cache_destroy(library->mode_cache);
        library->mode_cache = nullptr;
    }
    clip_cache_free(&library->clip_cache);
    free(library->entries.items);

    memset(&library->entries, 0, sizeof library->entries);
}

Library library_like(const Library *other) {
    return (Library){.search_path = other->search_path,
                     .midi_map = other->midi_map,
                     .has_fps = other->has_fps,
                     .columns = other->columns,
                     .trial = other->trial,
                     .mode_cache = other->mode_cache,
                     .borrows_mode_cache = other->mode_cache};
}

ModeCache *library_mode_cache(Library *library) {
    if (!library->mode_cache)
        library->mode_cache = mode_cache_create();
    return library->mode_cache;
}

bool is_preset_path(Text name) {
    return memchr(name.start, '/', name.length) || text_ends_with(name, ".json");
}

bool search_path_next(const char **cursor, char folder[PATH_MAX]) {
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

bool preset_find_in_folder(const char *folder, Text name, char path[PATH_MAX]) {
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

/* A file may extend or include the preset that it hides, so `asker` is passed over. */
static bool find_file(const Library *library, Text name, const char *asker, char path[PATH_MAX]) {
    char folder[PATH_MAX];
    for (const char *cursor = library->search_path; search_path_next(&cursor, folder);)
        if (preset_find_in_folder(folder, name, path) && !(asker && is_same_file(asker, path)))
            return true;
    return false;
}

const BuiltinPreset *builtin_preset_find(Text name) {
    for (size_t i = 0; i < builtin_preset_count; i++)
        if (text_is(name, builtin_presets[i].name))
            return &builtin_presets[i];
    return nullptr;
}

bool preset_name_check_colon(Word name, const char *what, Report *report) {
    const char *colon = memchr(name.text.start, ':', name.text.length);
    Text preset = {name.text.start, colon ? (size_t)(colon - name.text.start) : 0};
    Text stroke = colon ? text_after(name.text, preset.length + 1) : (Text){};
    return stroke.length == 0 || !builtin_preset_find(preset) ||
           report_error(report, name.place, "unknown %s `%.*s`; name `%.*s`, and add `stroke=%.*s`",
                        what, TEXT_ARG(name.text), TEXT_ARG(preset), TEXT_ARG(stroke));
}

bool library_has(Library *library, Text name) {
    char path[PATH_MAX];
    return is_preset_path(name) || builtin_preset_find(name) ||
           find_file(library, name, nullptr, path);
}

static bool locate(Library *library, Word name, const Chain *child, Origin *origin,
                   Report *report) {
    char path[PATH_MAX];
    *origin = (Origin){};
    bool asker_is_builtin = child && child->origin.builtin;
    const char *passed_over = child ? child->origin.path : nullptr;
    if (!is_preset_path(name.text) &&
        !read_log_add(report, asker_is_builtin ? READ_BUILTIN : READ_PRESET, name.text))
        return false;
    if (!builtin_preset_find(name.text) && !find_file(library, name.text, passed_over, path))
        passed_over = nullptr; /* it hides nothing, so it can only mean itself */
    if (is_preset_path(name.text))
        origin->path = source_relative_path(&library->arena, name);
    else if (!asker_is_builtin && find_file(library, name.text, passed_over, path))
        origin->path = arena_string(&library->arena, text_of(path));
    else if (!(origin->builtin = builtin_preset_find(name.text))) {
        origin->path = source_relative_path(&library->arena, name);
        if (origin->path && is_sound_file(origin->path))
            return true;
        if (!preset_name_check_colon(name, "preset", report))
            return false;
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

static const Preset *find(Word name, Chain chain, Report *report);

static const Preset *find_layer(const void *finder, Word name, int nesting, Report *report) {
    const Chain *asker = finder;
    return find(name,
                (Chain){.library = asker->library, .child = asker, .length = 1, .nesting = nesting},
                report);
}

static const Preset *find_parent(Json extends, const Chain *chain, Report *report) {
    Word name;
    if (chain->length > LIMIT_EXTENDS) {
        too_deep(extends.place, report);
        return nullptr;
    }
    if (!json_word(extends, &chain->library->arena, &name, report))
        return nullptr;
    Chain next = *chain;
    next.child = chain;
    next.length++;
    const Preset *parent = find(name, next, report);
    return !parent || parent->depth < LIMIT_EXTENDS || too_deep(extends.place, report) ? parent
                                                                                       : nullptr;
}

static PresetReader reader_of(const Chain *chain, Report *report) {
    Library *library = chain->library;
    return (PresetReader){&library->arena,
                          &library->clip_cache,
                          library_mode_cache(library),
                          report,
                          chain->nesting,
                          find_layer,
                          chain};
}

static bool read_preset(Chain *chain, Word name, Preset *preset, Report *report) {
    Library *library = chain->library;
    Arena *arena = &library->arena;
    PresetReader reader = reader_of(chain, report);
    preset->path = chain->origin.path;
    preset->name = chain->origin.builtin ? chain->origin.builtin->name
                                         : arena_string(arena, path_stem(text_of(preset->path)));
    if (!preset->name || !reader.mode_cache)
        return report_no_memory(report);
    if (preset->path && is_sound_file(preset->path))
        return sound_preset_read(name, &reader, preset);
    const Source *source = read_source(library, chain->origin, name.place, report);
    PresetMembers members;
    if (!source || !preset_parse(source, arena, &members, report))
        return false;
    /* A listing needs the licences of layers, and the names of inherited strokes. */
    chain->lacks_values &= members.layers.kind == JSON_NULL && members.extends.kind == JSON_NULL;
    const Preset *parent = nullptr;
    if (members.extends.kind != JSON_NULL &&
        !(parent = find_parent(members.extends, chain, report)))
        return false;
    if (chain->lacks_values)
        return preset_read_heading(&members, parent, arena, preset, report) &&
               stroke_list_name(&members, &reader, preset);
    return stroke_list_pick(members.stroke, &reader, &parent) &&
           preset_read_heading(&members, parent, arena, preset, report) &&
           layer_list_read(&members, &reader, preset) &&
           preset_read_values(&members, parent, &reader, preset) &&
           stroke_list_read(&members, parent, &reader, preset);
}

static bool check_for_cycle(Word name, const Chain *chain, Report *report) {
    for (const Chain *link = chain->child; link && chain->origin.path; link = link->child)
        if (link->origin.path && is_same_file(link->origin.path, chain->origin.path))
            return report_error(report, name.place, "`%.*s` comes round to %s", TEXT_ARG(name.text),
                                link->nesting < chain->nesting
                                    ? "including itself; a preset cannot be one of its own layers"
                                    : "extending itself; end the chain at a preset with a `model`");
    return true;
}

static const Preset *find(Word name, Chain chain, Report *report) {
    Library *library = chain.library;
    if (!locate(library, name, chain.child, &chain.origin, report))
        return nullptr;
    chain.lacks_values = chain.lacks_values && chain.origin.builtin;
    for (size_t i = 0; i < library->entries.count; i++) {
        const struct LibraryEntry *entry = &library->entries.items[i];
        if (is_same_origin(entry->origin, chain.origin) &&
            (chain.lacks_values || !entry->lacks_values))
            return entry->preset;
    }
    if (!check_for_cycle(name, &chain, report))
        return nullptr;
    Preset *preset = arena_alloc(&library->arena, sizeof *preset);
    bool ok = preset ? read_preset(&chain, name, preset, report) : report_no_memory(report);
    if (!ok && chain.nesting > 0) /* it may have failed only for the depth at which it stood */
        return nullptr;
    struct LibraryEntry entry = {chain.origin, ok ? preset : nullptr, chain.lacks_values};
    if (ARRAY_PUSH(library->entries, entry))
        return entry.preset;
    report_no_memory(report);
    return nullptr;
}

const Preset *library_find(Library *library, Word name, Report *report) {
    return find(name, (Chain){.library = library, .length = 1}, report);
}

const Preset *library_find_heading(Library *library, Word name, Report *report) {
    return find(name, (Chain){.library = library, .length = 1, .lacks_values = true}, report);
}

/* Only the strokes of a built-in preset can be unread. */
bool library_read_stroke(Library *library, const Instrument *instrument, size_t number,
                         Report *report) {
    Chain chain = {.library = library, .origin.builtin = &(BuiltinPreset){}, .length = 1};
    PresetReader reader = reader_of(&chain, report);
    return stroke_list_load(instrument->strokes[number - 1], &reader);
}

bool library_read_strokes(Library *library, const Instrument *instrument, Report *report) {
    bool ok = true;
    for (size_t number = 1; ok && number <= instrument->stroke_count; number++)
        ok = library_read_stroke(library, instrument, number, report);
    return ok;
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
    for (const char *cursor = library->search_path; ok && search_path_next(&cursor, folder);) {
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
    Names names = {};
    library_names(library, &names); /* short of memory, fewer names still make a hint */
    for (size_t i = 0; i < names.count; i++)
        hint_offer(hint, names.items[i]);
    free(names.items);
}
