#include "audio/ogg/ogg_writer.h"

#include <stdlib.h>

/* Both encoders look at all that they have been given, so they get it in blocks of one size. */
enum { BLOCK_SAMPLES = 2048 };

/* Apart from the purposes of the dither. */
enum { KEY_SERIAL_NUMBER = 2 };

struct OggWriter {
    OggFile file;
    const OggCodec *codec;
    void *state;
    size_t held;
    float block[BLOCK_SAMPLES];
};

OggWriter *ogg_writer_create(OggFile file) {
    OggWriter *writer = malloc(sizeof *writer);
    if (!writer) {
        report_no_memory(file.report);
        return nullptr;
    }
    file.serial_number = (int)(key_for(file.spec->stream_key, KEY_SERIAL_NUMBER) >> 33);
    *writer = (OggWriter){file, file.spec->format == FORMAT_OPUS ? &opus_codec : &vorbis_codec};
    writer->state = writer->codec->create(&writer->file);
    if (writer->state)
        return writer;
    free(writer);
    return nullptr;
}

void ogg_writer_destroy(OggWriter *writer) {
    if (writer)
        writer->codec->destroy(writer->state);
    free(writer);
}

static bool encode_block(OggWriter *writer) {
    size_t frames = writer->held / writer->file.spec->channels;
    writer->held = 0;
    return frames == 0 || writer->codec->write(writer->state, writer->block, frames);
}

bool ogg_writer_write(OggWriter *writer, const float *interleaved, size_t samples) {
    for (size_t done = 0, part; done < samples; done += part) {
        part = smaller(samples - done, BLOCK_SAMPLES - writer->held);
        memcpy(writer->block + writer->held, interleaved + done, part * sizeof(float));
        writer->held += part;
        if (writer->held == BLOCK_SAMPLES && !encode_block(writer))
            return false;
    }
    return true;
}

bool ogg_writer_finish(OggWriter *writer) {
    return encode_block(writer) && writer->codec->finish(writer->state);
}
