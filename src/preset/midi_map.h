/* The presets that a user chooses for MIDI, in place of General MIDI's. */
#ifndef PHISM_PRESET_MIDI_MAP_H
#define PHISM_PRESET_MIDI_MAP_H

/* In place of a preset's name: the percussion map. */
#define MIDI_MAP_DRUMS "drums"

/* Valid when zeroed. NULL where there is no choice. */
typedef struct {
    const char *channels[16];
    const char *keys[16][128];
} MidiMap;

#endif
