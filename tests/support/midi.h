/* MIDI files from their bytes. */
#ifndef PHISM_TESTS_SUPPORT_MIDI_H
#define PHISM_TESTS_SUPPORT_MIDI_H

#include "support/test.h"

/* Pairs of hexadecimal digits, with any spaces between. */
void write_hex(const char *path, const char *hex);

/* Writes a.mid. A `|` starts another track. Each message follows a `,`, for no wait, or a `/`, for
 * half a second; the first needs neither. Nothing is added but each track's end. */
void write_tracks(const char *tracks);

/* The events of a.mid as `phism score` writes them with these options, with `;` for each line's end
 * and without "-studio". */
const char *midi_events(const char *options);

/* Its voice lines, without `voice` and the preset. */
const char *midi_voices(const char *options);

#endif
