/* Which presets play General MIDI's programs and percussion keys. */
#ifndef PHISM_SCORE_MIDI_GENERAL_MIDI_H
#define PHISM_SCORE_MIDI_GENERAL_MIDI_H

#include "model/model.h"

enum { FIRST_DRUM_KEY = 27, LAST_DRUM_KEY = 87, OPEN_HIHAT_KEY = 46 };

typedef struct {
    const char *preset;
    const char *settings; /* for its voice line */
    Action action;
    const char *lengths;       /* what follows the amount */
    double gain_db, transpose; /* to which the channel's controls add */
} Drum;

/* NULL for a key that has none. */
const Drum *general_midi_drum(int key);

/* Programs count from 0. NULL for one that is no percussion. */
const char *general_midi_preset(int program);

/* The other way round; -1 when there is none. A preset counts as the one that its name starts with.
 */
int general_midi_key_of(const char *preset);
int general_midi_program_of(const char *preset);

#endif
