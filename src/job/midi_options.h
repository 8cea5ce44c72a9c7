/* The options that say what plays a MIDI file. */
#ifndef PHISM_JOB_MIDI_OPTIONS_H
#define PHISM_JOB_MIDI_OPTIONS_H

#include "job/session.h"

/* Fills in the map of the session's library, which then points into the options' values. */
bool midi_options_read(Session *session);

#endif
