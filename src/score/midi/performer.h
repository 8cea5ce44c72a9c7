/* Plays MIDI messages as lines of a text score, for files and for live input alike. */
#ifndef PHISM_SCORE_MIDI_PERFORMER_H
#define PHISM_SCORE_MIDI_PERFORMER_H

#include "base/string_builder.h"
#include "preset/library.h"
#include "score/midi/midi_file.h"

typedef struct MidiPerformer MidiPerformer;

/* Lines are added to `lines`, and have no times when `is_live`. Every voice gets `gain_db` more.
 * NULL when memory runs out. */
MidiPerformer *midi_performer_create(Library *library, bool is_live, double gain_db,
                                     StringBuilder *lines, Report *report);
void midi_performer_destroy(MidiPerformer *performer);

/* False after a reported failure. */
bool midi_perform(MidiPerformer *performer, MidiMessage message);

/* Ends the breaths that are still blowing. */
void midi_perform_end(MidiPerformer *performer, double seconds);

/* One warning for the programs that the marimba stood in for, and one for keys that have no drum.
 */
void midi_warn_of_stand_ins(const MidiPerformer *performer, const char *name);

#endif
