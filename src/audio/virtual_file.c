#include "audio/virtual_file.h"

#include "audio/chunks.h"
#include "audio/strict_header.h"

#include <stdio.h>
#include <stdlib.h>

/* The sizes that sox writes, and so reads, for a stream of unknown length. Others read them as
 * large, and stop where the stream does. */
enum { UNKNOWN_WAV_BYTES = 0x7FFFF000, UNKNOWN_AIFF_BYTES = 0x7F000000 };

static void mark_as_stream(VirtualFile *file) {
    unsigned char *start = file->buffer;
    bool is_aiff = memcmp(start, "FORM", 4) == 0;
    if (file->frame_bytes == 0 || (!is_aiff && memcmp(start, "RIFF", 4) != 0))
        return;
    bool is_known = file->stream_data >= 0 && file->stream_data < UNKNOWN_AIFF_BYTES;
    uint32_t data = is_aiff ? UNKNOWN_AIFF_BYTES : UNKNOWN_WAV_BYTES;
    data = is_known ? (uint32_t)file->stream_data : data - data % (uint32_t)file->frame_bytes;
    uint32_t frames = data / (uint32_t)file->frame_bytes;
    file->drops_padding = !is_known;
    for (size_t at = 12; at + 8 <= file->held;) {
        unsigned char *chunk = start + at;
        if (memcmp(chunk, "fact", 4) == 0)
            put_size(chunk + 8, frames, false);
        if (memcmp(chunk, "COMM", 4) == 0)
            put_size(chunk + 10, frames, true);
        if (memcmp(chunk, is_aiff ? "SSND" : "data", 4) == 0) {
            data += is_aiff ? 8 : 0;
            put_size(chunk + 4, data, is_aiff);
            put_size(start + 4, (uint32_t)at + data + data % 2, is_aiff);
            return;
        }
        uint32_t size = get_size(chunk + 4, is_aiff);
        at += 8 + (size_t)size + size % 2;
    }
}

/* libsndfile writes a header in one piece, and later writes it again at the same length. */
static bool send(VirtualFile *file, const unsigned char *bytes, size_t count, int64_t offset) {
    if (offset == 0 && count >= 4)
        file->is_rf64 = memcmp(bytes, "RF64", 4) == 0;
    if (offset > 0 || file->frame_bytes == 0 || file->keeps_lax_header)
        return output_write(file->output, bytes, count, (uint64_t)offset + file->header_growth);
    unsigned char *start = malloc(count + MOST_HEADER_GROWTH);
    if (!start)
        return report_no_memory(file->report);
    memcpy(start, bytes, count);
    file->header_growth = header_make_strict(start, count);
    bool ok = output_write(file->output, start, count + file->header_growth, 0);
    free(start);
    return ok;
}

bool virtual_file_flush(VirtualFile *file, bool is_last) {
    if (file->sent == 0 && file->held >= 12 && !is_last && !output_can_seek(file->output))
        mark_as_stream(file);
    file->has_failed = file->has_failed || !send(file, file->buffer, file->held, file->sent);
    file->sent += (int64_t)file->held;
    file->held = 0;
    return !file->has_failed;
}

/* RF64 has the file's size in its first chunk, in 64 bits. */
bool virtual_file_append(VirtualFile *file, Text chunks) {
    uint64_t end = (uint64_t)file->sent + file->header_growth;
    uint64_t size = end + chunks.length - CHUNK_HEAD;
    if (!file->is_rf64 && size > UINT32_MAX)
        return report_error(file->report, NOWHERE,
                            "the markers outgrew a plain WAV file; use fewer");
    unsigned char bytes[8];
    put_size(bytes, (uint32_t)size, false);
    put_size(bytes + 4, (uint32_t)(size >> 32), false);
    return output_write(file->output, chunks.start, chunks.length, end) &&
           (file->is_rf64 ? output_write(file->output, bytes, 8, FIRST_CHUNK + CHUNK_HEAD)
                          : output_write(file->output, bytes, 4, 4));
}

static sf_count_t length_of(void *user) {
    const VirtualFile *file = user;
    return file->sent + (int64_t)file->held;
}

static sf_count_t tell(void *user) {
    return ((const VirtualFile *)user)->position;
}

static sf_count_t seek(sf_count_t offset, int whence, void *user) {
    VirtualFile *file = user;
    int64_t from = whence == SEEK_SET ? 0 : whence == SEEK_CUR ? file->position : length_of(user);
    if (from + offset < 0 || from + offset > length_of(user))
        return -1;
    return file->position = from + offset;
}

static sf_count_t read_nothing(void *bytes, sf_count_t count, void *user) {
    (void)bytes, (void)count, (void)user;
    return 0;
}

static sf_count_t write_bytes(const void *bytes, sf_count_t count, void *user) {
    VirtualFile *file = user;
    const unsigned char *next = bytes;
    for (size_t left = (size_t)count; left > 0 && !file->has_failed;) {
        size_t part;
        if (file->position < file->sent) {
            part = smaller(left, (size_t)(file->sent - file->position));
            if (output_can_seek(file->output))
                file->has_failed = !send(file, next, part, file->position);
        } else {
            size_t at = (size_t)(file->position - file->sent);
            part = smaller(left, VIRTUAL_FILE_BYTES - at);
            memcpy(file->buffer + at, next, part);
            file->held = at + part > file->held ? at + part : file->held;
            if (part < left)
                virtual_file_flush(file, false);
        }
        file->position += (int64_t)part;
        next += part;
        left -= part;
    }
    return file->has_failed ? 0 : count;
}

SF_VIRTUAL_IO virtual_file_io(void) {
    return (SF_VIRTUAL_IO){length_of, seek, read_nothing, write_bytes, tell};
}
