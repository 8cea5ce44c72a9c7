/* A sound file in place of a preset. */
#ifndef PHISM_PRESET_SOUND_PRESET_H
#define PHISM_PRESET_SOUND_PRESET_H

#include "preset/preset.h"

/* By its extension, or else by what is in it. */
bool is_sound_file(const char *path);

/* Fills in all of a zeroed preset but its name. `name` is the file as it was written. */
bool sound_preset_read(Word name, const PresetReader *reader, Preset *preset);

#endif
