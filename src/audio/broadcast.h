/* The chunks of a Broadcast WAV (EBU Tech 3285), its markers, and a loop. They are made here since
 * libsndfile's own hold the date, and it has no place for a marker's name or for a loop in RF64. */
#ifndef PHISM_AUDIO_BROADCAST_H
#define PHISM_AUDIO_BROADCAST_H

#include "base/mark.h"
#include "base/string_builder.h"

enum { BEXT_BYTES = 602 };

/* The content of `bext`, for a sound that starts so many frames after midnight. */
void broadcast_extension(unsigned char bext[BEXT_BYTES], int64_t start);

/* Adds a `cue ` chunk and a list of its names, for the marks within a sound of so many frames. */
void broadcast_add_markers(StringBuilder *chunks, const Mark *marks, size_t count, int64_t frames);

/* A `smpl` chunk with one loop over the whole sound. The root is in cents above MIDI's key 0. */
void broadcast_add_loop(StringBuilder *chunks, uint32_t frames, int rate, int root_cents);

#endif
