#include "audio/decode/container.h"

typedef struct {
    const char *magic, *sound;
    const char *needed[3]; /* the first describes the sound */
    int64_t first_chunk, alignment;
    size_t name_bytes, size_bytes;
    bool is_big_endian, size_counts_head;
    int64_t sound_preamble; /* the bytes of the sound's chunk that come before its samples */
} Layout;

static const Layout layouts[] = {
    {"RIFF", "data", {"fmt "}, 12, 2, 4, 4},
    {"RIFX", "data", {"fmt "}, 12, 2, 4, 4, true},
    {"RF64", "data", {"fmt ", "ds64"}, 12, 2, 4, 4},
    {"riff", "data", {"fmt "}, 40, 8, 16, 8, false, true},
    {"FORM", "SSND", {"COMM", "FVER"}, 12, 2, 4, 4, true, false, 8},
    {"caff", "data", {"desc", "kuki", "pakt"}, 8, 1, 4, 8, true, false, 4},
};

enum { WAVE_MPEG = 0x50, WAVE_MP3 = 0x55, LONGEST_HEAD = 24, SEARCHED_BYTES = 1 << 20 };

typedef struct {
    unsigned char head[LONGEST_HEAD];
    size_t head_bytes;
    int64_t at, size; /* of its content; negative when it is not known */
} Chunk;

static int64_t number_at(const unsigned char *at, size_t bytes, bool is_big_endian) {
    uint64_t number = 0;
    for (size_t i = 0; i < bytes; i++)
        number = number << 8 | at[is_big_endian ? i : bytes - 1 - i];
    return number >> 62 ? -1 : (int64_t)number;
}

bool size_is_unknown(int64_t size) {
    return size < 0 || (size >= 0x7EFF0000 && size <= 0x80000000) ||
           (size >= 0xFFFF0000 && size <= 0xFFFFFFFF);
}

static Chunk chunk_at(const Window *file, const Layout *layout, int64_t at) {
    Chunk chunk = {.head_bytes = layout->name_bytes + layout->size_bytes};
    window_peek(file, at, chunk.head, chunk.head_bytes);
    chunk.at = at + (int64_t)chunk.head_bytes;
    chunk.size =
        number_at(chunk.head + layout->name_bytes, layout->size_bytes, layout->is_big_endian) -
        (layout->size_counts_head ? (int64_t)chunk.head_bytes : 0);
    return chunk;
}

static bool is_named(const void *head, const char *name) {
    return name && memcmp(head, name, 4) == 0;
}

static bool is_needed(const Layout *layout, const void *head) {
    for (size_t i = 0; i < COUNT_OF(layout->needed); i++)
        if (is_named(head, layout->needed[i]))
            return true;
    return false;
}

static bool has_name(const Chunk *chunk) {
    for (size_t i = 0; i < 4; i++)
        if (chunk->head[i] < ' ' || chunk->head[i] > '~')
            return false;
    return true;
}

static int64_t chunk_end(const Layout *layout, const Chunk *chunk) {
    return chunk->at +
           (chunk->size + layout->alignment - 1) / layout->alignment * layout->alignment;
}

/* After a chunk of a wrong size, the next that matters is found by its name. */
static int64_t search(const Window *file, const Layout *layout, int64_t from) {
    for (int64_t at = from; at < from + SEARCHED_BYTES && at < window_length(file); at += 4096) {
        char block[4096 + 3];
        window_peek(file, at, block, sizeof block);
        for (int i = 0; i < 4096; i++)
            if (is_named(block + i, layout->sound) || is_needed(layout, block + i))
                return at + i;
    }
    return window_length(file);
}

static bool keep(Container *container, const Window *file, int64_t at, int64_t count) {
    if (count > (int64_t)(sizeof container->header - container->header_length))
        return false;
    window_peek(file, at, container->header + container->header_length, (size_t)count);
    container->header_length += (size_t)count;
    return true;
}

static bool is_chunk(const Window *file, const Layout *layout, int64_t at) {
    Chunk chunk = chunk_at(file, layout, at);
    return memcmp(chunk.head, "ID3", 3) == 0 ||
           (has_name(&chunk) && chunk.size >= 0 && chunk.size <= window_length(file) - chunk.at);
}

