#include "score/expand/overlap.h"

#include "model/motion/rub.h"

#include <stdlib.h>

/* Gestures with the same pitch and accent play one instance. */
typedef struct {
    double pitch_hz, accent_db;
} Identity;

static Identity identity_of(const Track *track, const Event *event) {
    const Setting *pitch = event_setting(track, event, PARAM_FREQUENCY);
    return (Identity){!track->instrument->is_pitched ? 0
                      : pitch                        ? pitch->value
                                                     : track->values[PARAM_FREQUENCY],
                      event->accent_db};
}

static bool is_same(Identity a, Identity b) {
    return a.pitch_hz == b.pitch_hz && a.accent_db == b.accent_db;
}

static bool is_played(const Event *event) {
    return is_gesture(event->action) && event->amount > 0;
}

static bool resets(const Track *track, const Event *rub, const Event *gesture, size_t *param) {
    for (size_t i = 0; i < rub->setting_count; i++) {
        Setting held = track->settings.items[rub->first_setting + i];
        *param = held.param;
        if (!event_setting(track, gesture, held.param) && held.value != track->values[held.param])
            return true;
    }
    return false;
}

const Event *overlap_find_reset(const Track *track, size_t *param) {
    const Event *rub = nullptr, *events = track->events.items;
    for (const Event *event = events; event < events + track->events.count; event++) {
        bool is_same_thing = rub && is_same(identity_of(track, rub), identity_of(track, event));
        if (is_played(event) && is_rub(event->action))
            rub = event;
        else if (event->action == ACTION_DAMP || event->action == ACTION_BREAK ||
                 event->action == ACTION_SCRAPE)
            rub = nullptr;
        else if (is_same_thing && is_played(event) && event->frame < event_end(rub) &&
                 resets(track, rub, event, param))
            return event;
    }
    return nullptr;
}

/* Keeps the latest gesture of each of the last LIMIT_RINGING instances, with the oldest first. */
bool overlap_find_crowd(const Track *track, int rate, const Event **found) {
    int decay = schema_find(&track->instrument->model->schema, text_of("decay"));
    *found = nullptr;
    if (decay < 0 || track->events.count <= LIMIT_RINGING)
        return true;
    struct {
        Identity identity;
        int64_t frame;
    } *ringing = malloc(LIMIT_RINGING * sizeof *ringing);
    size_t count = 0;
    for (size_t i = 0; ringing && !*found && i < track->events.count; i++) {
        const Event *event = &track->events.items[i];
        if (event->action == ACTION_DAMP && event->setting_count == 0)
            count = 0;
        if (!is_played(event))
            continue;
        Identity identity = identity_of(track, event);
        size_t gone = count;
        while (gone > 0 && !is_same(ringing[gone - 1].identity, identity))
            gone--;
        if (gone == 0 && count == LIMIT_RINGING) {
            gone = 1;
            if ((double)(event->frame - ringing->frame) < track->values[decay] * rate)
                *found = event;
        }
        if (gone > 0)
            memmove(ringing + gone - 1, ringing + gone, (count-- - gone) * sizeof *ringing);
        ringing[count].identity = identity;
        ringing[count++].frame = event->frame;
    }
    bool ok = ringing;
    free(ringing);
    return ok;
}
