#include "score/room.h"

#include "model/parts/body.h"

static const char *const room_names[] = {"none", "tube",     "drum-shell", "room",
                                         "hall", "outdoors", nullptr};

const Param room_param = {"room",
                          MEASURE_TIME,
                          0,
                          LIMIT_RESPONSE_SECONDS,
                          0,
                          "an impulse response that the whole mix goes through",
                          PARAM_FIXED | PARAM_SOUND,
                          room_names};

const Param room_key_params[] = {
    [ROOM_SIZE] = {"size", MEASURE_LENGTH, 1, 200, NAN,
                   "across the room; outdoors, to the nearest things"},
    [ROOM_DECAY] = {"decay", MEASURE_TIME, 0.05, 30, NAN, "the time in which it falls 60 dB"},
    [ROOM_DAMPING] = {"damping", MEASURE_PLAIN, 0, 1, 0.5, "how much sooner its treble dies"},
    [ROOM_MIX] = {"mix", MEASURE_PLAIN, 0, 1, 0.2, "from dry to wet"},
};

/* What a room, a hall and an open place are, where their keys do not say. */
static const struct {
    double metres, decay_seconds;
} usual_rooms[] = {{6, 0.55}, {25, 2.1}, {25, 1.2}};

enum { KEY_ROOM = 400 };

int room_key_find(Text name) {
    for (int key = 0; key < ROOM_KEY_COUNT; key++)
        if (text_is(name, room_key_params[key].name))
            return key;
    return -1;
}

static bool can_be_drawn(const RoomLine *room) {
    return room->value >= BODY_ROOM && room->value <= BODY_OUTDOORS;
}

static bool read_key(RoomLine *room, Field field, bool is_seen[ROOM_KEY_COUNT], Report *report) {
    int key = room_key_find(field.key.text);
    if (key < 0)
        return report_error(report, field.key.text.start ? field.key.place : field.value.place,
                            "`room` takes one value and perhaps size=6, decay=0.8, damping=0.5 "
                            "and mix=0.2; remove this");
    if (is_seen[key])
        return report_twice(report, field.key);
    if (key != ROOM_MIX && !can_be_drawn(room))
        return report_error(report, field.key.place,
                            "only `room`, `hall` and `outdoors` take a `%s`; use one of those, or "
                            "remove this",
                            room_key_params[key].name);
    is_seen[key] = room->is_given[key] = true;
    return param_read(&room_key_params[key], field.value, &room->keys[key], report) &&
           (room->keys[key].unit == UNIT_BASE ||
            report_error(report, field.value.place,
                         "give a room's decay in seconds or milliseconds"));
}

bool room_read(RoomLine *room, Library *library, const Word *name, const Fields *keys,
               Report *report) {
    if (name && room->is_named)
        return report_error(report, name->place, "a second room; keep one");
    room->is_named |= name != nullptr;
    bool ok =
        !name || clip_cache_read(&library->clip_cache, &room_param, *name, &room->value, report);
    bool is_seen[ROOM_KEY_COUNT] = {};
    for (size_t i = 0; ok && i < keys->count; i++)
        ok = read_key(room, keys->items[i], is_seen, report);
    return ok;
}

void room_override(RoomLine *room, const RoomLine *other) {
    for (size_t key = 0; key < ROOM_KEY_COUNT; key++)
        if (other->is_given[key] || (other->is_named && key != ROOM_MIX)) {
            room->is_given[key] = other->is_given[key];
            room->keys[key] = other->keys[key];
        }
    room->value = other->is_named ? other->value : room->value;
    room->is_named |= other->is_named;
}

bool is_same_room(const RoomLine *a, const RoomLine *b) {
    bool is_same = a->value == b->value;
    for (size_t key = 0; key < ROOM_KEY_COUNT; key++)
        is_same &= a->keys[key].low == b->keys[key].low && a->keys[key].high == b->keys[key].high;
    return is_same;
}

void room_settle(RoomLine *room, uint64_t seed) {
    for (size_t key = 0; key < ROOM_KEY_COUNT; key++) {
        Quantity range = room->keys[key];
        room->keys[key] =
            quantity_of(lerp(range.low, range.high, random_unit(key_for(seed, KEY_ROOM), key)));
    }
}

static double value_of(const RoomLine *room, size_t key, double fallback) {
    return room->is_given[key] ? room->keys[key].low : fallback;
}

/* With the same walls, the decay grows as the size does (Sabine). */
Room room_of_line(const Score *score, RoomLine line, uint64_t seed) {
    room_settle(&line, seed);
    Room room = {line.value, score_clip(score, line.value),
                 value_of(&line, ROOM_MIX, room_key_params[ROOM_MIX].fallback)};
    if (line.value != BODY_OUTDOORS && !line.is_given[ROOM_SIZE] && !line.is_given[ROOM_DECAY] &&
        !line.is_given[ROOM_DAMPING])
        return room;
    auto usual = usual_rooms[(size_t)line.value - BODY_ROOM];
    double metres = value_of(&line, ROOM_SIZE, usual.metres);
    double growth =
        line.value == BODY_OUTDOORS ? sqrt(metres / usual.metres) : metres / usual.metres;
    room.shape = (RoomShape){metres, value_of(&line, ROOM_DECAY, usual.decay_seconds * growth),
                             value_of(&line, ROOM_DAMPING, room_key_params[ROOM_DAMPING].fallback),
                             line.value == BODY_OUTDOORS, key_for(~seed, KEY_ROOM)};
    return room;
}
