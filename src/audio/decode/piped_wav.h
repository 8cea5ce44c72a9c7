/* Plain WAV from a pipe, as it arrives. libsndfile would stop at the length in the header, which a
 * program that writes to a pipe cannot know, and gives as 2 or 4 GiB. */
#ifndef PHISM_AUDIO_DECODE_PIPED_WAV_H
#define PHISM_AUDIO_DECODE_PIPED_WAV_H

#include "audio/reader.h"

#include <sndfile.h>

typedef struct {
    int file;
    int error;          /* the errno of a read that failed */
    int64_t bytes_left; /* as the header has it, or negative where that does not know */
    int64_t position, frame_bytes;
    bool is_cut_short;
} PipedWav;

/* Reads up to the samples, and keeps in `head` all that it took. False when they are not PCM or
 * floats in a WAV; otherwise it fills in their `format`, as that of a raw file. */
bool piped_wav_start(PipedWav *wav, Bytes *head, SF_INFO *format);

/* Callbacks whose user data is a PipedWav, for the samples. */
SF_VIRTUAL_IO piped_wav_io(void);

/* Reads until it has them all, or the pipe ends or fails. A signal is a failure. */
size_t piped_wav_read(PipedWav *wav, void *bytes, size_t count);

#endif
