/* What an Ogg writer asks of Vorbis and of Opus. */
#ifndef PHISM_AUDIO_OGG_CODEC_H
#define PHISM_AUDIO_OGG_CODEC_H

#include "audio/writer.h"

typedef struct {
    const SoundSpec *spec;
    Output *output;
    Report *report;
    int serial_number;
    uint64_t size; /* the bytes so far */
} OggFile;

static inline bool ogg_file_append(OggFile *file, const unsigned char *bytes, long count) {
    file->size += (uint64_t)count;
    return output_write(file->output, bytes, (size_t)count, file->size - (uint64_t)count);
}

/* Each reports its failures. `destroy` writes nothing. */
typedef struct {
    void *(*create)(OggFile *file);
    bool (*write)(void *state, const float *interleaved, size_t frames);
    bool (*finish)(void *state);
    void (*destroy)(void *state);
} OggCodec;

extern const OggCodec vorbis_codec, opus_codec;

#endif
