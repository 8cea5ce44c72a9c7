#include "score/midi/tag.h"

#include "base/limit.h"
#include "base/maths.h"

/* No wait; the event's type and length; the ID for non-commercial use; our name; a version. Then
 * the gain in hundredths of a dB from -120, and the duration in nanoseconds. */
static const char signature[] = "\x00\xFF\x7F\x11\x7Dphism\x01";

enum { TRACK_LENGTH_AT = 18, TAG_AT = 22, GAIN_BYTES = 2, DURATION_BYTES = 8 };
enum { GAIN_AT = TAG_AT + sizeof signature - 1, DURATION_AT = GAIN_AT + GAIN_BYTES };
enum { TAG_END = DURATION_AT + DURATION_BYTES, LEAST_GAIN_DB = -120, MOST_GAIN_DB = 120 };

static uint64_t get(const char *at, size_t bytes) {
    uint64_t number = 0;
    for (size_t i = 0; i < bytes; i++)
        number = number << 8 | (unsigned char)at[i];
    return number;
}

static void put(char *at, size_t bytes, uint64_t number) {
    for (; bytes > 0; number >>= 8)
        at[--bytes] = (char)number;
}

bool midi_tag_read(Text file, MidiTag *tag) {
    if (file.length < TAG_END || memcmp(file.start + TAG_AT, signature, sizeof signature - 1) != 0)
        return false;
    double hundredths = (double)get(file.start + GAIN_AT, GAIN_BYTES) + 100 * LEAST_GAIN_DB,
           seconds = (double)get(file.start + DURATION_AT, DURATION_BYTES) / 1e9;
    *tag = (MidiTag){fmin(hundredths / 100, MOST_GAIN_DB), seconds <= LIMIT_SECONDS ? seconds : 0};
    return true;
}

void midi_tag_write(StringBuilder *file, MidiTag tag) {
    size_t length = file->bytes.count;
    if (!midi_tag_read(builder_text(file), &(MidiTag){})) {
        builder_add(file, (Text){(const char[TAG_END - TAG_AT]){}, TAG_END - TAG_AT});
        if (file->has_failed)
            return;
        char *start = file->bytes.items;
        memmove(start + TAG_END, start + TAG_AT, length - TAG_AT);
        memcpy(start + TAG_AT, signature, sizeof signature - 1);
        put(start + TRACK_LENGTH_AT, 4, get(start + TRACK_LENGTH_AT, 4) + TAG_END - TAG_AT);
    }
    double gain_db = clamp(tag.gain_db, LEAST_GAIN_DB, MOST_GAIN_DB);
    put(file->bytes.items + GAIN_AT, GAIN_BYTES,
        (uint64_t)floor(100 * (gain_db - LEAST_GAIN_DB) + 0.5));
    put(file->bytes.items + DURATION_AT, DURATION_BYTES,
        (uint64_t)floor(1e9 * tag.duration_seconds + 0.5));
}
