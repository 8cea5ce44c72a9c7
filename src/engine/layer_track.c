#include "engine/layer_track.h"

#include "model/layers/layers.h"
#include "model/motion/params.h"

/* Apart from the purposes that a voice and a score draw for. */
enum { KEY_LAYERS = 200 };

/* The first layer draws what the voice would, so that adding a second leaves its sound alone. Its
 * own layers then have the same key above them, and the depth tells them apart. */
static Key layer_key(const Track *whole, size_t index) {
    size_t depth = whole->instrument->model->layers->depth;
    return index == 0 ? whole->key : key_for(key_for(whole->key, KEY_LAYERS + depth), index);
}

bool layer_track_start(Track *track, const Track *whole, size_t index) {
    const Model *model = whole->instrument->model;
    const Layer *layer = &model->layers->items[index];
    *track = (Track){.name = whole->name,
                     .voice = whole->voice,
                     .instrument = layer->instrument,
                     .key = layer_key(whole, index)};
    track->key_offset = whole->key_offset + (track->key - whole->key);
    if (!track_take_values(track, layer->instrument->record.values, layer->instrument->stated))
        return false;
    layer_values(model, layer, whole->values, whole->stated, track->values, track->stated);
    return true;
}

Event event_playable(Event event, const Model *model, int rate) {
    if (model_takes(model, event.action))
        return event;
    event.amount = event.action == ACTION_DRIVE ? 0 : event.amount;
    event.action = (uint8_t)model_plainest_gesture(model);
    event.over = (int64_t)(action_seconds[event.action] * rate + 0.5);
    event.hold =
        event.action == ACTION_BREATH ? (int64_t)(PLAIN_BREATH_SECONDS * rate) : HOLD_FOREVER;
    return event;
}

/* Where `set` events have left the two parts of a layer's gain, pan or transposition. */
typedef struct {
    double whole, own;
} Offset;

static bool is_named(const Track *whole, size_t param) {
    return whole->instrument->model->schema.params[param].flags & PARAM_NAMED;
}

static void start_offsets(Offset offsets[OFFSET_COUNT], const Track *whole, const Layer *layer) {
    for (size_t p = 0; p < OFFSET_COUNT; p++)
        offsets[p] = (Offset){whole->values[p], layer->instrument->record.values[p]};
    for (size_t i = OFFSET_COUNT; layer->name && i < whole->instrument->model->schema.param_count;
         i++)
        if (layer->reached[i] < OFFSET_COUNT && whole->stated[i])
            offsets[layer->reached[i]].own = whole->values[i];
}

/* Takes in the event's settings. */
static void move_offsets(Offset offsets[OFFSET_COUNT], const Track *whole, const Layer *layer,
                         const Event *event) {
    for (size_t i = 0; i < event->setting_count; i++) {
        Setting given = whole->settings.items[event->first_setting + i];
        size_t own = layer->reached[given.param];
        if (own < OFFSET_COUNT)
            *(given.param == own ? &offsets[own].whole : &offsets[own].own) = given.value;
    }
}

/* A key that names the layer wins over a plain one. */
static bool put_setting(Track *track, size_t first, Setting setting, bool wins) {
    for (size_t i = first; i < track->settings.count; i++)
        if (track->settings.items[i].param == setting.param) {
            if (wins)
                track->settings.items[i] = setting;
            return true;
        }
    return ARRAY_PUSH(track->settings, setting);
}

static bool add_settings(Track *track, const Track *whole, const Layer *layer, const Event *event,
                         const Offset resting[OFFSET_COUNT]) {
    const Model *model = whole->instrument->model;
    int noise_decay = model->layers->noise_decay_param;
    bool keeps_noise = noise_decay >= 0 && (whole->stated[noise_decay] ||
                                            event_setting(whole, event, (size_t)noise_decay));
    Offset offsets[OFFSET_COUNT];
    memcpy(offsets, resting, sizeof offsets);
    move_offsets(offsets, whole, layer, event);
    size_t first = track->settings.count;
    for (size_t i = 0; i < event->setting_count; i++) {
        Setting given = whole->settings.items[event->first_setting + i];
        size_t param = layer->reached[given.param];
        if (!layer_hears(model, layer, given.param, event->action))
            continue;
        Setting own = {
            param, param < OFFSET_COUNT
                       ? layer_offset(model, layer, param, offsets[param].whole, offsets[param].own)
                       : layer_value(model, layer, given.param, given.value)};
        Setting noise = {(size_t)layer->instrument->model->noise_decay_param,
                         keeps_noise ? 0
                                     : layer_noise_decay(model, layer, given.param, given.value)};
        if (!put_setting(track, first, own, is_named(whole, given.param)) ||
            (noise.value > 0 && !put_setting(track, first, noise, false)))
            return false;
    }
    for (size_t i = 0; is_motion(event->action) && i < model->schema.param_count; i++)
        if (is_lent_contact(model, layer, i) && !track->stated[layer->reached[i]] &&
            !put_setting(track, first, (Setting){layer->reached[i], whole->values[i]}, false))
            return false;
    return true;
}

static void follow_set(Offset resting[OFFSET_COUNT], const Track *whole, const Layer *layer,
                       const Event *event) {
    if (layer->name && event->action == ACTION_SET && event->hold == HOLD_FOREVER)
        move_offsets(resting, whole, layer, event);
}

void track_cut(Track *track, size_t first) {
    if (first < track->events.count) {
        track->settings.count = track->events.items[first].first_setting;
        track->events.count = first;
    }
}

bool layer_track_follow(Track *track, const Track *whole, size_t index, size_t first, int64_t delay,
                        int rate) {
    const Layer *layer = &whole->instrument->model->layers->items[index];
    track_cut(track, first);
    if (whole->events.count > 0 && !ARRAY_RESERVE(track->events, whole->events.count))
        return false;
    Offset resting[OFFSET_COUNT];
    start_offsets(resting, whole, layer);
    for (size_t i = 0; layer->name && i < track->events.count; i++)
        follow_set(resting, whole, layer, &whole->events.items[i]);
    while (track->events.count < whole->events.count) {
        const Event *written = &whole->events.items[track->events.count];
        Event event = event_playable(*written, layer->instrument->model, rate);
        event.frame += delay;
        event.first_setting = (uint32_t)track->settings.count;
        if (!add_settings(track, whole, layer, written, resting))
            return false;
        follow_set(resting, whole, layer, written);
        event.setting_count = (uint8_t)(track->settings.count - event.first_setting);
        track->events.items[track->events.count++] = event;
    }
    return true;
}
