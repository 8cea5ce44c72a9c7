#include "audio/broadcast.h"

#include "audio/chunks.h"

enum { ORIGINATOR_AT = 256, TIME_REFERENCE_AT = 338, VERSION_AT = 346, CUE_POINT_BYTES = 24 };

void broadcast_extension(unsigned char bext[BEXT_BYTES], int64_t start) {
    memset(bext, 0, BEXT_BYTES);
    memcpy(bext + ORIGINATOR_AT, "phism", sizeof "phism");
    put_size(bext + TIME_REFERENCE_AT, (uint32_t)start, false);
    put_size(bext + TIME_REFERENCE_AT + 4, (uint32_t)(start >> 32), false);
    bext[VERSION_AT] = 1;
}

/* After `name`, which may be empty. */
static void add_number(StringBuilder *chunks, const char *name, size_t number) {
    unsigned char bytes[4];
    put_size(bytes, (uint32_t)number, false);
    builder_add(chunks, text_of(name));
    builder_add(chunks, (Text){(const char *)bytes, sizeof bytes});
}

void broadcast_add_loop(StringBuilder *chunks, uint32_t frames, int rate, int root_cents) {
    const uint32_t fields[] = {
        0,
        0,                                           /* maker and product */
        (uint32_t)(1e9 / rate),                      /* nanoseconds a frame */
        (uint32_t)(root_cents / 100),                /* key */
        (uint32_t)(root_cents % 100 * 0x1p32 / 100), /* share of a semitone above it */
        0,
        0, /* SMPTE format and offset */
        1,
        0, /* loops, and bytes after them */
        0,
        0, /* the loop's number, and its direction: forward */
        0,
        frames - 1, /* first and last frame */
        0,
        0, /* share of a frame more, and how often to play: for ever */
    };
    add_number(chunks, "smpl", sizeof fields);
    for (size_t i = 0; i < COUNT_OF(fields); i++)
        add_number(chunks, "", fields[i]);
}

void broadcast_add_markers(StringBuilder *chunks, const Mark *marks, size_t count, int64_t frames) {
    while (count > 0 && (marks[count - 1].frame > frames || marks[count - 1].frame > UINT32_MAX))
        count--;
    if (count == 0)
        return;
    add_number(chunks, "cue ", 4 + count * CUE_POINT_BYTES);
    add_number(chunks, "", count);
    size_t list_bytes = 4;
    for (size_t i = 0; i < count; i++) {
        add_number(chunks, "", i + 1);
        add_number(chunks, "", (size_t)marks[i].frame);
        add_number(chunks, "data", 0);
        add_number(chunks, "", 0);
        add_number(chunks, "", (size_t)marks[i].frame);
        list_bytes += CHUNK_HEAD + 4 + (strlen(marks[i].name) + 2) / 2 * 2;
    }
    add_number(chunks, "LIST", list_bytes);
    builder_add(chunks, text_of("adtl"));
    for (size_t i = 0; i < count; i++) {
        size_t length = strlen(marks[i].name);
        add_number(chunks, "labl", 4 + length + 1);
        add_number(chunks, "", i + 1);
        builder_add(chunks, text_of(marks[i].name));
        builder_add(chunks, (Text){"\0", 2 - length % 2});
    }
}
