/* The drums of `--kit acoustic`. Each function gives nullptr, or -1, where it has none. */
#ifndef PHISM_SCORE_MIDI_ACOUSTIC_KIT_H
#define PHISM_SCORE_MIDI_ACOUSTIC_KIT_H

#include "score/midi/general_midi.h"

/* The program picks the drum set: the brushes, the orchestra, or else the standard one. */
const Drum *acoustic_drum(int program, int key);

/* XG's standard set has brushes among its low keys. */
const Drum *acoustic_xg_drum(int key);

extern const Drum acoustic_moving_hihat;

/* See general_midi_named_drum. */
const Drum *acoustic_named_drum(const char *choice, const Drum *usual);

/* The key that plays a preset, or else another of its kind. */
int acoustic_key_of(const char *preset);

#endif
