#include "job/batch/drawn.h"

#include "score/expand/draw.h"
#include "score/room.h"
#include "score/time/tempo_map.h"

#include <stdlib.h>

enum { MOST_VALUES_A_KEY = 1000 };

typedef struct {
    size_t key, count;
    bool is_list;
    StringBuilder values;
} Draws;

typedef struct {
    const Score *score;
    const Track *track;
    double rate;
    ARRAY(Draws) keys;
    bool has_failed;
} VoiceDraws;

static bool is_range(const Score *score, const Arg *arg) {
    if (arg->unit != UNIT_SPELLED)
        return arg->high > arg->low;
    Sum sum;
    sum_of_arg(score, arg, arg->key == ARG_TIME ? TIME_POINT : TIME_LENGTH, &sum);
    return sum_has_range(&sum);
}

static void add_value(VoiceDraws *voice, size_t key, double value, bool is_events) {
    size_t at = 0;
    while (at < voice->keys.count && voice->keys.items[at].key != key)
        at++;
    if (at == voice->keys.count && !ARRAY_PUSH(voice->keys, ((Draws){key}))) {
        voice->has_failed = true;
        return;
    }
    Draws *draws = &voice->keys.items[at];
    draws->is_list |= is_events;
    if (draws->count == MOST_VALUES_A_KEY)
        return;
    builder_printf(&draws->values, "%s", draws->count++ ? ", " : "");
    builder_number(&draws->values, value);
}

/* A range of `every` shows in the times. One of `repeat` or `chance` shows in the labels alone. */
static void add_event(VoiceDraws *voice, const Event *event, bool is_scaled) {
    const Score *score = voice->score;
    Args args = score->statements.items[event->origin].args;
    bool has_time = false, has_amount = is_scaled;
    for (const Arg *arg = score->args.items + args.first, *end = arg + args.count; arg < end;
         arg++) {
        if (!is_range(score, arg))
            continue;
        const Setting *setting = event_setting(voice->track, event, arg->key);
        has_time |= arg->key == ARG_TIME || arg->key == ARG_EVERY;
        has_amount |= arg->key == ARG_AMOUNT || arg->key == ARG_AMOUNT_END;
        if (setting)
            add_value(voice, arg->key, setting->value, true);
        else if (arg->key == ARG_OVER || (arg->key == ARG_HOLD && event->hold != HOLD_FOREVER))
            add_value(voice, arg->key,
                      (double)(arg->key == ARG_OVER ? event->over : event->hold) / voice->rate,
                      true);
        else if (arg->key == ARG_ACCENT)
            add_value(voice, arg->key, event->accent_db, true);
    }
    if (has_time)
        add_value(voice, ARG_TIME, (double)event->frame / voice->rate, true);
    if (has_amount && is_gesture(event->action))
        add_value(voice, ARG_AMOUNT, event->amount, true);
}

static void gather(VoiceDraws *voice) {
    const Score *score = voice->score;
    const Track *track = voice->track;
    Args args = score->voices.items[track->voice].args;
    for (size_t i = args.first; i < args.first + args.count; i++)
        if (is_range(score, &score->args.items[i]))
            add_value(voice, score->args.items[i].key, track->values[score->args.items[i].key],
                      false);
    const Arg *scale = score_arg(score, score->scale, ARG_AMOUNT);
    for (size_t i = 0; i < track->events.count; i++)
        if (track->events.items[i].origin < score->statements.count)
            add_event(voice, &track->events.items[i], scale && is_range(score, scale));
}

/* Starts a member of the object that the text has open. */
static void add_name(StringBuilder *json, const char *name) {
    builder_printf(json, "%s", text_ends_with(builder_text(json), "{") ? "" : ", ");
    builder_json_string(json, name);
    builder_printf(json, ": ");
}

static void add_tempos(const Score *score, uint64_t seed, StringBuilder *json) {
    size_t count = 0;
    for (size_t i = 0; i < score->tempos.count && count < MOST_VALUES_A_KEY; i++) {
        const TempoChange *change = &score->tempos.items[i];
        if (change->fastest <= change->beats_a_minute)
            continue;
        if (count == 0)
            add_name(json, "tempo");
        builder_printf(json, "%s", count++ ? ", " : "[");
        builder_number(json, tempo_drawn(change, i, seed));
    }
    builder_printf(json, "%s", count ? "]" : "");
}

static void add_room(const BatchTake *take, StringBuilder *json) {
    RoomLine written = take->score->header.room;
    room_override(&written, &take->rendering->overrides.room);
    RoomLine settled = written;
    room_settle(&settled, take->timeline->seed);
    size_t count = 0;
    for (size_t key = 0; key < ROOM_KEY_COUNT; key++) {
        if (!written.is_given[key] || written.keys[key].high <= written.keys[key].low)
            continue;
        if (count++ == 0) {
            add_name(json, "room");
            builder_printf(json, "{");
        }
        add_name(json, room_key_params[key].name);
        builder_number(json, settled.keys[key].low);
    }
    builder_printf(json, "%s", count ? "}" : "");
}

void drawn_add_json(const BatchTake *take, StringBuilder *json) {
    const Score *score = take->score;
    const Timeline *timeline = take->timeline;
    builder_printf(json, "{");
    add_tempos(score, timeline->seed, json);
    add_room(take, json);
    if (take->rendering->snr_db.high > take->rendering->snr_db.low) {
        add_name(json, "snr");
        builder_number(json, rendering_snr_db(take->rendering, timeline_key(timeline)));
    }
    for (size_t t = 0; t < timeline->tracks.count; t++) {
        VoiceDraws voice = {score, &timeline->tracks.items[t], timeline->rate};
        gather(&voice);
        for (size_t k = 0; k < voice.keys.count; k++) {
            Draws *draws = &voice.keys.items[k];
            StringBuilder name = {};
            builder_printf(&name, "%s.%s", voice.track->name,
                           draws->key == ARG_TIME
                               ? "time"
                               : arg_param(voice.track->instrument->model, draws->key)->name);
            add_name(json, builder_text(&name).start);
            builder_printf(json, draws->is_list ? "[%s]" : "%s",
                           builder_text(&draws->values).start);
            voice.has_failed |= name.has_failed || draws->values.has_failed;
            builder_free(&name);
            builder_free(&draws->values);
        }
        json->has_failed |= voice.has_failed;
        free(voice.keys.items);
    }
    builder_printf(json, "}");
}
