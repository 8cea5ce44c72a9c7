/* A preset's modes, and what they are at a given pitch and strike position. */
#ifndef PHISM_MODEL_MODAL_MODES_H
#define PHISM_MODEL_MODAL_MODES_H

#include "model/parts/keyboard.h"

/* A mode with an attack takes a second resonator, which cancels it at first. */
enum { MOST_MODES = 256, MOST_RESONATORS = 2 * MOST_MODES };

/* The rows of `modes` and of `keyboard`. */
extern const Schema mode_schema, keyboard_schema;

typedef struct {
    List modes, keyboard;
    double own_pitch_hz;
} ModeTable;

/* What is wrong with the lists, or nullptr. */
const char *mode_table_problem(const ModeTable *table);

/* True when any mode has an attack, at any note. */
bool mode_table_swells(const ModeTable *table);

typedef struct {
    double frequency_hz, amplitude, decay_seconds, attack_seconds;
} Voicing;

Voicing mode_voicing(const ModeTable *table, const KeyPlace *place, size_t index);

/* How far a strike at `position` moves the mode, from -1 to 1. */
double mode_shape(const Record *mode, double position);

/* False for modes that sound the same wherever they are struck. */
bool modes_have_shapes(List modes);

#endif
