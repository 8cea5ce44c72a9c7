/* What a preset's recordings ask of those who use it, through `extends` and layers. */
#ifndef PHISM_PRESET_RIGHTS_H
#define PHISM_PRESET_RIGHTS_H

#include "base/parse/json.h"

/* One source of recordings that asks for credit. */
typedef struct {
    const char *preset;  /* the one whose file states it; nullptr for a layer that is written out */
    const char *licence; /* an SPDX expression */
    const char *text;    /* whose recordings they are */
} Credit;

/* Valid when zeroed, and then nothing is asked. Its memory is an arena's. */
typedef struct {
    const char *licence; /* all the credits' licences, joined by AND; or nullptr */
    const Credit *credits;
    size_t count;
} Rights;

/* Adds what a preset's file states. `own` gives its name, and the text for want of a `credit`. */
bool rights_read(Json licence, Json credit, Credit own, Arena *arena, Rights *rights,
                 Report *report);

/* Adds those of the other's credits that it lacks. */
bool rights_inherit(Rights *rights, const Rights *other, Arena *arena, Report *report);

#endif
