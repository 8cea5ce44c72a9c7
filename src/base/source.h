/* Reading text from files, standard input and memory. */
#ifndef PHISM_BASE_SOURCE_H
#define PHISM_BASE_SOURCE_H

#include "base/arena.h"
#include "base/decode.h"

/* "<stdin>" for "-", else the path. */
const char *source_name(const char *path);

/* Enters a file in the report's record of inputs, and in its log. Whatever opens a user's file
 * calls this first. */
bool input_note(const char *path, Place asked_at, Report *report);

/* Reads a whole file, or standard input for "-", into `bytes`, whose items the caller frees.
 * A failure is reported at `asked_at`. */
bool bytes_read(const char *path, Place asked_at, Bytes *bytes, Report *report);

/* Reports a file or a score that is past the limit of its size. */
bool source_too_large(const char *name, Place asked_at, Report *report);

bool bytes_copy(Text raw, Bytes *bytes, Report *report);

/* The sources live in the arena. Each is nullptr after a reported failure. */
const Source *source_read(Arena *arena, const char *path, Place asked_at, Report *report);
Source *source_of_text(Arena *arena, const char *name, Text raw, Report *report);

/* The same, but it takes the bytes over, so that a large score is in memory once. */
Source *source_of_bytes(Arena *arena, const char *name, Bytes *raw, Report *report);

/* Its two steps. A table skips the second, since a quote that is made straight would end a cell. */
Source *source_decode(Arena *arena, const char *name, Bytes *raw, Report *report);
void source_straighten(Source *source);

/* `path` as seen from the folder of the file that names it. nullptr when memory runs out. */
char *source_relative_path(Arena *arena, Word path);

#endif
