/* What a score has and MIDI cannot say, as a sequencer-specific event that other programs skip. It
 * is the first event of the first track. */
#ifndef PHISM_SCORE_MIDI_TAG_H
#define PHISM_SCORE_MIDI_TAG_H

#include "base/string_builder.h"

/* A tagged file is turned down only where it would clip. */
#define TAGGED_CEILING_DB (-0.1)

typedef struct {
    double gain_db;          /* for every voice */
    double duration_seconds; /* or 0 */
} MidiTag;

/* False when the file has none. */
bool midi_tag_read(Text file, MidiTag *tag);

/* Adds it to a file that has been written here, or replaces the one that it has. */
void midi_tag_write(StringBuilder *file, MidiTag tag);

#endif
