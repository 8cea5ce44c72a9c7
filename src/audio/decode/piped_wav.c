#include "audio/decode/piped_wav.h"

#include <errno.h>
#include <stdio.h>
#include <unistd.h>

enum { MOST_HEADER_BYTES = 1 << 20, TAG_PCM = 1, TAG_FLOAT = 3, TAG_EXTENSIBLE = 0xFFFE };

/* A length from here up stands for one that is not known. */
static const uint32_t least_unknown_bytes = 0x7FF00000;

size_t piped_wav_read(PipedWav *wav, void *bytes, size_t count) {
    size_t done = 0;
    for (ssize_t got = 1; got > 0 && done < count && !wav->error;) {
        got = read(wav->file, (char *)bytes + done, count - done);
        wav->error = got < 0 ? errno : 0;
        done += got > 0 ? (size_t)got : 0;
    }
    return done;
}

/* The bytes, until the next call; nullptr when there are not so many. */
static const char *take(PipedWav *wav, Bytes *head, size_t count) {
    size_t first = head->count;
    if (first + count > MOST_HEADER_BYTES)
        return nullptr;
    if (!ARRAY_RESERVE(*head, first + count + 1)) {
        wav->error = ENOMEM;
        return nullptr;
    }
    head->count += piped_wav_read(wav, head->items + first, count);
    return head->count == first + count ? head->items + first : nullptr;
}

static uint32_t little_endian(const char *bytes, size_t count) {
    uint32_t number = 0;
    while (count-- > 0)
        number = number << 8 | (unsigned char)bytes[count];
    return number;
}

static SF_INFO format_of(const char *chunk, size_t size) {
    static const int integers[] = {0, SF_FORMAT_PCM_U8, SF_FORMAT_PCM_16, SF_FORMAT_PCM_24,
                                   SF_FORMAT_PCM_32};
    uint32_t tag = little_endian(chunk, 2), channels = little_endian(chunk + 2, 2);
    uint32_t rate = little_endian(chunk + 4, 4), width = (little_endian(chunk + 14, 2) + 7) / 8;
    tag = tag == TAG_EXTENSIBLE && size >= 26 ? little_endian(chunk + 24, 2) : tag;
    int encoding = tag == TAG_PCM && width < COUNT_OF(integers) ? integers[width]
                   : tag == TAG_FLOAT && width == 4             ? SF_FORMAT_FLOAT
                   : tag == TAG_FLOAT && width == 8             ? SF_FORMAT_DOUBLE
                                                                : 0;
    if (!encoding || rate > INT32_MAX || little_endian(chunk + 12, 2) != channels * width)
        return (SF_INFO){};
    return (SF_INFO){0, (int)rate, (int)channels, SF_FORMAT_RAW | SF_ENDIAN_LITTLE | encoding};
}

bool piped_wav_start(PipedWav *wav, Bytes *head, SF_INFO *format) {
    const char *bytes = take(wav, head, 12);
    if (!bytes || (memcmp(bytes, "RIFF", 4) != 0 && memcmp(bytes, "RF64", 4) != 0) ||
        memcmp(bytes + 8, "WAVE", 4) != 0)
        return false;
    *format = (SF_INFO){};
    int64_t whole_bytes = little_endian(bytes + 4, 4), long_bytes = 0; /* the second is RF64's */
    while ((bytes = take(wav, head, 8))) {
        uint32_t size = little_endian(bytes + 4, 4);
        bool is_format = memcmp(bytes, "fmt ", 4) == 0 && size >= 16;
        bool has_lengths = memcmp(bytes, "ds64", 4) == 0 && size >= 16;
        if (memcmp(bytes, "data", 4) == 0) {
            bool is_empty = size == 0 && whole_bytes > (int64_t)head->count &&
                            whole_bytes < least_unknown_bytes;
            wav->bytes_left = long_bytes > 0 ? long_bytes
                              : (size == 0 && !is_empty) || size >= least_unknown_bytes
                                  ? -1
                                  : (int64_t)size;
            return format->samplerate > 0 && sf_format_check(format);
        }
        if (!(bytes = take(wav, head, (size_t)size + size % 2)))
            break;
        if (is_format) {
            *format = format_of(bytes, size);
            wav->frame_bytes = little_endian(bytes + 12, 2);
        }
        if (has_lengths && little_endian(bytes + 12, 4) <= UINT16_MAX)
            long_bytes = (int64_t)little_endian(bytes + 12, 4) << 32 | little_endian(bytes + 8, 4);
    }
    return false;
}

static sf_count_t length_of(void *) {
    return INT64_C(1) << 60;
}

static sf_count_t tell(void *user) {
    return ((const PipedWav *)user)->position;
}

static sf_count_t seek(sf_count_t offset, int whence, void *user) {
    return offset == (whence == SEEK_SET ? tell(user) : 0) && whence != SEEK_END ? tell(user) : -1;
}

static sf_count_t read_samples(void *bytes, sf_count_t count, void *user) {
    PipedWav *wav = user;
    bool is_known = wav->bytes_left >= 0;
    count = is_known && wav->bytes_left < count ? wav->bytes_left : count;
    sf_count_t got = (sf_count_t)piped_wav_read(wav, bytes, (size_t)count);
    /* A writer may pad its last frame with one byte. */
    wav->is_cut_short |= got < count && (is_known || (wav->position + got) % wav->frame_bytes > 1);
    wav->bytes_left -= is_known ? got : 0;
    wav->position += got;
    return got;
}

SF_VIRTUAL_IO piped_wav_io(void) {
    return (SF_VIRTUAL_IO){length_of, seek, read_samples, nullptr, tell};
}
