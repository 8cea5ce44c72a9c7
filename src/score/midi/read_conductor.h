/* A MIDI file's tempo map, time signatures, markers and end of track. */
#ifndef PHISM_SCORE_MIDI_READ_CONDUCTOR_H
#define PHISM_SCORE_MIDI_READ_CONDUCTOR_H

#include "score/midi/midi_file.h"
#include "score/score.h"

/* Gives them to the score as its tempo, metre, mark and length lines. The notes, which are the
 * statements from `first` on, stay in seconds; but in a section they become beats, and so take the
 * tempo of the song. It sorts the conductor's events. */
void midi_read_conductor(Score *score, MidiConductor *conductor, size_t first, const char *name,
                         Report *report);

#endif
