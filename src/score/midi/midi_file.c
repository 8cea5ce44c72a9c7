#include "score/midi/midi_file.h"

#include "base/limit.h"

#include <stdlib.h>

enum { META_END = 0x2F, META_TEMPO = 0x51, USUAL_TEMPO = 500000 };

/* A channel message, or with no status a change of tempo. */
typedef struct {
    uint64_t tick;
    uint32_t order, microseconds_a_beat;
    uint8_t status, data[2];
} Item;

typedef ARRAY(Item) Items;

typedef struct {
    const uint8_t *at, *end;
    bool ran_out;
} Cursor;

static uint32_t take(Cursor *cursor, int bytes) {
    uint32_t number = 0;
    for (int i = 0; i < bytes; i++) {
        cursor->ran_out |= cursor->at == cursor->end;
        number = number << 8 | (cursor->ran_out ? 0U : *cursor->at++);
    }
    return number;
}

static uint32_t take_variable(Cursor *cursor) {
    uint32_t number = 0, byte = 0x80;
    for (int i = 0; i < 4 && byte & 0x80; i++) {
        byte = take(cursor, 1);
        number = number << 7 | (byte & 0x7F);
    }
    cursor->ran_out |= byte >> 7;
    return number;
}

static Cursor take_part(Cursor *cursor, size_t length) {
    size_t left = (size_t)(cursor->end - cursor->at);
    Cursor part = {cursor->at, cursor->at + smaller(length, left), false};
    cursor->ran_out |= length > left;
    cursor->at = part.end;
    return part;
}

/* Running status is kept across meta and system events, as most players have it. */
static bool read_track(Cursor *track, uint64_t *tick, Items *items) {
    for (uint8_t running = 0; track->at < track->end;) {
        uint32_t wait = take_variable(track);
        uint8_t status =
            track->at < track->end && *track->at < 0x80 ? running : (uint8_t)take(track, 1);
        Item item = {.order = (uint32_t)items->count};
        uint32_t meta = status == MIDI_META ? take(track, 1) : 0;
        if (status == MIDI_META || status == MIDI_SYSEX || status == MIDI_SYSEX_END) {
            Cursor body = take_part(track, take_variable(track));
            item.microseconds_a_beat = meta == META_TEMPO ? take(&body, 3) : 0;
        } else {
            item.status = running = status;
            for (size_t i = 0; i < midi_data_length(status); i++)
                item.data[i] = (uint8_t)take(track, 1);
            track->ran_out |=
                status < 0x80 || status > MIDI_SYSEX || (item.data[0] | item.data[1]) >> 7;
        }
        if (track->ran_out)
            break;
        item.tick = *tick += wait;
        if (meta == META_END)
            break;
        if ((item.status || item.microseconds_a_beat) && !ARRAY_PUSH(*items, item))
            return false;
    }
    return true;
}

static int by_tick(const void *left, const void *right) {
    const Item *a = left, *b = right;
    return a->tick != b->tick ? (a->tick < b->tick ? -1 : 1) : a->order < b->order ? -1 : 1;
}

/* With the top bit set, the division is SMPTE frames a second, negated, and ticks a frame. */
static double tick_seconds(uint32_t division, uint32_t microseconds_a_beat) {
    if (division < 0x8000)
        return microseconds_a_beat * 1e-6 / division;
    double frames = 256 - (division >> 8);
    return 1 / ((frames == 29 ? 30000.0 / 1001 : frames) * (division & 0xFF));
}

static bool add_times(Items items, uint32_t division, MidiMessages *messages) {
    if (items.count > 1)
        qsort(items.items, items.count, sizeof(Item), by_tick);
    double start_seconds = 0, step = tick_seconds(division, USUAL_TEMPO);
    uint64_t start_tick = 0;
    for (size_t i = 0; i < items.count; i++) {
        Item item = items.items[i];
        MidiMessage message = {start_seconds + (double)(item.tick - start_tick) * step,
                               item.status,
                               {item.data[0], item.data[1]}};
        if (item.status && !ARRAY_PUSH(*messages, message))
            return false;
        if (!item.status) {
            start_seconds = message.seconds;
            start_tick = item.tick;
            step = tick_seconds(division, item.microseconds_a_beat);
        }
    }
    return true;
}

bool is_midi_file(Text bytes) {
    return bytes.length >= 4 && memcmp(bytes.start, "MThd", 4) == 0;
}

bool midi_file_read(Text bytes, const char *name, MidiMessages *messages, Report *report) {
    const uint8_t *start = (const uint8_t *)bytes.start;
    Cursor file = {start + 4, start + bytes.length, false},
           header = take_part(&file, take(&file, 4));
    uint32_t type = take(&header, 2), stated_tracks = take(&header, 2), division = take(&header, 2),
             tracks = 0;
    if (header.ran_out || type > 2 || (division & (division < 0x8000 ? 0x7FFFU : 0xFFU)) == 0)
        return report_error(report, NOWHERE, "%s: its MIDI header is damaged or cut short", name);
    Items items = {0};
    const uint8_t *damage = NULL;
    bool ok = true;
    for (uint64_t tick = 0;
         ok && file.end - file.at >= 8 && items.count <= (size_t)3 * LIMIT_EVENTS;) {
        bool is_track = memcmp(file.at, "MTrk", 4) == 0;
        file.at += 4;
        Cursor chunk = take_part(&file, take(&file, 4));
        if (!is_track)
            continue;
        /* The tracks of type 2 are pieces that follow each other, each at its own tempo. */
        tick = type == 2 ? tick : 0;
        Item reset = {
            .tick = tick, .order = (uint32_t)items.count, .microseconds_a_beat = USUAL_TEMPO};
        ok = (type != 2 || ARRAY_PUSH(items, reset)) && read_track(&chunk, &tick, &items);
        damage = !damage && (chunk.ran_out || file.ran_out) ? chunk.at : damage;
        tracks++;
    }
    bool is_too_long = items.count > (size_t)3 * LIMIT_EVENTS;
    ok = ok && (is_too_long || add_times(items, division, messages));
    free(items.items);
    if (is_too_long)
        return report_error(report, NOWHERE,
                            "%s: more than the limit of 10 million events; split the file", name);
    if (damage || tracks < stated_tracks)
        report_warning(report, NOWHERE,
                       "%s is cut short or damaged at byte %zu; what comes before is played", name,
                       damage ? (size_t)(damage - start) : bytes.length);
    return ok || report_no_memory(report);
}

bool midi_wire_take(MidiWire *wire, uint8_t byte) {
    if (byte > MIDI_SYSEX_END) /* the clock and its kin may come in the middle of anything */
        return false;
    if (byte >= 0x80) {
        *wire = (MidiWire){.message.status = byte < MIDI_SYSEX ? byte : 0};
        return false;
    }
    if (!wire->message.status)
        return false;
    wire->message.data[wire->length++] = byte;
    wire->length %= midi_data_length(wire->message.status);
    return wire->length == 0;
}
