/* Two of libsndfile's headers are not as their specifications ask: the `fmt ` chunk of a float WAV
 * lacks its cbSize, and AIFF's SSND size counts the byte that pads an odd length. */
#ifndef PHISM_AUDIO_STRICT_HEADER_H
#define PHISM_AUDIO_STRICT_HEADER_H

#include <stddef.h>

enum { MOST_HEADER_GROWTH = 2 };

/* Corrects the start of a file in place, and returns by how many bytes it has grown. There must be
 * room for MOST_HEADER_GROWTH after `count`. Other formats are left alone. */
size_t header_make_strict(unsigned char *start, size_t count);

/* True for a file that still has such a header, as those of version 0.1.0 do. */
bool file_has_lax_header(const char *path);

#endif
