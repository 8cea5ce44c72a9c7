/* A preset's `layers`: each is read as a preset that extends the one that it names. */
#ifndef PHISM_PRESET_LAYER_LIST_H
#define PHISM_PRESET_LAYER_LIST_H

#include "preset/preset.h"

/* Gives the preset its layers, if it lists any, and the model that they make. It stops at the first
 * layer that fails, so the work is bounded however the files name each other. */
bool layer_list_read(const PresetMembers *members, const PresetReader *reader, Preset *preset);

#endif
