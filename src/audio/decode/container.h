/* Where the sound is in a file of chunks: WAV, RF64, Wave64, AIFF, CAF or FLAC. */
#ifndef PHISM_AUDIO_DECODE_CONTAINER_H
#define PHISM_AUDIO_DECODE_CONTAINER_H

#include "audio/decode/window.h"

/* More than a tag or some padding could explain. */
enum { MANY_STRAY_BYTES = 4096 };

typedef struct {
    int64_t start, end; /* of the sound, as far as it is there */
    bool is_cut_short;
    bool is_unfinished;  /* the sound goes on past its stated size, which `header` corrects */
    int64_t stray_bytes; /* after the sound, and in no chunk */
    bool holds_mpeg;
    char header[4096]; /* for the sound, with no optional chunk in it */
    size_t header_length;
} Container;

/* False for any other format, and when there is no sound to be found. */
bool container_survey(const Window *file, Container *container);

/* What was written to a pipe claims nearly 2 GiB, or 4, to mean that its length is unknown. */
bool size_is_unknown(int64_t size);

/* The length of the ID3v2 tags that a file starts with. */
int64_t id3_length(const Window *file);

#endif
