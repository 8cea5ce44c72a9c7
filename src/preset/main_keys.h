/* A preset's main controls: the few keys that a listing starts with. */
#ifndef PHISM_PRESET_MAIN_KEYS_H
#define PHISM_PRESET_MAIN_KEYS_H

#include "preset/preset.h"

enum { MOST_MAIN_KEYS = 8 };

/* Indices in the model's table. */
typedef struct {
    size_t params[MOST_MAIN_KEYS];
    size_t count;
} MainKeys;

/* Reads a preset's `main`, once it has its model. */
bool main_keys_read(Json array, Arena *arena, Preset *preset, Report *report);

/* Those that the preset names, or else those of its layers or its model. */
MainKeys main_keys_of(const Preset *preset);

bool main_keys_have(const MainKeys *keys, size_t param);

#endif
