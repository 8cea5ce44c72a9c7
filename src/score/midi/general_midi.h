/* Which presets play General MIDI's programs and percussion keys. */
#ifndef PHISM_SCORE_MIDI_GENERAL_MIDI_H
#define PHISM_SCORE_MIDI_GENERAL_MIDI_H

#include "model/model.h"
#include "preset/midi_map.h"

enum { FIRST_GM1_KEY = 35, LAST_DRUM_KEY = 87 };
enum { CLOSED_HIHAT_KEY = 42, PEDAL_HIHAT_KEY = 44 };

typedef struct {
    const char *preset;   /* as a MidiChoice is written */
    const char *settings; /* for its voice line */
    Action action;
    const char *lengths;       /* what follows the amount */
    double gain_db, transpose; /* to which the channel's controls add */
    bool is_brief;             /* it dies too soon to need choking */
    bool is_shaken;            /* pressure shakes it, though its model is struck too */
    double pan;                /* where it stands in the kit */
    double open_db;            /* what a hit gains when the foot controller has it wide open */
} Drum;

/* nullptr for a key that has none. The channel's program picks the drum set. */
const Drum *general_midi_drum(Kit kit, int program, int key);

/* The kit's own drum for a sound that --map names, so that it keeps its level and its place: the
 * `usual` one if that is it, or else one that plays it as it is. nullptr if there is none. */
const Drum *general_midi_named_drum(Kit kit, const char *choice, const Drum *usual);

/* The sound of a key of XG's that is not General MIDI's, where the kit has that; else nullptr. */
const Drum *general_midi_xg_drum(Kit kit, int key);

/* The one hi-hat that all the stick's keys play once a foot controller opens and closes it. nullptr
 * for another key, or in a kit that has none. */
const Drum *general_midi_moving_hihat(Kit kit, int key);

/* Drums that are one instrument choke each other, and share a number here; 0 for the rest. */
int general_midi_exclusive_group(int key);

/* XG's kits have other sounds below key 35. This is the General MIDI key that is nearest. */
int general_midi_key_of_xg(int key);

/* GS's kits have more kicks and snares outside General MIDI's keys. Likewise. */
int general_midi_key_of_gs(int key);

/* What the voice line of a program's preset needs, to play notes in tune. */
const char *general_midi_settings(const char *preset);

/* Programs count from 0. nullptr for one that is no percussion. */
const char *general_midi_preset(Kit kit, int program);

/* The other way round, in any kit; -1 when there is none. A preset counts as the one that its name
 * starts with.
 */
int general_midi_key_of(const char *preset);
int general_midi_key_of_stroke(const char *preset, const char *stroke);
int general_midi_program_of(const char *preset);

#endif
