#include "audio/ogg/codec.h"
#include "base/maths.h"

#include <opusenc.h>
#include <stdio.h>
#include <stdlib.h>

/* Every Opus stream counts its frames at this rate. */
enum { STREAM_RATE = 48000 };

typedef struct {
    OggFile *file;
    OggOpusEnc *encoder;
    bool has_failed; /* a page could not be written, which has been reported */
} Opus;

static bool succeeded(const Opus *opus, int status) {
    if (opus->has_failed)
        return false;
    return status == OPE_OK ||
           report_system(opus->file->report, 0, "cannot encode the sound as Opus: %s",
                         ope_strerror(status));
}

/* A loop's margins are links of a gapless chain, before and after its own. They have no `state`,
 * and are left out. */
static int put_page(void *state, const unsigned char *page, opus_int32 size) {
    Opus *opus = state;
    if (opus && !opus->has_failed)
        opus->has_failed = !ogg_file_append(opus->file, page, size);
    return 0;
}

static int end_link(void *) {
    return 0;
}

/* From 24 to 192 kbit/s in mono, and half as much again in stereo. */
static opus_int32 bitrate_of(const SoundSpec *spec) {
    return (opus_int32)((spec->channels == 2 ? 36000 : 24000) * maths_exp2(3 * spec->quality));
}

static int mark_loop(OggOpusComments *comments, const SoundSpec *spec) {
    char length[24];
    snprintf(length, sizeof length, "%lld",
             (long long)spec->most_frames * (STREAM_RATE / spec->rate));
    int status = ope_comments_add(comments, "LOOPSTART", "0");
    return status == OPE_OK ? ope_comments_add(comments, "LOOPLENGTH", length) : status;
}

static bool write_frames(void *state, const float *interleaved, size_t frames) {
    Opus *opus = state;
    return succeeded(opus, ope_encoder_write_float(opus->encoder, interleaved, (int)frames));
}

static bool start_link(Opus *opus, bool is_margin) {
    static const OpusEncCallbacks callbacks = {put_page, end_link};
    const SoundSpec *spec = opus->file->spec;
    OggOpusComments *comments = ope_comments_create();
    if (!comments)
        return report_no_memory(opus->file->report);
    Opus *state = is_margin ? nullptr : opus;
    int status = spec->loops ? mark_loop(comments, spec) : OPE_OK;
    if (status == OPE_OK && opus->encoder)
        status = ope_encoder_continue_new_callbacks(opus->encoder, state, comments);
    else if (status == OPE_OK)
        opus->encoder = ope_encoder_create_callbacks(&callbacks, state, comments, spec->rate,
                                                     (int)spec->channels, 0, &status);
    ope_comments_destroy(comments);
    return succeeded(opus, status) &&
           succeeded(opus,
                     ope_encoder_ctl(opus->encoder, OPE_SET_SERIALNO(opus->file->serial_number))) &&
           succeeded(opus, ope_encoder_ctl(opus->encoder, OPE_SET_COMMENT_PADDING(0)));
}

static bool start(Opus *opus) {
    const OggFile *file = opus->file;
    if (!start_link(opus, file->margins) ||
        !succeeded(opus, ope_encoder_ctl(opus->encoder, OPUS_SET_BITRATE(bitrate_of(file->spec)))))
        return false;
    if (!file->margins)
        return true;
    size_t lead = margin_lead_frames(file->margins);
    return write_frames(opus, file->margins->before + (MARGIN_FRAMES - lead) * file->spec->channels,
                        lead) &&
           start_link(opus, false);
}

static void destroy(void *state) {
    Opus *opus = state;
    if (opus->encoder)
        ope_encoder_destroy(opus->encoder);
    free(opus);
}

static void *create(OggFile *file) {
    Opus *opus = malloc(sizeof *opus);
    if (!opus) {
        report_no_memory(file->report);
        return nullptr;
    }
    *opus = (Opus){file};
    if (start(opus))
        return opus;
    destroy(opus);
    return nullptr;
}

static bool finish(void *state) {
    Opus *opus = state;
    const OggFile *file = opus->file;
    if (file->margins &&
        !(start_link(opus, true) && write_frames(opus, file->margins->after, MARGIN_FRAMES)))
        return false;
    return succeeded(opus, ope_encoder_drain(opus->encoder));
}

const OggCodec opus_codec = {create, write_frames, finish, destroy};
