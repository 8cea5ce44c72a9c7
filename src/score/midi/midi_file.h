/* Standard MIDI files, as channel messages in the order of time. */
#ifndef PHISM_SCORE_MIDI_MIDI_FILE_H
#define PHISM_SCORE_MIDI_MIDI_FILE_H

#include "base/report.h"

enum {
    MIDI_NOTE_OFF = 0x80,
    MIDI_NOTE_ON = 0x90,
    MIDI_KEY_PRESSURE = 0xA0,
    MIDI_CONTROL = 0xB0,
    MIDI_PROGRAM = 0xC0,
    MIDI_PRESSURE = 0xD0,
    MIDI_BEND = 0xE0,
    MIDI_SYSEX = 0xF0,
    MIDI_SYSEX_END = 0xF7,
    MIDI_META = 0xFF,
    MIDI_CHANNELS = 16,
    MIDI_DRUM_CHANNEL = 9,
};

typedef struct {
    double seconds;
    uint8_t status, data[2];
} MidiMessage;

typedef ARRAY(MidiMessage) MidiMessages;

static inline size_t midi_data_length(uint8_t status) {
    return (status & 0xF0) == MIDI_PROGRAM || (status & 0xF0) == MIDI_PRESSURE ? 1 : 2;
}

bool is_midi_file(Text bytes);

/* A file that is cut short or damaged gives what it has, with a warning. The caller frees the
 * items. */
bool midi_file_read(Text bytes, const char *name, MidiMessages *messages, Report *report);

/* Bytes from a cable. Valid when zeroed. */
typedef struct {
    MidiMessage message;
    size_t length;
} MidiWire;

/* True when this byte completes `wire->message`. */
bool midi_wire_take(MidiWire *wire, uint8_t byte);

#endif