static bool is_padding(const Window *file, int64_t at) {
    char block[4096], first;
    window_peek(file, at, &first, 1);
    for (; at < window_length(file); at += (int64_t)sizeof block) {
        size_t count = window_peek(file, at, block, sizeof block);
        for (size_t i = 0; i < count; i++)
            if (block[i] != first)
                return false;
    }
    return true;
}

static bool has_text_at(const Window *file, int64_t at, const char *text) {
    char bytes[16] = {};
    return at >= 0 && window_peek(file, at, bytes, strlen(text)) > 0 && strcmp(bytes, text) == 0;
}

/* Taggers append ID3v2, APE and Lyrics3 tags, perhaps after a few pad bytes. An APE tag may have
 * only a footer, which ends the file or comes before an ID3v1 tag. */
static bool is_tag(const Window *file, int64_t at) {
    enum { MOST_PAD_BYTES = 16, APE_FOOTER_BYTES = 32, ID3V1_BYTES = 128 };
    char pad = 0;
    for (int64_t end = at + MOST_PAD_BYTES;
         at < end && window_peek(file, at, &pad, 1) > 0 && pad == 0;)
        at++;
    int64_t footer = window_length(file) - APE_FOOTER_BYTES;
    return has_text_at(file, at, "ID3") || has_text_at(file, at, "APETAGEX") ||
           has_text_at(file, at, "LYRICSBEGIN") || has_text_at(file, footer, "APETAGEX") ||
           has_text_at(file, footer - ID3V1_BYTES, "APETAGEX");
}

/* A recorder writes the sizes last, or now and then. So after a crash the sound's size is nothing,
 * or else both it and the whole file's size stop short of what was recorded. */
static bool is_unfinished(const Window *file, const Layout *layout, const Chunk *sound,
                          int64_t stated_end) {
    int64_t size = sound->size < 0 ? 0 : sound->size, end = sound->at + size;
    int64_t left = window_length(file) - end;
    if (left < 2 + layout->sound_preamble || is_chunk(file, layout, end) ||
        (size > 0 && is_chunk(file, layout, chunk_end(layout, sound))))
        return false;
    return size <= layout->sound_preamble ||
           (left >= MANY_STRAY_BYTES && stated_end < end + layout->alignment &&
            !is_padding(file, end) && !is_tag(file, end));
}

static void put_number(char *at, size_t bytes, bool is_big_endian, int64_t number) {
    number = bytes == 4 && number > UINT32_MAX ? UINT32_MAX : number;
    for (size_t i = 0; i < bytes; i++)
        at[is_big_endian ? bytes - 1 - i : i] = (char)(number >> 8 * i);
}

/* The header ends with the head of the sound's chunk. `long_sizes` is where RF64 has its own. */
static void finish_header(const Layout *layout, size_t long_sizes, Container *container) {
    size_t name = layout->name_bytes, width = layout->size_bytes;
    int64_t size = container->end - container->start, head = (int64_t)(name + width);
    int64_t whole = (int64_t)container->header_length + size,
            counted = head * layout->size_counts_head;
    if (long_sizes) {
        put_number(container->header + long_sizes, 8, false, whole - head);
        put_number(container->header + long_sizes + 8, 8, false, size);
        return;
    }
    put_number(container->header + container->header_length - width, width, layout->is_big_endian,
               size + counted);
    if (layout->first_chunk > head)
        put_number(container->header + name, width, layout->is_big_endian, whole - head + counted);
}

static void place_sound(const Window *file, const Layout *layout, const Chunk *sound,
                        Container *container) {
    int64_t left = window_length(file) - sound->at;
    bool is_known = !size_is_unknown(sound->size) || sound->size == left;
    container->start = sound->at;
    container->end = sound->at + (is_known && sound->size < left ? sound->size : left);
    container->is_cut_short = is_known && sound->size > left + 1;
    if (!is_known)
        return;
    Chunk padded = chunk_at(file, layout, chunk_end(layout, sound)),
          unpadded = chunk_at(file, layout, container->end);
    if (!has_name(&padded) && !has_name(&unpadded) && memcmp(padded.head, "ID3", 3) != 0)
        container->stray_bytes = window_length(file) - container->end;
}

