#include "audio/strict_header.h"

#include "audio/chunks.h"
#include "base/output.h"

#include <stdio.h>

enum { WAVE_FLOAT = 3, WAVE_EXTENSIBLE = 0xFFFE };
enum { PCM_FMT_BYTES = 16, FLOAT_FMT_BYTES = 18, EXTENSIBLE_FMT_BYTES = 40, SUBFORMAT_AT = 24 };
enum { COMM_BYTES = 18, SSND_PREFIX = 8 };

static bool is_named(const unsigned char *at, const char *name) {
    return memcmp(at, name, 4) == 0;
}

/* Mono and stereo need no extensible form, and sox warns of floats in one. */
static void shorten_format(unsigned char *chunk) {
    unsigned char *content = chunk + CHUNK_HEAD, *rest = content + FLOAT_FMT_BYTES;
    memset(content + PCM_FMT_BYTES, 0, EXTENSIBLE_FMT_BYTES - PCM_FMT_BYTES);
    content[0] = WAVE_FLOAT;
    content[1] = 0;
    put_size(chunk + 4, FLOAT_FMT_BYTES, false);
    memcpy(rest, (const char[]){'J', 'U', 'N', 'K'}, 4);
    put_size(rest + 4, EXTENSIBLE_FMT_BYTES - FLOAT_FMT_BYTES - CHUNK_HEAD, false);
}

/* The two bytes come out of the padding where there is some, so that the samples stay aligned. */
static size_t lengthen_format(unsigned char *start, size_t count, size_t format) {
    size_t end = format + CHUNK_HEAD + PCM_FMT_BYTES,
           padding = chunk_find(start, count, "PAD ", MOST_HEADER_GROWTH);
    bool grows = padding < end || get_size(start + padding + 4, false) < MOST_HEADER_GROWTH;
    unsigned char *size = start + (grows ? 0 : padding) + 4;
    uint32_t old = get_size(size, false);
    put_size(size, grows ? old + MOST_HEADER_GROWTH : old - MOST_HEADER_GROWTH, false);
    memmove(start + end + MOST_HEADER_GROWTH, start + end,
            (grows ? count : padding + CHUNK_HEAD) - end);
    memset(start + end, 0, MOST_HEADER_GROWTH);
    put_size(start + format + 4, FLOAT_FMT_BYTES, false);
    return grows ? MOST_HEADER_GROWTH : 0;
}

static size_t correct_wav(unsigned char *start, size_t count) {
    size_t format = chunk_find(start, count, "fmt ", PCM_FMT_BYTES);
    if (format == 0)
        return 0;
    const unsigned char *content = start + format + CHUNK_HEAD;
    uint32_t size = get_size(start + format + 4, false), tag = get_size(content, false) & 0xFFFF;
    if (tag == WAVE_EXTENSIBLE && size == EXTENSIBLE_FMT_BYTES &&
        format + CHUNK_HEAD + size <= count && content[SUBFORMAT_AT] == WAVE_FLOAT)
        shorten_format(start + format);
    return tag == WAVE_FLOAT && size == PCM_FMT_BYTES ? lengthen_format(start, count, format) : 0;
}

static void correct_aiff(unsigned char *start, size_t count) {
    size_t common = chunk_find(start, count, "COMM", COMM_BYTES),
           sound = chunk_find(start, count, "SSND", 0);
    if (common == 0 || sound == 0)
        return;
    const unsigned char *content = start + common + CHUNK_HEAD;
    uint32_t channels = content[1], sample_bytes = content[7] / 8U,
             size = SSND_PREFIX + get_size(content + 2, true) * channels * sample_bytes;
    if (size % 2 == 1 && get_size(start + sound + 4, true) == size + 1)
        put_size(start + sound + 4, size, true);
}

size_t header_make_strict(unsigned char *start, size_t count) {
    if (count < FIRST_CHUNK)
        return 0;
    if (is_named(start, "FORM") && memcmp(start + 8, "AIF", 3) == 0)
        correct_aiff(start, count);
    bool is_wav =
        (is_named(start, "RIFF") || is_named(start, "RF64")) && is_named(start + 8, "WAVE");
    return is_wav ? correct_wav(start, count) : 0;
}

bool file_has_lax_header(const char *path) {
    unsigned char stored[256], strict[sizeof stored + MOST_HEADER_GROWTH];
    FILE *file = is_same_file(path, path) ? fopen(path, "rbe") : nullptr;
    if (!file)
        return false;
    size_t count = fread(stored, 1, sizeof stored, file);
    fclose(file);
    memcpy(strict, stored, count);
    header_make_strict(strict, count);
    return memcmp(stored, strict, count) != 0;
}
