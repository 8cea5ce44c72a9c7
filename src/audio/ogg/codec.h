/* What an Ogg writer asks of Vorbis and of Opus. */
#ifndef PHISM_AUDIO_OGG_CODEC_H
#define PHISM_AUDIO_OGG_CODEC_H

#include "audio/loop/margins.h"
#include "audio/writer.h"

typedef struct {
    const SoundSpec *spec;
    Output *output; /* or else */
    Bytes *memory;
    const Margins *margins; /* of a loop, or nullptr */
    Report *report;
    int serial_number; /* this and the size are the writer's to set */
    uint64_t size;     /* the bytes so far */
} OggFile;

static inline bool ogg_file_append(OggFile *file, const unsigned char *bytes, long count) {
    file->size += (uint64_t)count;
    if (file->output)
        return output_write(file->output, bytes, (size_t)count, file->size - (uint64_t)count);
    if (!ARRAY_RESERVE(*file->memory, file->size + 1))
        return report_no_memory(file->report);
    memcpy(file->memory->items + file->memory->count, bytes, (size_t)count);
    file->memory->count = file->size;
    return true;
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
