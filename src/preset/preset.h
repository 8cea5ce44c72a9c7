/* One preset, read from its JSON. */
#ifndef PHISM_PRESET_PRESET_H
#define PHISM_PRESET_PRESET_H

#include "base/json.h"
#include "preset/clip_cache.h"

enum { PRESET_VERSION = 1 };

typedef struct {
    const char *name;
    const char *path; /* NULL for a built-in one */
    const char *description, *source;
    const char *const *tags; /* ends with NULL */
    Json gesture;            /* JSON_NULL for the model's plainest */
    Record stated;           /* as written: without the values that follow from others */
    Instrument instrument;
    int depth; /* how many presets lie under it, through `extends` */
} Preset;

/* The members that are not a model's. Each is JSON_NULL when absent. */
typedef struct {
    Json whole, version, model, extends, description, source, gesture, tags;
} PresetOutline;

bool preset_outline(const Source *source, Arena *arena, PresetOutline *outline, Report *report);

/* Fills in the model, the prose, the tags and the gesture. `parent` is what it extends, or NULL. */
bool preset_read_heading(const PresetOutline *outline, const Preset *parent, Arena *arena,
                         Preset *preset, Report *report);

/* Then fills in the parameters and the lists. */
bool preset_read_values(const PresetOutline *outline, const Preset *parent, Arena *arena,
                        ClipCache *clip_cache, Preset *preset, Report *report);

/* Works out the instrument's record from the stated one, for a preset that was not read from JSON.
 * The instrument must have its model. */
bool preset_complete(Preset *preset, Place place, Arena *arena, Report *report);

#endif
