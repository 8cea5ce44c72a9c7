#include "score/midi/midi_file.h"

#include "base/limit.h"
#include "base/os/memory.h"
#include "score/midi/wire.h"

#include <stdlib.h>

enum { META_DEVICE = 0x09, META_PORT = 0x21 };
enum { META_SEQUENCER = 0x7F, USUAL_TEMPO = 500000, MAC_BINARY_BYTES = 128 };

/* A message, or with no status a change of tempo. */
typedef struct {
    uint64_t tick;
    uint32_t order, microseconds_a_beat;
    uint8_t status, data[2], port;
    bool leads; /* a reset, and what its track has before it at that tick */
    float value;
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

typedef struct {
    Items items;
    MidiConductor *conductor;
    const uint8_t *damage, *bad_byte, *step_back; /* the first of each, or nullptr */
    Cursor devices[MIDI_PORTS];                   /* the names that tracks have given their ports */
    size_t device_count;

    uint64_t tick;
    size_t first_item; /* of the track in hand */
    uint8_t port, running_status;
    MidiWire wire; /* system exclusive messages may come in packets */
} Reader;

/* A reset must not undo what an earlier track has set at the same tick. */
static bool push(Reader *reader, MidiMessage message) {
    Items *items = &reader->items;
    Item item = {.tick = reader->tick,
                 .order = (uint32_t)items->count,
                 .status = message.status,
                 .data = {message.data[0], message.data[1]},
                 .port = reader->port,
                 .leads = midi_is_reset(message),
                 .value = message.value};
    for (size_t i = items->count;
         item.leads && i > reader->first_item && items->items[i - 1].tick == item.tick &&
         !items->items[i - 1].leads;
         i--)
        items->items[i - 1].leads = true;
    return ARRAY_PUSH(*items, item);
}

static bool send(Reader *reader, uint8_t byte) {
    midi_wire_take(&reader->wire, byte);
    for (size_t i = 0; i < reader->wire.complete.count; i++)
        if (!push(reader, reader->wire.complete.items[i]))
            return false;
    return true;
}

static bool read_sysex(Reader *reader, uint8_t status, Cursor body) {
    bool ok = status == MIDI_SYSEX_END || send(reader, status);
    while (ok && body.at < body.end)
        ok = send(reader, *body.at++);
    return ok;
}

static uint8_t port_named(Reader *reader, Cursor name) {
    size_t length = (size_t)(name.end - name.at), i = 0;
    for (; i < reader->device_count; i++)
        if ((size_t)(reader->devices[i].end - reader->devices[i].at) == length &&
            memcmp(reader->devices[i].at, name.at, length) == 0)
            return (uint8_t)i;
    if (i < MIDI_PORTS)
        reader->devices[reader->device_count++] = name;
    return (uint8_t)i;
}

static bool keep_meta(Reader *reader, uint32_t kind, Text body) {
    MidiMeta meta = {reader->tick, reader->conductor->metas.count, (uint8_t)kind, body};
    return (kind != META_MARKER && kind != META_CUE && kind != META_TEMPO && kind != META_METRE) ||
           ARRAY_PUSH(reader->conductor->metas, meta);
}

/* The standard allows four bytes and no sign, but some sequencers write a step back in time as its
 * 32 or 28 bits. -8 ticks is then 8F FF FF FF 78, or FF FF FF 78, which as a wait would be days. */
static int64_t take_wait(Reader *reader, Cursor *track) {
    enum { MOST_BYTES = 5, LONGEST_STEP_BACK = 1 << 16 };
    const uint8_t *start = track->at;
    int64_t wait = 0;
    uint32_t byte = 0x80;
    for (int i = 0; i < MOST_BYTES && byte & 0x80; i++) {
        byte = take(track, 1);
        wait = wait << 7 | (byte & 0x7F);
    }
    for (int bits = 28; bits <= 32; bits += 4) {
        int64_t back = (INT64_C(1) << bits) - wait;
        if (back > 0 && back <= LONGEST_STEP_BACK && !(byte & 0x80)) {
            reader->step_back = reader->step_back ? reader->step_back : start;
            return -back;
        }
    }
    track->ran_out |= byte & 0x80 || wait >> 28;
    return wait;
}

static bool read_meta(Reader *reader, uint32_t kind, Cursor body) {
    static const uint8_t yamaha_port[] = {0x43, 0x00, 0x01};
    size_t length = (size_t)(body.end - body.at);
    if ((kind == META_PORT && length == 1) ||
        (kind == META_SEQUENCER && length == sizeof yamaha_port + 1 &&
         memcmp(body.at, yamaha_port, sizeof yamaha_port) == 0))
        reader->port = body.end[-1];
    if (!keep_meta(reader, kind, (Text){(const char *)body.at, length}))
        return false;
    if (kind == META_DEVICE)
        reader->port = port_named(reader, body);
    Item tempo = {.tick = reader->tick,
                  .order = (uint32_t)reader->items.count,
                  .microseconds_a_beat = kind == META_TEMPO ? take(&body, 3) : 0};
    return !tempo.microseconds_a_beat || ARRAY_PUSH(reader->items, tempo);
}

static void note_bad_byte(Reader *reader, const uint8_t *at) {
    reader->bad_byte = reader->bad_byte ? reader->bad_byte : at;
}

/* A value past 127 counts as 127. A key, controller or program past it has no meaning. */
static bool read_channel_message(Reader *reader, uint8_t status, Cursor *track) {
    Cursor data = take_part(track, midi_data_length(status));
    MidiMessage message = {.status = reader->running_status = status};
    int kind = status & 0xF0;
    for (size_t i = 0; data.at + i < data.end; i++) {
        message.data[i] = (uint8_t)smaller(data.at[i], 127);
        if (data.at[i] > 127)
            note_bad_byte(reader, data.at + i);
    }
    if (track->ran_out || (*data.at > 127 && kind != MIDI_PRESSURE && kind != MIDI_BEND))
        return true;
    return (reader->wire.status != MIDI_SYSEX || send(reader, MIDI_SYSEX_END)) &&
           push(reader, message);
}

/* The clock, the song position and their kin belong on a cable, and some files have them anyway. */
static void skip_system_message(Reader *reader, uint8_t status, Cursor *track) {
    enum { QUARTER_FRAME = 0xF1, SONG_POSITION, SONG_SELECT };
    note_bad_byte(reader, track->at - 1);
    take_part(track, status == SONG_POSITION ? 2 : status <= SONG_SELECT);
}

/* Running status is kept across meta and system events, as most players have it. */
static bool read_track(Reader *reader, Cursor *track) {
    reader->first_item = reader->items.count;
    reader->port = reader->running_status = reader->wire.status = 0;
    bool ok = true;
    int64_t tick = (int64_t)reader->tick; /* may be negative for a while */
    while (ok && track->at < track->end && reader->items.count <= (size_t)3 * LIMIT_EVENTS) {
        int64_t wait = take_wait(reader, track);
        uint8_t status = track->at < track->end && *track->at < 0x80 ? reader->running_status
                                                                     : (uint8_t)take(track, 1);
        uint32_t meta = status == MIDI_META ? take(track, 1) : 0;
        bool has_body = status == MIDI_META || status == MIDI_SYSEX || status == MIDI_SYSEX_END;
        Cursor body = take_part(track, has_body ? take_variable(track) : 0);
        track->ran_out |= status < 0x80;
        if (track->ran_out)
            break;
        tick += wait;
        reader->tick = tick > 0 ? (uint64_t)tick : 0;
        if (reader->tick > reader->conductor->end_tick)
            reader->conductor->end_tick = reader->tick;
        if (meta == META_END)
            break;
        if (has_body)
            ok = status == MIDI_META ? read_meta(reader, meta, body)
                                     : read_sysex(reader, status, body);
        else if (status < MIDI_SYSEX)
            ok = read_channel_message(reader, status, track);
        else
            skip_system_message(reader, status, track);
    }
    return ok;
}

static int by_tick(const void *left, const void *right) {
    const Item *a = left, *b = right;
    if (a->tick != b->tick)
        return a->tick < b->tick ? -1 : 1;
    bool a_leads = a->leads && a->status, b_leads = b->leads && b->status; /* tempos keep order */
    return a_leads != b_leads ? b_leads - a_leads : a->order < b->order ? -1 : 1;
}

/* With the top bit set, the division is SMPTE frames a second, negated, and ticks a frame. */
double midi_tick_seconds(uint32_t division, uint32_t microseconds_a_beat) {
    if (division < 0x8000)
        return microseconds_a_beat * 1e-6 / division;
    double frames = 256 - (division >> 8);
    return 1 / ((frames == 29 ? 30000.0 / 1001 : frames) * (division & 0xFF));
}

static bool add_times(Items items, MidiConductor *conductor, MidiMessages *messages) {
    uint32_t division = conductor->division;
    if (items.count > 1)
        qsort(items.items, items.count, sizeof(Item), by_tick);
    double start_seconds = 0, step = midi_tick_seconds(division, USUAL_TEMPO);
    uint64_t start_tick = 0;
    for (size_t i = 0; i < items.count; i++) {
        Item item = items.items[i];
        MidiMessage message = {start_seconds + (double)(item.tick - start_tick) * step,
                               item.status,
                               {item.data[0], item.data[1]},
                               item.port,
                               item.value};
        if (item.status && !ARRAY_PUSH(*messages, message))
            return false;
        if (!item.status) {
            start_seconds = message.seconds;
            start_tick = item.tick;
            step = midi_tick_seconds(division, item.microseconds_a_beat);
        }
    }
    conductor->end_seconds = start_seconds + (double)(conductor->end_tick - start_tick) * step;
    return true;
}

static bool starts_with(Cursor cursor, const char *name) {
    return cursor.end - cursor.at >= 4 && memcmp(cursor.at, name, 4) == 0;
}

/* The file inside its wrapper, if it has one. */
static Cursor unwrapped(Text bytes) {
    const uint8_t *start = (const uint8_t *)bytes.start;
    Cursor file = {start, start + bytes.length, false};
    if (bytes.length > MAC_BINARY_BYTES && start[0] == 0 &&
        starts_with((Cursor){start + MAC_BINARY_BYTES, file.end}, "MThd"))
        return (Cursor){start + MAC_BINARY_BYTES, file.end};
    if (bytes.length < 12 || !starts_with(file, "RIFF") || memcmp(start + 8, "RMID", 4) != 0)
        return file;
    for (file.at += 12; file.end - file.at >= 8;) {
        bool is_data = starts_with(file, "data");
        file.at += 4;
        size_t size = __builtin_bswap32(take(&file, 4));
        Cursor chunk = take_part(&file, size);
        if (is_data)
            return chunk;
        take_part(&file, size % 2);
    }
    return file;
}

bool is_midi_file(Text bytes) {
    return bytes.length >= 4 && (starts_with(unwrapped(bytes), "MThd") ||
                                 (bytes.length >= 12 && memcmp(bytes.start, "RIFF", 4) == 0 &&
                                  memcmp(bytes.start + 8, "RMID", 4) == 0));
}

static bool has_chunk_name(Cursor file) {
    for (int i = 0; i < 4; i++)
        if (file.at[i] < ' ' || file.at[i] > '~')
            return false;
    return true;
}

/* A wrong length must not lose the tracks after it. One that is too long leaves the next track
 * behind this one's end; one that is too short is followed by no chunk. */
static void find_next_track(Reader *reader, Cursor *file, Cursor rest) {
    if (file->end - file->at >= 8 && has_chunk_name(*file) && !starts_with(rest, "MTrk"))
        return;
    const uint8_t *next = memory_find(rest.at, (size_t)(file->end - rest.at), "MTrk", 4);
    if (next && next != file->at) {
        reader->damage = reader->damage ? reader->damage : rest.at;
        *file = (Cursor){next, file->end, false};
    }
}

static bool read_tracks(Reader *reader, Cursor file, uint32_t type, uint32_t *tracks) {
    bool ok = true;
    while (ok && file.end - file.at >= 8 && reader->items.count <= (size_t)3 * LIMIT_EVENTS) {
        bool is_track = starts_with(file, "MTrk");
        file.at += 4;
        Cursor chunk = take_part(&file, take(&file, 4));
        if (!is_track)
            continue;
        /* The tracks of type 2 are pieces that follow each other, each at its own tempo. */
        reader->tick = type == 2 ? reader->tick : 0;
        Item reset = {.tick = reader->tick,
                      .order = (uint32_t)reader->items.count,
                      .microseconds_a_beat = USUAL_TEMPO};
        ok = (type != 2 || (ARRAY_PUSH(reader->items, reset) &&
                            keep_meta(reader, META_TEMPO, text_of("\x07\xA1\x20")))) &&
             read_track(reader, &chunk);
        if (!reader->damage && (chunk.ran_out || file.ran_out))
            reader->damage = chunk.at;
        find_next_track(reader, &file, chunk);
        ++*tracks;
    }
    return ok;
}

static void warn_of_damage(const Reader *reader, Text bytes, bool lacks_tracks, const char *name,
                           Report *report) {
    const uint8_t *start = (const uint8_t *)bytes.start;
    if (reader->damage || lacks_tracks)
        report_warning(report, NOWHERE,
                       "%s is cut short or damaged at byte %zu; what can be read is played", name,
                       reader->damage ? (size_t)(reader->damage - start) : bytes.length);
    if (reader->step_back)
        report_warning(report, NOWHERE,
                       "%s has a negative delta time at byte %zu; it is taken as a step back, and "
                       "what would come before the start is played at the start",
                       name, (size_t)(reader->step_back - start));
    if (reader->bad_byte)
        report_warning(report, NOWHERE,
                       "%s is damaged at byte %zu: %d cannot stand there; a value past 127 counts "
                       "as 127, and any other such message is left out",
                       name, (size_t)(reader->bad_byte - start), *reader->bad_byte);
}

bool midi_file_read(Text bytes, const char *name, MidiMessages *messages, MidiConductor *conductor,
                    Report *report) {
    Cursor file = unwrapped(bytes);
    bool has_header = starts_with(file, "MThd");
    take_part(&file, 4);
    Cursor header = take_part(&file, take(&file, 4));
    uint32_t type = take(&header, 2), stated_tracks = take(&header, 2), division = take(&header, 2),
             tracks = 0;
    if (!has_header || header.ran_out || type > 2 ||
        (division & (division < 0x8000 ? 0x7FFFU : 0xFFU)) == 0)
        return report_error(report, NOWHERE, "%s: its MIDI header is damaged or cut short", name);
    Reader reader = {.conductor = conductor};
    conductor->division = division;
    bool ok = read_tracks(&reader, file, type, &tracks),
         is_too_long = reader.items.count > (size_t)3 * LIMIT_EVENTS;
    ok = ok && (is_too_long || add_times(reader.items, conductor, messages));
    free(reader.items.items);
    if (is_too_long)
        return report_error(report, NOWHERE,
                            "%s: more than the limit of 10 million events; split the file", name);
    warn_of_damage(&reader, bytes, tracks < stated_tracks, name, report);
    return ok || report_no_memory(report);
}
