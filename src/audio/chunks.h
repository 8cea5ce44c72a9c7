/* The chunks of RIFF and IFF files: WAV, RF64 and AIFF. */
#ifndef PHISM_AUDIO_CHUNKS_H
#define PHISM_AUDIO_CHUNKS_H

#include "base/text.h"

enum { FIRST_CHUNK = 12, CHUNK_HEAD = 8 };

static inline uint32_t get_size(const unsigned char *at, bool is_big_endian) {
    uint32_t size = 0;
    for (int i = 0; i < 4; i++)
        size |= (uint32_t)at[is_big_endian ? 3 - i : i] << (8 * i);
    return size;
}

static inline void put_size(unsigned char *at, uint32_t size, bool is_big_endian) {
    for (int i = 0; i < 4; i++)
        at[is_big_endian ? 3 - i : i] = (unsigned char)(size >> (8 * i));
}

/* The offset of the first chunk of this name of which `least` bytes of content are there, or 0. */
static inline size_t chunk_find(const unsigned char *file, size_t count, const char *name,
                                size_t least) {
    for (uint64_t at = FIRST_CHUNK; at + CHUNK_HEAD + least <= count;) {
        if (memcmp(file + at, name, 4) == 0)
            return (size_t)at;
        uint32_t size = get_size(file + at + 4, file[0] == 'F');
        at += CHUNK_HEAD + (uint64_t)size + size % 2;
    }
    return 0;
}

#endif
