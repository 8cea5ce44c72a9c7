/* The options that a handle keeps. They own their values. */
#ifndef PHISM_API_OPTIONS_H
#define PHISM_API_OPTIONS_H

#include "job/session.h"

/* Checks one of `render`'s options as the command would, and keeps it in place of its old value.
 * After a failure, which goes to the session's report, the options are as they were. */
bool options_set(GivenOptions *options, const char *name, const char *value, Session *session);

/* Free the copy, which must be empty at first, even after a failure. */
bool options_copy(const GivenOptions *options, GivenOptions *copy, Report *report);

void options_free(GivenOptions *options);

#endif
