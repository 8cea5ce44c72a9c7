/* MIDI bytes as a cable carries them. */
#ifndef PHISM_SCORE_MIDI_WIRE_H
#define PHISM_SCORE_MIDI_WIRE_H

#include "score/midi/sysex.h"

/* Valid when zeroed. */
typedef struct {
    uint8_t status, data[LONGEST_SYSEX];
    size_t length;
    SysexMessages complete;
} MidiWire;

/* Leaves in `wire->complete` the messages that this byte completes. */
void midi_wire_take(MidiWire *wire, uint8_t byte);

#endif
