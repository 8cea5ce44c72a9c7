/* One preset, read from its JSON. */
#ifndef PHISM_PRESET_PRESET_H
#define PHISM_PRESET_PRESET_H

#include "base/parse/json.h"
#include "preset/clip_cache.h"
#include "preset/rights.h"

enum { PRESET_VERSION = 1 };

typedef struct Preset {
    const char *name; /* a layer has that of the preset that it names, or nullptr */
    const char *path; /* nullptr for a built-in one */
    const char *description, *source;
    const char *prefer; /* the name of a better preset of the same thing, or nullptr */
    Rights rights;
    const char *const *tags; /* ends with nullptr */
    const char *const *main; /* the keys to list first, likewise; nullptr for its model's */
    Json gesture;            /* JSON_NULL for the model's plainest */
    bool has_own_gesture;    /* and not its first layer's */
    Record stated;           /* as written: without the values that follow from others */
    Instrument instrument;
    int depth;                   /* how many presets lie under it, through `extends` */
    const bool *given;           /* for each parameter, whether it gives that itself */
    const struct Preset *layers; /* one for each of its model's */
} Preset;

/* Of an instrument that is a preset's own, as every voice's is. */
static inline const Preset *instrument_preset(const Instrument *instrument) {
    const void *start = (const char *)instrument - offsetof(Preset, instrument);
    return start;
}

/* The members of a preset's JSON object that are not its model's parameters. Each is JSON_NULL when
 * absent. */
typedef struct {
    Json whole, version, model, extends, description, source, gesture, tags, main, layers;
    Json licence, credit, prefer;
    Json name, delay, follows_pitch; /* of a layer, whose `preset` is its `extends` */
    Json strokes, stroke;
    Json damps, action, over, release, on; /* of a stroke */
    enum PresetPlace { AS_FILE, AS_LAYER, AS_STROKE } place;
} PresetMembers;

/* What reading needs besides the text. */
typedef struct {
    Arena *arena;
    ClipCache *clip_cache;
    struct ModeCache *mode_cache;
    Report *report;
    int nesting; /* how many lists of layers are round it */

    /* Finds the preset of a layer at this nesting. nullptr after a reported failure. */
    const Preset *(*find)(const void *finder, Word name, int nesting, Report *report);
    const void *finder;
} PresetReader;

bool preset_parse(const Source *source, Arena *arena, PresetMembers *members, Report *report);
bool preset_parse_part(Json object, enum PresetPlace place, Arena *arena, PresetMembers *members,
                       Report *report);

/* For the name of a layer or a stroke. `what` says which, and `example` is a good one. */
bool preset_check_name(Word word, const char *what, const char *example, Report *report);
bool preset_read_name(Json value, const char *what, const char *example, const PresetReader *reader,
                      const char **name);

/* Gives the parameter's fallback for JSON_NULL. */
bool preset_read_number(const Param *param, Json value, const PresetReader *reader, double *number);

/* Fills in the model, the prose, the tags and the gesture. `parent` is what it extends, or nullptr.
 */
bool preset_read_heading(const PresetMembers *members, const Preset *parent, Arena *arena,
                         Preset *preset, Report *report);

/* Fills in the parameters and the lists, after preset_read_heading and layer_list_read. */
bool preset_read_values(const PresetMembers *members, const Preset *parent,
                        const PresetReader *reader, Preset *preset);

/* Works out the instrument's record from the stated one, for a preset that was not read from JSON.
 * The instrument must have its model. */
bool preset_complete(Preset *preset, Place place, Arena *arena, Report *report);

#endif
