/* The state of one port's synthesizer: its controllers, programs and tunings. */
#ifndef PHISM_SCORE_MIDI_DEVICE_H
#define PHISM_SCORE_MIDI_DEVICE_H

#include "score/midi/message.h"

/* The value of a controller that has no default, until it is sent. */
enum { CONTROL_UNSET = 255 };

enum { RPN_BEND_RANGE, RPN_FINE_TUNING, RPN_COARSE_TUNING, RPN_COUNT };

/* What a file has made of one drum. */
typedef struct {
    float volume, pan, semitones;
    bool has_pan;
} DrumKey;

typedef struct {
    uint8_t controls[MIDI_KEYS];
    int program, bend, key_shift;
    int registered[RPN_COUNT]; /* of 14 bits */
    bool selects_nrpn;
    bool is_drum_part; /* channel 10, or as a part mode says */
    bool plays_drums;  /* the same, until a bank says otherwise */
    bool has_xg_kit;
    float scale[12]; /* in semitones, from C */
    DrumKey drum_keys[MIDI_KEYS];
} MidiChannel;

typedef struct {
    MidiStandard standard;
    double volume, fine_semitones, coarse_semitones;
    MidiChannel channels[MIDI_CHANNELS];
} MidiDevice;

/* What a message changes of the sound. */
enum { CHANGES_GAIN = 1, CHANGES_PAN = 2, CHANGES_PITCH = 4, CHANGES_FOOT = 8 };

void device_reset(MidiDevice *device, MidiStandard standard);

/* Takes any message, and returns those bits. */
unsigned device_take(MidiDevice *device, MidiMessage message);

/* `drum_key` is nullptr for a melodic note. The volume is 0 to 1, or past 1 for a raised drum. */
double device_volume(const MidiDevice *device, const MidiChannel *channel, const DrumKey *drum_key);
double device_pan(const MidiChannel *channel, const DrumKey *drum_key);
double device_semitones(const MidiDevice *device, const MidiChannel *channel,
                        const DrumKey *drum_key);

static inline bool pedal_is_down(const MidiChannel *channel, int control) {
    return channel->controls[control] >= 64;
}

#endif
