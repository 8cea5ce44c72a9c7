/* A preset in full: every parameter's value, unit, range and meaning. */
#ifndef PHISM_CLI_DESCRIBE_H
#define PHISM_CLI_DESCRIBE_H

#include "base/string_builder.h"
#include "preset/preset.h"

void describe_as_text(StringBuilder *builder, const Preset *preset);
void describe_as_json(StringBuilder *builder, const Preset *preset);

/* The members that every JSON account of a preset starts with. */
void describe_heading(StringBuilder *builder, const Preset *preset, const char *separator);

#endif
