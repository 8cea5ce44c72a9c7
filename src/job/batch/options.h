/* The options of a batch, which are also the keys of a pack. */
#ifndef PHISM_JOB_BATCH_OPTIONS_H
#define PHISM_JOB_BATCH_OPTIONS_H

#include "job/session.h"

/* Those besides `rendering_options`. */
extern const Option batch_options[];

/* True for --set and --sweep. */
bool option_is_setting(const Option *option);

/* Moves messages to the lines of a pack: one about a setting to that setting, and unless `fallback`
 * is NOWHERE, one without a place to the option that it names, or else there. */
void options_place_messages(const Session *session, Report *report, Place fallback);

#endif
