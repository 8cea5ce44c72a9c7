/* The paths of what is written: safe names, folders, and the way from one file to another. */
#ifndef PHISM_JOB_PATHS_H
#define PHISM_JOB_PATHS_H

#include "base/string_builder.h"

/* Adds a user's text to a file's name, where it can neither lead to another folder nor hide the
 * file. What is in `also_unsafe` becomes `_` too. */
void path_add_part(StringBuilder *name, Text part, const char *also_unsafe);

/* Whether one of its parts is "..". */
bool path_goes_up(Text path);

/* Makes each folder before a slash. */
bool path_make_folders(const char *path, Report *report);

/* Adds the way from the folder of the file `from` to `to`. Neither need exist yet. */
void path_add_relative(StringBuilder *way, const char *from, const char *to);

/* Whether writing to one would replace the other, which need not exist yet. */
bool paths_collide(const char *a, const char *b);

/* Adds the path, with this extension in place of its own. */
void path_add_with_extension(StringBuilder *name, Text path, const char *extension);

#endif
