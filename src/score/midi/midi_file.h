/* Standard MIDI files, as channel messages and settings in the order of time. */
#ifndef PHISM_SCORE_MIDI_MIDI_FILE_H
#define PHISM_SCORE_MIDI_MIDI_FILE_H

#include "base/report.h"
#include "score/midi/message.h"

/* True also for one in an RMID or MacBinary wrapper. */
bool is_midi_file(Text bytes);

/* A file that is cut short or damaged gives what it has, with a warning. The caller frees the
 * items. */
bool midi_file_read(Text bytes, const char *name, MidiMessages *messages, Report *report);

#endif
