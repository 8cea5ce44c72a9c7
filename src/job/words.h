/* The command line's key=value words, joined into one line that an error can point into. */
#ifndef PHISM_JOB_WORDS_H
#define PHISM_JOB_WORDS_H

#include "base/source.h"
#include "base/string_builder.h"

/* What messages call such a source. */
#define COMMAND_LINE_NAME "<command line>"

/* A value with spaces gets quotes. */
void builder_add_setting(StringBuilder *line, const char *word);

/* Frees the builder. nullptr after a reported failure. */
const Source *source_of_builder(StringBuilder *line, Arena *arena, Report *report);

#endif