static bool survey_chunks(const Window *file, const Layout *layout, Container *container) {
    Chunk sound = {};
    bool is_described = false, ok = keep(container, file, 0, layout->first_chunk);
    int64_t length = window_length(file), trusted = layout->first_chunk, long_size = -1;
    Chunk whole = chunk_at(file, layout, 0); /* CAF has none round its others */
    int64_t stated_end = whole.at < layout->first_chunk ? whole.at + whole.size : 0;
    size_t long_sizes = 0;
    for (int64_t at = trusted; ok && at < length && !(sound.at && is_described);) {
        Chunk chunk = chunk_at(file, layout, at);
        bool is_sound = is_named(chunk.head, layout->sound), needed = is_needed(layout, chunk.head),
             fits = chunk.size >= 0 && chunk.size <= length - chunk.at;
        if (!is_sound && !(fits && has_name(&chunk))) {
            at = search(file, layout, trusted + 1);
            trusted = at;
            continue;
        }
        unsigned char content[16];
        window_peek(file, chunk.at, content, sizeof content);
        if (needed && is_named(chunk.head, "ds64") && chunk.size >= 16) {
            stated_end = number_at(content, 8, false) + 8;
            long_size = number_at(content + 8, 8, false);
            long_sizes = container->header_length + chunk.head_bytes;
        }
        if (is_named(chunk.head, "fmt ")) {
            int64_t tag = number_at(content, 2, layout->is_big_endian);
            container->holds_mpeg = tag == WAVE_MPEG || tag == WAVE_MP3;
        }
        is_described |= is_named(chunk.head, layout->needed[0]);
        ok = !needed || keep(container, file, at, chunk_end(layout, &chunk) - at);
        sound = is_sound ? chunk : sound;
        int64_t next = fits ? chunk_end(layout, &chunk) : length;
        if (is_sound || needed)
            trusted = next - 1;
        else if (next >= length) /* it has swallowed the rest */
            next = trusted = search(file, layout, trusted + 1);
        at = next;
    }
    if (!ok || !sound.at || !is_described || sound.at > length)
        return false;
    sound.size = long_size >= 0 ? long_size : sound.size;
    bool is_streamed = size_is_unknown(sound.size) && !(layout->size_counts_head && sound.size < 0);
    container->is_unfinished = !is_streamed && is_unfinished(file, layout, &sound, stated_end);
    sound.size = container->is_unfinished ? length - sound.at : sound.size;
    place_sound(file, layout, &sound, container);
    if (!keep(container, file, sound.at - (int64_t)sound.head_bytes, (int64_t)sound.head_bytes))
        return false;
    if (container->is_unfinished)
        finish_header(layout, long_sizes, container);
    return true;
}

/* Only the first block, STREAMINFO, is needed. */
static bool survey_flac(const Window *file, Container *container) {
    enum { FIRST_BLOCK = 4, STREAMINFO_END = 42, IS_LAST = 0x80 };
    unsigned char head[4] = {};
    int64_t at = FIRST_BLOCK;
    for (; !(head[0] & IS_LAST); at += 4 + number_at(head + 1, 3, true))
        if (window_peek(file, at, head, sizeof head) < sizeof head)
            return false;
    keep(container, file, 0, STREAMINFO_END);
    container->header[FIRST_BLOCK] = (char)IS_LAST;
    container->start = at;
    container->end = window_length(file);
    return at <= container->end;
}

bool container_survey(const Window *file, Container *container) {
    char magic[4];
    window_peek(file, 0, magic, sizeof magic);
    *container = (Container){};
    for (size_t i = 0; i < COUNT_OF(layouts); i++)
        if (is_named(magic, layouts[i].magic))
            return survey_chunks(file, &layouts[i], container);
    return is_named(magic, "fLaC") && survey_flac(file, container);
}

int64_t id3_length(const Window *file) {
    enum { HAS_FOOTER = 0x10 };
    unsigned char head[10];
    int64_t at = 0;
    while (window_peek(file, at, head, sizeof head) == sizeof head && memcmp(head, "ID3", 3) == 0)
        at += (head[5] & HAS_FOOTER ? 20 : 10) + ((head[6] & 0x7F) << 21 | (head[7] & 0x7F) << 14 |
                                                  (head[8] & 0x7F) << 7 | (head[9] & 0x7F));
    return at < window_length(file) ? at : window_length(file);
}
