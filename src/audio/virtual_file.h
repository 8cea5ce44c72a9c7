/* The file that libsndfile believes it is writing. It buffers, catches the write errors that
 * sf_close hides, and lets a pipe pass for a file by dropping rewrites of what has gone. */
#ifndef PHISM_AUDIO_VIRTUAL_FILE_H
#define PHISM_AUDIO_VIRTUAL_FILE_H

#include "base/output.h"

#include <sndfile.h>

enum { VIRTUAL_FILE_BYTES = 256 * 1024 };

typedef struct {
    Output *output;
    Report *report;
    bool has_failed;
    int64_t position;
    int64_t sent; /* bytes that have left the buffer */
    int64_t
        stream_data; /* for a header that must leave early: the sound's bytes, or -1 if unknown */
    size_t frame_bytes;
    bool drops_padding;
    bool keeps_lax_header; /* see strict_header.h */
    size_t header_growth;
    bool is_rf64; /* by the latest header */
    size_t held;
    unsigned char buffer[VIRTUAL_FILE_BYTES];
} VirtualFile;

/* The callbacks, whose user data is a VirtualFile. */
SF_VIRTUAL_IO virtual_file_io(void);

/* Sends what is held. Unless `is_last`, a WAV or AIFF header that leaves on a pipe is given sizes
 * that readers can stream with. */
bool virtual_file_flush(VirtualFile *file, bool is_last);

/* Adds chunks to a WAV that is complete and flushed, on an output that can seek. */
bool virtual_file_append(VirtualFile *file, Text chunks);

#endif
