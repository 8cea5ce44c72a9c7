#include "audio/loop/mp3_loop.h"

#include "audio/mp3.h"
#include "base/os/memory.h"

#include <stdio.h>

enum { TRAIL_FRAMES = 1152 };

typedef struct {
    Bytes *bytes;
    size_t position;
    bool has_failed;
} MemoryFile;

static sf_count_t length_of(void *user) {
    return (sf_count_t)((MemoryFile *)user)->bytes->count;
}

static sf_count_t tell(void *user) {
    return (sf_count_t)((MemoryFile *)user)->position;
}

static sf_count_t seek(sf_count_t offset, int whence, void *user) {
    offset += whence == SEEK_SET ? 0 : whence == SEEK_CUR ? tell(user) : length_of(user);
    if (offset < 0 || offset > length_of(user))
        return -1;
    ((MemoryFile *)user)->position = (size_t)offset;
    return offset;
}

static sf_count_t write_bytes(const void *bytes, sf_count_t count, void *user) {
    MemoryFile *file = user;
    size_t end = file->position + (size_t)count;
    file->has_failed |= !ARRAY_RESERVE(*file->bytes, end + 1);
    if (file->has_failed)
        return 0;
    memcpy(file->bytes->items + file->position, bytes, (size_t)count);
    file->position = end;
    file->bytes->count = end > file->bytes->count ? end : file->bytes->count;
    return count;
}

/* CRC-16/ARC. */
static unsigned checksum(const unsigned char *bytes, size_t count) {
    unsigned crc = 0;
    for (size_t i = 0; i < count; i++) {
        crc ^= bytes[i];
        for (int bit = 0; bit < 8; bit++)
            crc = crc >> 1 ^ (crc & 1 ? 0xA001 : 0);
    }
    return crc;
}

/* LAME's tag in the first frame has the frames that a decoder skips at the start and at the end, in
 * 12 bits each, and then a checksum of the frame so far. */
static bool skip_margins(Bytes *file, size_t lead_frames) {
    enum { SKIPS_AT = 21, CHECKSUM_AT = 34, TAG_BYTES = 36, FIRST_BYTES = 192 };
    const char *found = memory_find(file->items, smaller(file->count, FIRST_BYTES), "LAME", 4);
    size_t at = found ? (size_t)(found - file->items) : 0;
    if (!found || at + TAG_BYTES > file->count)
        return false;
    unsigned char *start = (unsigned char *)file->items, *skips = start + at + SKIPS_AT;
    size_t both =
        (size_t)(skips[0] << 16 | skips[1] << 8 | skips[2]) + (lead_frames << 12) + TRAIL_FRAMES;
    for (int i = 0; i < 3; i++)
        skips[i] = (unsigned char)(both >> (16 - 8 * i));
    unsigned crc = checksum(start, at + CHECKSUM_AT);
    start[at + CHECKSUM_AT] = (unsigned char)(crc >> 8);
    start[at + CHECKSUM_AT + 1] = (unsigned char)crc;
    return true;
}

static bool put(SNDFILE *encoder, const float *samples, size_t frames) {
    return sf_writef_float(encoder, samples, (sf_count_t)frames) == (sf_count_t)frames;
}

bool mp3_loop_encode(const SoundSpec *spec, Loop loop, const Margins *margins, Bytes *file,
                     Report *report) {
    MemoryFile memory = {file};
    SF_VIRTUAL_IO io = {length_of, seek, nullptr, write_bytes, tell};
    SNDFILE *encoder = mp3_open(spec, &io, &memory, report);
    if (!encoder)
        return false;
    size_t lead = margins ? margin_lead_frames(margins) : 0;
    bool ok = (!margins ||
               put(encoder, margins->before + (MARGIN_FRAMES - lead) * loop.channels, lead)) &&
              put(encoder, loop.samples, loop.frames) &&
              (!margins || put(encoder, margins->after, TRAIL_FRAMES));
    ok &= sf_close(encoder) == 0;
    if (memory.has_failed)
        return report_no_memory(report);
    return (ok && (!margins || skip_margins(file, lead))) ||
           report_system(report, 0, "cannot encode the loop as MP3");
}
