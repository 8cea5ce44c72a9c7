/* The files of presets/, in the order of their names, whatever their folders. The Makefile writes
 * the table. */
#ifndef PHISM_PRESET_BUILTIN_H
#define PHISM_PRESET_BUILTIN_H

#include <stddef.h>

typedef struct {
    const char *name;
    const unsigned char *json;
    size_t length;
    const char *folder;
} BuiltinPreset;

extern const BuiltinPreset builtin_presets[];
extern const size_t builtin_preset_count;

#endif
