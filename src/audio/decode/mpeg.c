#include "audio/decode/mpeg.h"

#include "base/os/memory.h"

#include <errno.h>
#include <mpg123.h>
#include <stdlib.h>

enum { HEADER_BYTES = 4, MOST_FRAME_SAMPLES = 1152 };

struct Mpeg {
    mpg123_handle *handle;
    Window *window;
    long rate;
    int channels;
    int64_t frames_due; /* that a Xing frame has promised */
    int64_t next_byte;  /* after the last frame; 0 before the first */
    unsigned char *decoded;
    size_t decoded_bytes;
    bool is_over;
};

static bool is_header(const unsigned char *at) {
    enum { NO_VERSION = 1, NO_LAYER = 0, NO_BIT_RATE = 15, NO_RATE = 3 };
    return at[0] == 0xFF && at[1] >> 5 == 7 && (at[1] >> 3 & 3) != NO_VERSION &&
           (at[1] >> 1 & 3) != NO_LAYER && at[2] >> 4 != NO_BIT_RATE && (at[2] >> 2 & 3) != NO_RATE;
}

bool starts_like_mpeg(const Window *window) {
    unsigned char start[HEADER_BYTES];
    window_peek(window, 0, start, sizeof start);
    return is_header(start);
}

static ssize_t read_bytes(void *window, void *bytes, size_t count) {
    return (ssize_t)window_read(window, bytes, count);
}

static off_t seek(void *window, off_t offset, int whence) {
    return window_seek(window, offset, whence);
}

/* Its name follows the side information of the first frame. */
static bool has_xing_frame(const Window *window) {
    char start[48];
    window_peek(window, 0, start, sizeof start);
    return memory_find(start, sizeof start, "Xing", 4) ||
           memory_find(start, sizeof start, "Info", 4);
}

static bool start(Mpeg *mpeg) {
    mpg123_handle *handle = mpeg->handle;
    int encoding = 0;
    return mpg123_param(handle, MPG123_REMOVE_FLAGS, MPG123_AUTO_RESAMPLE, 0) == MPG123_OK &&
           mpg123_param(handle, MPG123_ADD_FLAGS, MPG123_QUIET | MPG123_FORCE_FLOAT, 0) ==
               MPG123_OK &&
           mpg123_param(handle, MPG123_RESYNC_LIMIT, -1, 0) == MPG123_OK &&
           mpg123_replace_reader_handle(handle, read_bytes, seek, nullptr) == MPG123_OK &&
           mpg123_open_handle(handle, mpeg->window) == MPG123_OK &&
           mpg123_getformat(handle, &mpeg->rate, &mpeg->channels, &encoding) == MPG123_OK &&
           encoding == MPG123_ENC_FLOAT_32;
}

Mpeg *mpeg_open(Window *window, int *rate, size_t *channels) {
    Mpeg *mpeg = calloc(1, sizeof *mpeg);
    if (mpeg)
        *mpeg = (Mpeg){mpg123_new(nullptr, nullptr), window};
    if (!mpeg || !mpeg->handle || !start(mpeg)) {
        bool lacks_memory =
            !mpeg || !mpeg->handle || mpg123_errcode(mpeg->handle) == MPG123_OUT_OF_MEM;
        mpeg_close(mpeg);
        errno = lacks_memory ? ENOMEM : 0;
        return nullptr;
    }
    mpeg->frames_due = has_xing_frame(window) ? mpg123_length(mpeg->handle) : 0;
    *rate = (int)mpeg->rate;
    *channels = (size_t)mpeg->channels;
    return mpeg;
}

void mpeg_close(Mpeg *mpeg) {
    if (mpeg && mpeg->handle)
        mpg123_delete(mpeg->handle);
    free(mpeg);
}

/* Files that were joined have tags between their frames. */
static bool is_tag(const unsigned char *at) {
    return !memcmp(at, "ID3", 3) || !memcmp(at, "TAG", 3) || !memcmp(at, "APE", 3) ||
           !memcmp(at, "LYR", 3);
}

static bool keeps_format(const Mpeg *mpeg) {
    long rate = 0;
    int channels = 0;
    return mpg123_getformat(mpeg->handle, &rate, &channels, nullptr) == MPG123_OK &&
           rate == mpeg->rate && channels == mpeg->channels;
}

static void decode_frame(Mpeg *mpeg, Flaws *flaws) {
    unsigned char next[HEADER_BYTES];
    int status = mpg123_decode_frame(mpeg->handle, nullptr, &mpeg->decoded, &mpeg->decoded_bytes);
    if (status == MPG123_NEW_FORMAT) {
        mpeg->is_over = flaws->changes_format = !keeps_format(mpeg);
        return;
    }
    struct mpg123_frameinfo frame;
    if (status != MPG123_OK || mpg123_info(mpeg->handle, &frame) != MPG123_OK) {
        window_peek(mpeg->window, mpeg->next_byte, next, sizeof next);
        flaws->is_cut_short |= mpeg->frames_due > MOST_FRAME_SAMPLES || next[0] == 0xFF;
        mpeg->decoded_bytes = 0;
        mpeg->is_over = true;
        return;
    }
    int64_t at = mpg123_framepos(mpeg->handle);
    if (mpeg->next_byte > 0 && at > mpeg->next_byte) {
        window_peek(mpeg->window, mpeg->next_byte, next, sizeof next);
        flaws->has_gap |= !is_tag(next);
    }
    mpeg->next_byte = at + frame.framesize;
}

size_t mpeg_read(Mpeg *mpeg, float *samples, size_t frames, Flaws *flaws) {
    size_t frame_bytes = (size_t)mpeg->channels * sizeof(float), done = 0;
    while (done < frames && !mpeg->is_over) {
        size_t part = smaller(frames - done, mpeg->decoded_bytes / frame_bytes);
        if (part == 0) {
            decode_frame(mpeg, flaws);
            continue;
        }
        memcpy(samples + done * (size_t)mpeg->channels, mpeg->decoded, part * frame_bytes);
        mpeg->decoded += part * frame_bytes;
        mpeg->decoded_bytes -= part * frame_bytes;
        mpeg->frames_due -= (int64_t)part;
        done += part;
    }
    return done;
}
