/* Finding presets: by path, in the user's folders, or built in. Each is read once, when asked for.
 */
#ifndef PHISM_PRESET_LIBRARY_H
#define PHISM_PRESET_LIBRARY_H

#include "model/parts/model_cache.h"
#include "model/parts/response_cache.h"
#include "preset/builtin.h"
#include "preset/midi_map.h"
#include "preset/preset.h"

#include <limits.h>

/* How a reader renders what only a render can tell, such as the peak of a MIDI file. */
typedef struct {
    const Kernels *kernels; /* nullptr for the machine's best */
    size_t jobs;
    bool skips_peak;  /* the score is only checked, so its level does not matter */
    bool fills_cache; /* the score will be rendered at the trial's seed and rate */
} TrialPlan;

/* Valid when zeroed. Presets live as long as their library. */
typedef struct {
    const char *search_path; /* folders, with colons between; may be nullptr */
    MidiMap midi_map;
    bool has_fps; /* an option gives a picture's rate, which decides what a cue list's frames are */
    const char
        *columns; /* newer keys that are taken on any preset, with commas between; or nullptr */
    TrialPlan trial;
    Arena arena;
    ClipCache clip_cache;
    ResponseCache responses;
    ModelCache *model_cache;      /* its own, or nullptr */
    struct ModeCache *mode_cache; /* nullptr until it is needed */
    bool borrows_mode_cache;
    ARRAY(struct LibraryEntry) entries;
} Library;

/* Leaves it empty, and ready for use. */
void library_free(Library *library);

/* An empty one that looks in the same places. It shares the other's solved modes, if that has any,
 * and must then be freed first. */
Library library_like(const Library *other);

/* nullptr when memory runs out. */
struct ModeCache *library_mode_cache(Library *library);

/* True for a name with a slash, or one that ends in ".json". */
bool is_preset_path(Text name);

/* Steps through a search path, which may be nullptr. */
bool search_path_next(const char **cursor, char folder[PATH_MAX]);

/* Names ignore case. Of files that differ in case alone, the last in byte order is taken. */
bool preset_find_in_folder(const char *folder, Text name, char path[PATH_MAX]);

/* nullptr when there is none. */
const BuiltinPreset *builtin_preset_find(Text name);

bool library_has(Library *library, Text name);

/* A path is taken from the folder of the file that names it. The user's folders come before the
 * built-in presets, so that a new built-in one never changes a score. nullptr after a failure,
 * which is reported the first time. */
const Preset *library_find(Library *library, Word name, Report *report);

/* The same for a listing. A built-in preset may then lack its values, which can be many. */
const Preset *library_find_heading(Library *library, Word name, Report *report);

/* A stroke must be read before it is played: one by its number, or all of them. */
bool library_read_stroke(Library *library, const Instrument *instrument, size_t number,
                         Report *report);
bool library_read_strokes(Library *library, const Instrument *instrument, Report *report);

typedef ARRAY(const char *) Names;

/* Every name, once and in order. The caller frees the array, and the library the names. */
bool library_names(Library *library, Names *names);

void library_offer(Library *library, Hint *hint);

/* For a name that is unknown: false, with an error, if it is PRESET:STROKE, as only --map takes. */
bool preset_name_check_colon(Word name, const char *what, Report *report);

#endif
