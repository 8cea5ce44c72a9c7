/* Keeps a score's loudness and duration through MIDI. Volumes stop at 0 dB, and General MIDI plays
 * other presets than the score does, so only rendering both can tell the difference. */
#ifndef PHISM_JOB_MIDI_LEVEL_H
#define PHISM_JOB_MIDI_LEVEL_H

#include "base/string_builder.h"
#include "score/score.h"

/* Tags `midi`, which was written from `flat`, and warns if it must come back softer. False when
 * memory runs out. */
bool midi_keep_level(const Score *flat, StringBuilder *midi, Report *report);

#endif
