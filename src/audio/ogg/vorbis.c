#include "audio/ogg/codec.h"

#include <stdio.h>
#include <stdlib.h>
#include <vorbis/vorbisenc.h>

/* Three headers come first, and the first packet of sound only primes the decoder. */
enum { FIRST_HEARD_PACKET = 4 };

typedef struct {
    OggFile *file;
    vorbis_info info;
    vorbis_dsp_state encoder;
    vorbis_block block;
    ogg_stream_state stream;
    int64_t frames;          /* of the sound so far, without its margins */
    bool is_over, has_ended; /* the loop, and then its stream */
} Vorbis;

static bool fail(const Vorbis *vorbis) {
    return report_system(vorbis->file->report, 0, "cannot encode the sound as Ogg Vorbis");
}

static bool put_packet(Vorbis *vorbis, ogg_packet *packet, bool ends_page) {
    if (ogg_stream_packetin(&vorbis->stream, packet) != 0)
        return fail(vorbis);
    for (ogg_page page;
         (ends_page ? ogg_stream_flush : ogg_stream_pageout)(&vorbis->stream, &page);)
        if (!ogg_file_append(vorbis->file, page.header, page.header_len) ||
            !ogg_file_append(vorbis->file, page.body, page.body_len))
            return false;
    return true;
}

static bool put_headers(Vorbis *vorbis) {
    const SoundSpec *spec = vorbis->file->spec;
    vorbis_comment comments;
    vorbis_comment_init(&comments);
    if (spec->loops) {
        char length[24];
        snprintf(length, sizeof length, "%lld", (long long)spec->most_frames);
        vorbis_comment_add_tag(&comments, "LOOPSTART", "0");
        vorbis_comment_add_tag(&comments, "LOOPLENGTH", length);
    }
    ogg_packet headers[3];
    bool ok = vorbis_analysis_headerout(&vorbis->encoder, &comments, &headers[0], &headers[1],
                                        &headers[2]) == 0 ||
              fail(vorbis);
    for (size_t i = 0; ok && i < COUNT_OF(headers); i++)
        ok = put_packet(vorbis, &headers[i], i != 1);
    vorbis_comment_clear(&comments);
    return ok;
}

static void destroy(void *state) {
    Vorbis *vorbis = state;
    ogg_stream_clear(&vorbis->stream);
    vorbis_block_clear(&vorbis->block);
    vorbis_dsp_clear(&vorbis->encoder);
    vorbis_info_clear(&vorbis->info);
    free(vorbis);
}

/* The first block is centred on the first frame, and libvorbis would predict the half before it.
 * That block is a short one unless it is told otherwise: good for a hit, and coarse for a tone. */
static void lead_in(Vorbis *vorbis, const Margins *margins) {
    vorbis_dsp_state *encoder = &vorbis->encoder;
    size_t width = vorbis->file->spec->channels;
    size_t frames = smaller((size_t)encoder->centerW, MARGIN_FRAMES);
    for (size_t c = 0; c < width; c++)
        for (size_t n = 1; n <= frames; n++)
            encoder->pcm[c][(size_t)encoder->centerW - n] =
                margins->before[(MARGIN_FRAMES - n) * width + c];
    encoder->preextrapolate = 1;
    bool has_long_blocks =
        vorbis_info_blocksize(&vorbis->info, 1) > vorbis_info_blocksize(&vorbis->info, 0);
    encoder->lW = encoder->W = has_long_blocks && margins->variant != 1;
}

static void *create(OggFile *file) {
    const SoundSpec *spec = file->spec;
    Vorbis *vorbis = calloc(1, sizeof *vorbis);
    if (!vorbis) {
        report_no_memory(file->report);
        return nullptr;
    }
    vorbis->file = file;
    vorbis_info_init(&vorbis->info);
    bool is_ready = vorbis_encode_init_vbr(&vorbis->info, (long)spec->channels, spec->rate,
                                           (float)spec->quality) == 0 &&
                    vorbis_analysis_init(&vorbis->encoder, &vorbis->info) == 0 &&
                    vorbis_block_init(&vorbis->encoder, &vorbis->block) == 0 &&
                    ogg_stream_init(&vorbis->stream, file->serial_number) == 0;
    if (is_ready && file->margins)
        lead_in(vorbis, file->margins);
    if (is_ready ? put_headers(vorbis) : fail(vorbis))
        return vorbis;
    destroy(vorbis);
    return nullptr;
}

/* The stream ends with the packet that completes the sound, even if a margin follows. */
static bool put_sound(Vorbis *vorbis, ogg_packet *packet) {
    if (vorbis->has_ended)
        return true;
    if (vorbis->is_over && packet->granulepos >= vorbis->frames) {
        packet->granulepos = vorbis->frames;
        packet->e_o_s = vorbis->has_ended = true;
    }
    return put_packet(vorbis, packet, packet->packetno == FIRST_HEARD_PACKET);
}

/* No frames mean the end. A decoder finds the start from the first page of sound and the end from
 * the last, so even a short sound has two. */
static bool encode(Vorbis *vorbis, size_t frames) {
    if (vorbis_analysis_wrote(&vorbis->encoder, (int)frames) != 0)
        return fail(vorbis);
    while (vorbis_analysis_blockout(&vorbis->encoder, &vorbis->block) == 1) {
        if (vorbis_analysis(&vorbis->block, nullptr) != 0 ||
            vorbis_bitrate_addblock(&vorbis->block) != 0)
            return fail(vorbis);
        for (ogg_packet packet; vorbis_bitrate_flushpacket(&vorbis->encoder, &packet) == 1;)
            if (!put_sound(vorbis, &packet))
                return false;
    }
    return true;
}

static bool write_frames(void *state, const float *interleaved, size_t frames) {
    Vorbis *vorbis = state;
    size_t width = vorbis->file->spec->channels;
    float **channels = vorbis_analysis_buffer(&vorbis->encoder, (int)frames);
    for (size_t c = 0; c < width; c++)
        for (size_t n = 0; n < frames; n++)
            channels[c][n] = interleaved[n * width + c];
    vorbis->frames += vorbis->is_over ? 0 : (int64_t)frames;
    return encode(vorbis, frames);
}

static bool finish(void *state) {
    Vorbis *vorbis = state;
    const Margins *margins = vorbis->file->margins;
    vorbis->is_over = margins;
    return (!margins || write_frames(vorbis, margins->after, MARGIN_FRAMES)) && encode(vorbis, 0);
}

const OggCodec vorbis_codec = {create, write_frames, finish, destroy};
