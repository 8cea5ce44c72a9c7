#include "support/midi.h"

static void put_hex(FILE *file, const char *hex, size_t length) {
    for (const char *c = hex; c < hex + length; c++)
        if (*c == ',' || *c == '/') {
            fputc(*c == ',' ? 0 : 96, file);
        } else if (*c != ' ') {
            fputc((int)strtol((char[]){c[0], c[1], 0}, nullptr, 16), file);
            c++;
        }
}

void write_hex(const char *path, const char *hex) {
    FILE *file = fopen(path, "wb");
    ck_assert(file);
    put_hex(file, hex, strlen(hex));
    ck_assert(!ferror(file) && fclose(file) == 0);
}

void write_tracks(const char *tracks) {
    const char *chunks = "";
    unsigned count = 0;
    for (const char *track = tracks; *track; count++) {
        track += strspn(track, " ");
        size_t length = strcspn(track, "|"), digits = 0;
        const char *body = format("%s%.*s,FF2F00", *track == '/' ? "" : ",", (int)length, track);
        for (const char *c = body; *c; c++)
            digits += *c == ',' || *c == '/' ? 2 : *c != ' ';
        chunks = format("%s 4D54726B %08zX %s", chunks, digits / 2, body);
        track += length + (track[length] == '|');
    }
    write_hex("a.mid", format("4D546864 00000006 0001 %04X 0060 %s", count, chunks));
}

const char *midi_events(const char *options) {
    return must("phism score -q a.mid %s | sed -n '/^[0-9]/s/-studio//g; /^[0-9]/p' | tr '\\n' ';'",
                options);
}

const char *midi_voices(const char *options) {
    return must("phism score -q a.mid %s | sed -n 's/-studio//g; s/^voice \\([^ ]*\\) [^ ]*/\\1/p' "
                "| tr '\\n' ';'",
                options);
}
