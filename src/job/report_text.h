/* Errors and warnings as the user reads them. */
#ifndef PHISM_JOB_REPORT_TEXT_H
#define PHISM_JOB_REPORT_TEXT_H

#include "base/string_builder.h"

typedef struct {
    bool hides_warnings, has_colour;
    const char
        *subject;   /* stands before a message without a place; nullptr for the program's name */
    bool is_repeat; /* those with a place have been seen before, and are left out */
    const char *folder; /* that relative paths start from, with its last slash; or nullptr */
} MessageStyle;

/* Adds a path as the user should see it, when the program works in `folder`. */
void builder_add_path(StringBuilder *text, const char *folder, const char *path);

/* Moves the messages, in the order of their lines, into an empty builder. Returns its text, or a
 * constant one when memory has run out. */
const char *report_take_text(Report *report, const MessageStyle *style, StringBuilder *text);

#endif
