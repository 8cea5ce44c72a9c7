#include "engine/timeline.h"

#include "model/motion/rub.h"

#include <math.h>
#include <stdlib.h>

bool track_take_values(Track *track, const double *values, const bool *stated) {
    size_t count = track->instrument->model->schema.param_count;
    track->values = malloc(count * (sizeof *values + sizeof *stated));
    if (!track->values)
        return false;
    memcpy(track->values, values, count * sizeof *values);
    track->stated = memcpy(track->values + count, stated, count * sizeof *stated);
    return true;
}

void track_free(Track *track) {
    free(track->values);
    free(track->events.items);
    free(track->settings.items);
}

void timeline_free(Timeline *timeline) {
    for (size_t i = 0; i < timeline->tracks.count; i++)
        track_free(&timeline->tracks.items[i]);
    free(timeline->tracks.items);
    arena_free(&timeline->arena);
    *timeline = (Timeline){};
}

static int by_time(const void *left, const void *right) {
    const Event *a = left, *b = right;
    if (a->frame != b->frame)
        return a->frame < b->frame ? -1 : 1;
    return a->order < b->order ? -1 : a->order > b->order;
}

void track_sort(Track *track) {
    const Event *events = track->events.items;
    for (size_t i = 1; i < track->events.count; i++)
        if (by_time(&events[i - 1], &events[i]) > 0) {
            qsort(track->events.items, track->events.count, sizeof(Event), by_time);
            return;
        }
}

int64_t event_end(const Event *event) {
    return ramp_end(&(Ramp){.start = event->frame, .length = event->over, .hold = event->hold});
}

const Setting *event_setting(const Track *track, const Event *event, size_t param) {
    for (size_t i = 0; i < event->setting_count; i++)
        if (track->settings.items[event->first_setting + i].param == param)
            return &track->settings.items[event->first_setting + i];
    return nullptr;
}

bool event_travels(const Track *track, const Event *event) {
    for (size_t p = PARAM_DISTANCE; event->action == ACTION_SET && p <= PARAM_Z; p++)
        if (event->over > 0 && event_setting(track, event, p))
            return true;
    return false;
}

static bool has_same_instance(const Track *track, const Event *a, const Event *b) {
    const Setting *pitches[] = {event_setting(track, a, PARAM_FREQUENCY),
                                event_setting(track, b, PARAM_FREQUENCY)};
    return a->accent_db == b->accent_db &&
           (!track->instrument->is_pitched ||
            (pitches[0] ? pitches[0]->value : 0) == (pitches[1] ? pitches[1]->value : 0));
}

/* True when another rub starts while this one would fade out, or just after. */
static bool is_continued(const Track *track, const Event *rub, int rate) {
    int64_t first = rub->frame + rub->over - (int64_t)ceil(RUB_FADE_SECONDS * rate);
    int64_t last = rub->frame + rub->over + (int64_t)ceil(RUB_GAP_SECONDS * rate);
    const Event *next = rub + 1, *end = track->events.items + track->events.count;
    for (const Event *high = end; next < high;) {
        const Event *middle = next + (high - next) / 2;
        if (middle->frame < first)
            next = middle + 1;
        else
            high = middle;
    }
    for (; next < end && next->frame <= last; next++)
        if (is_rub(next->action) && next->amount > 0 && has_same_instance(track, rub, next))
            return true;
    return false;
}

Gesture track_gesture(const Track *track, const Event *event, uint64_t number, int rate) {
    return (Gesture){event->action,
                     (uint32_t)number,
                     event->amount,
                     event->over,
                     event->hold,
                     key_for(key_for(track->key, KEY_GESTURES), number),
                     key_for(key_for(track->key - track->key_offset, KEY_GESTURES), number),
                     is_rub(event->action) && is_continued(track, event, rate)};
}

Ramp ramp_of_set(const Ramp *old, const Event *set, const Param *param, double target) {
    double from = ramp_value(old, set->frame);
    bool is_switch = param_is_word(param, from) || param_is_word(param, target) ||
                     param_is_word(param, ramp_final_value(old));
    return (Ramp){.from = is_switch ? target : from,
                  .to = target,
                  .rest = ramp_final_value(old),
                  .start = set->frame,
                  .length = is_switch ? 0 : set->over,
                  .hold = set->hold,
                  .curve = param->flags & PARAM_STRAIGHT ? CURVE_LINEAR : set->curve};
}

Follower track_follower(const Track *track, size_t param) {
    return (Follower){param, ramp_at_rest(track->values[param])};
}

double follower_step(Follower *follower, const Track *track, const Event *event) {
    const Setting *setting = event_setting(track, event, follower->param);
    if (setting && event->action == ACTION_SET)
        follower->ramp =
            ramp_of_set(&follower->ramp, event,
                        &track->instrument->model->schema.params[follower->param], setting->value);
    return setting ? setting->value : ramp_value(&follower->ramp, event->frame);
}

bool event_excites(const Track *track, const Event *event) {
    if (event->action == ACTION_DAMP)
        return false;
    if (is_gesture(event->action) && event->amount > 0)
        return true;
    size_t param = (size_t)track->instrument->model->flow_param;
    if (param == 0)
        return false;
    for (size_t i = 0; i < event->setting_count; i++) {
        Setting setting = track->settings.items[event->first_setting + i];
        if (model_flows_by(track->instrument->model, setting.param) &&
            (setting.value > 0 || event->hold != HOLD_FOREVER))
            return true;
    }
    return event == track->events.items && track->values[param] > 0;
}

size_t track_exciting_events(const Track *track) {
    size_t count = track->events.count;
    while (count > 0 && !event_excites(track, &track->events.items[count - 1]))
        count--;
    return count;
}

int64_t timeline_first_frame(const Timeline *timeline) {
    int64_t first = INT64_MAX;
    for (size_t t = 0; t < timeline->tracks.count; t++) {
        const Track *track = &timeline->tracks.items[t];
        if (track->events.count > 0 && track->events.items[0].frame < first)
            first = track->events.items[0].frame;
    }
    return first == INT64_MAX ? 0 : first;
}

int64_t timeline_last_motion(const Timeline *timeline) {
    int64_t last = 0;
    for (size_t t = 0; t < timeline->tracks.count; t++)
        for (size_t i = 0; i < timeline->tracks.items[t].events.count; i++) {
            int64_t end = event_end(&timeline->tracks.items[t].events.items[i]);
            last = end > last ? end : last;
        }
    return last;
}

Key track_key(uint64_t seed, const char *name) {
    return key_for(key_for(seed, 0), text_hash(text_of(name)));
}

Key timeline_key(const Timeline *timeline) {
    Key sum = 0;
    for (size_t t = 0; t < timeline->tracks.count; t++)
        sum += timeline->tracks.items[t].key;
    return key_for(timeline->seed, sum);
}
