#include "audio/virtual_file.h"

#include <stdio.h>

/* The sizes that sox writes, and so reads, for a stream of unknown length. Others read them as
 * large, and stop where the stream does. */
enum { UNKNOWN_WAV_BYTES = 0x7FFFF000, UNKNOWN_AIFF_BYTES = 0x7F000000 };

static void put_size(unsigned char *at, uint32_t size, bool is_big_endian) {
    for (int i = 0; i < 4; i++)
        at[is_big_endian ? 3 - i : i] = (unsigned char)(size >> (8 * i));
}

static uint32_t get_size(const unsigned char *at, bool is_big_endian) {
    uint32_t size = 0;
    for (int i = 0; i < 4; i++)
        size |= (uint32_t)at[is_big_endian ? 3 - i : i] << (8 * i);
    return size;
}

static void mark_as_stream(Spool *spool) {
    unsigned char *file = spool->buffer;
    bool is_aiff = memcmp(file, "FORM", 4) == 0;
    if (spool->frame_bytes == 0 || (!is_aiff && memcmp(file, "RIFF", 4) != 0))
        return;
    bool is_known = spool->stream_data >= 0 && spool->stream_data < UNKNOWN_AIFF_BYTES;
    uint32_t data = is_aiff ? UNKNOWN_AIFF_BYTES : UNKNOWN_WAV_BYTES;
    data = is_known ? (uint32_t)spool->stream_data : data - data % (uint32_t)spool->frame_bytes;
    uint32_t frames = data / (uint32_t)spool->frame_bytes;
    spool->drops_padding = !is_known;
    for (size_t at = 12; at + 8 <= spool->held;) {
        unsigned char *chunk = file + at;
        if (memcmp(chunk, "fact", 4) == 0)
            put_size(chunk + 8, frames, false);
        if (memcmp(chunk, "COMM", 4) == 0)
            put_size(chunk + 10, frames, true);
        if (memcmp(chunk, is_aiff ? "SSND" : "data", 4) == 0) {
            data += is_aiff ? 8 : 0;
            put_size(chunk + 4, data, is_aiff);
            put_size(file + 4, (uint32_t)at + data + data % 2, is_aiff);
            return;
        }
        uint32_t size = get_size(chunk + 4, is_aiff);
        at += 8 + (size_t)size + size % 2;
    }
}

bool spool_flush(Spool *spool, bool is_last) {
    if (spool->sent == 0 && spool->held >= 12 && !is_last && !output_can_seek(spool->output))
        mark_as_stream(spool);
    spool->has_failed = spool->has_failed || !output_write(spool->output, spool->buffer,
                                                           spool->held, (uint64_t)spool->sent);
    spool->sent += (int64_t)spool->held;
    spool->held = 0;
    return !spool->has_failed;
}

static sf_count_t length_of(void *user) {
    const Spool *spool = user;
    return spool->sent + (int64_t)spool->held;
}

static sf_count_t tell(void *user) {
    return ((const Spool *)user)->position;
}

static sf_count_t seek(sf_count_t offset, int whence, void *user) {
    Spool *spool = user;
    int64_t from = whence == SEEK_SET ? 0 : whence == SEEK_CUR ? spool->position : length_of(user);
    if (from + offset < 0 || from + offset > length_of(user))
        return -1;
    return spool->position = from + offset;
}

static sf_count_t read_nothing(void *bytes, sf_count_t count, void *user) {
    (void)bytes, (void)count, (void)user;
    return 0;
}

static sf_count_t write_bytes(const void *bytes, sf_count_t count, void *user) {
    Spool *spool = user;
    const unsigned char *next = bytes;
    for (size_t left = (size_t)count; left > 0 && !spool->has_failed;) {
        size_t part;
        if (spool->position < spool->sent) {
            part = smaller(left, (size_t)(spool->sent - spool->position));
            if (output_can_seek(spool->output))
                spool->has_failed =
                    !output_write(spool->output, next, part, (uint64_t)spool->position);
        } else {
            size_t at = (size_t)(spool->position - spool->sent);
            part = smaller(left, SPOOL_BYTES - at);
            memcpy(spool->buffer + at, next, part);
            spool->held = at + part > spool->held ? at + part : spool->held;
            if (part < left)
                spool_flush(spool, false);
        }
        spool->position += (int64_t)part;
        next += part;
        left -= part;
    }
    return spool->has_failed ? 0 : count;
}

SF_VIRTUAL_IO spool_io(void) {
    return (SF_VIRTUAL_IO){length_of, seek, read_nothing, write_bytes, tell};
}
