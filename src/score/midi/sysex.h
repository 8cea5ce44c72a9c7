/* The system exclusive messages of General MIDI 1 and 2, Roland's GS and Yamaha's XG. */
#ifndef PHISM_SCORE_MIDI_SYSEX_H
#define PHISM_SCORE_MIDI_SYSEX_H

#include "score/midi/message.h"

/* Scale tuning gives the most messages: 12 for each channel. */
enum { LONGEST_SYSEX = 192, MOST_SYSEX_MESSAGES = 12 * MIDI_CHANNELS };

typedef struct {
    MidiMessage items[MOST_SYSEX_MESSAGES];
    size_t count;
} SysexMessages;

/* Turns up to LONGEST_SYSEX bytes from between F0 and F7 into settings and channel messages. What
 * is unknown, or has no bearing on us, gives none. */
void sysex_decode(const uint8_t *bytes, size_t count, SysexMessages *messages);

#endif
