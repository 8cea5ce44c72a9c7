/* The presets that a user chooses for MIDI, in place of General MIDI's. */
#ifndef PHISM_PRESET_MIDI_MAP_H
#define PHISM_PRESET_MIDI_MAP_H

#include "base/text.h"

/* In place of a preset's name: the percussion map, and silence. */
#define MIDI_MAP_DRUMS "drums"
#define MIDI_MAP_NONE "none"

typedef enum { KIT_DEFAULT, KIT_STUDIO, KIT_ACOUSTIC } Kit;

/* A choice is PRESET, PRESET:STROKE or `PRESET stroke=STROKE`. */
typedef struct {
    Text preset, stroke; /* the latter has no text when none is named */
} MidiChoice;

MidiChoice midi_choice_of(const char *choice);

/* Valid when zeroed. nullptr where there is no choice. */
typedef struct {
    Kit kit;
    const char *channels[16];
    const char *keys[16][128];
} MidiMap;

#endif
