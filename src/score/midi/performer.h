/* Plays MIDI messages as the voices and events of a score, for files and for live input alike. */
#ifndef PHISM_SCORE_MIDI_PERFORMER_H
#define PHISM_SCORE_MIDI_PERFORMER_H

#include "score/midi/message.h"
#include "score/midi/transcript.h"

typedef struct MidiPerformer MidiPerformer;

/* Every voice gets `gain_db` more. `file` holds all that is to come, or is nullptr for live input.
 * nullptr when memory runs out. */
MidiPerformer *midi_performer_create(Library *library, double gain_db, const MidiMessages *file,
                                     Report *report);
void midi_performer_destroy(MidiPerformer *performer);

/* Takes messages in the order of time. False after a reported failure. */
bool midi_perform(MidiPerformer *performer, MidiMessage message);

/* Lets time pass, in which controllers that were thinned reach their last values. */
void midi_perform_until(MidiPerformer *performer, double seconds);

/* What has been played. The caller may empty it. */
Transcript *midi_transcript(MidiPerformer *performer);

/* Ends the breaths that are still blowing. */
void midi_perform_end(MidiPerformer *performer, double seconds);

/* One warning for the programs that the marimba stood in for, and one for keys that have no drum.
 */
void midi_warn_of_stand_ins(const MidiPerformer *performer, const char *name);

#endif
