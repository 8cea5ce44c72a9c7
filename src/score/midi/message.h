/* A MIDI message, from a file or a cable. */
#ifndef PHISM_SCORE_MIDI_MESSAGE_H
#define PHISM_SCORE_MIDI_MESSAGE_H

#include "base/array.h"

#include <stdint.h>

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
    MIDI_KEYS = 128,
    MIDI_PORTS = 256,
};

enum {
    CC_BANK = 0,
    CC_BREATH = 2,
    CC_FOOT = 4,
    CC_DATA = 6,
    CC_VOLUME = 7,
    CC_PAN = 10,
    CC_EXPRESSION = 11,
    CC_POSITION = 16,
    CC_HARDNESS = 17,
    CC_DATA_FINE = 38,
    CC_SUSTAIN = 64,
    CC_SOSTENUTO = 66,
    CC_INCREMENT = 96,
    CC_DECREMENT = 97,
    CC_NRPN_FINE = 98,
    CC_NRPN = 99,
    CC_RPN_FINE = 100,
    CC_RPN = 101,
    CC_SOUND_OFF = 120,
    CC_RESET = 121,
    CC_NOTES_OFF = 123, /* the changes of mode after it imply it */
};

/* The NRPNs of GS and XG whose low byte is a drum key. */
enum { NRPN_DRUM_PITCH = 0x18, NRPN_DRUM_LEVEL = 0x1A, NRPN_DRUM_PAN = 0x1C };

typedef enum { STANDARD_GM, STANDARD_GS, STANDARD_XG } MidiStandard;

/* What a system exclusive message sets, whichever standard spelled it. */
typedef enum {
    SETTING_RESET,         /* to a MidiStandard */
    SETTING_MASTER_VOLUME, /* 0 to 1 */
    SETTING_MASTER_FINE,   /* semitones */
    SETTING_MASTER_COARSE, /* semitones */
    SETTING_DRUM_PART,     /* 0 or 1; this and the rest are a channel's */
    SETTING_KEY_SHIFT,     /* semitones */
    SETTING_SCALE,         /* semitones, for one of the 12 keys from C */
    SETTING_KEY_VOLUME,    /* of one drum key; 1 is its own */
    SETTING_KEY_PAN,       /* of one drum key, as controller 10 has it */
} MidiSetting;

/* A setting has the status MIDI_SYSEX with its channel, its kind and key as data, and a value. */
typedef struct {
    double seconds;
    uint8_t status, data[2], port;
    float value;
} MidiMessage;

typedef ARRAY(MidiMessage) MidiMessages;

static inline size_t midi_data_length(uint8_t status) {
    return (status & 0xF0) == MIDI_PROGRAM || (status & 0xF0) == MIDI_PRESSURE ? 1 : 2;
}

static inline bool midi_is_note(MidiMessage message) {
    return (message.status & 0xF0) == MIDI_NOTE_ON && message.data[1] > 0;
}

static inline bool midi_is_reset(MidiMessage message) {
    return message.status == MIDI_SYSEX && message.data[0] == SETTING_RESET;
}

#endif
