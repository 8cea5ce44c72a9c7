/* The presets that a user chooses for MIDI, in place of General MIDI's. */
#ifndef PHISM_PRESET_MIDI_MAP_H
#define PHISM_PRESET_MIDI_MAP_H

/* In place of a preset's name: the percussion map. */
#define MIDI_MAP_DRUMS "drums"

typedef enum { KIT_DEFAULT, KIT_STUDIO } Kit;

/* Valid when zeroed. nullptr where there is no choice. */
typedef struct {
    Kit kit;
    const char *channels[16];
    const char *keys[16][128];
} MidiMap;

#endif
