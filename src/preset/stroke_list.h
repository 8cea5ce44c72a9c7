/* A preset's `strokes`: each is read as a preset that extends it. Those of a built-in preset are
 * read when they are first named, since each may have large tables. */
#ifndef PHISM_PRESET_STROKE_LIST_H
#define PHISM_PRESET_STROKE_LIST_H

#include "model/named_stroke.h"
#include "preset/preset.h"

/* Gives the preset its own strokes, unread: enough to list their names. */
bool stroke_list_name(const PresetMembers *members, const PresetReader *reader, Preset *preset);

/* Gives the preset its own strokes and its parent's, once it has its values. */
bool stroke_list_read(const PresetMembers *members, const Preset *parent,
                      const PresetReader *reader, Preset *preset);

/* Reads a stroke if that has not been done. */
bool stroke_list_load(NamedStroke *stroke, const PresetReader *reader);

/* The number of a stroke. NO_STROKE after an error, which lists those that there are. */
size_t stroke_list_find(const Preset *preset, Word name, Report *report);

/* True when it has strokes, and no release without strokes could play it. */
bool stroke_list_is_recent(const Preset *preset);

/* Replaces a preset with the stroke of it that `name` gives, unless that is JSON_NULL. The stroke
 * must be a plain strike. */
bool stroke_list_pick(Json name, const PresetReader *reader, const Preset **preset);

/* What a stroke that has been read says of itself, or an empty string. */
const char *stroke_description(const NamedStroke *stroke);

#endif
