#include "score/expand/overlap.h"

#include "model/motion/rub.h"
#include "model/resonator.h"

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

/* A solid's blows have speeds of their own, so its roll keeps the ones that it had. */
static bool is_kept(const Track *track, const Event *gesture, size_t param) {
    const ResonatorOps *ops = track->instrument->model->resonator;
    if (!ops || (param != ops->parts + PART_SPEED && param != ops->parts + PART_SPEED_END))
        return false;
    const Param *speed = &track->instrument->model->schema.params[ops->parts + PART_SPEED];
    return needs_of_actions(speed->needs)->bits & ON(STRIKE) &&
           (gesture->action == ACTION_STRIKE || gesture->action == ACTION_BOW);
}

static bool resets(const Track *track, const Event *rub, const Event *gesture, size_t *param) {
    for (size_t i = 0; i < rub->setting_count; i++) {
        Setting held = track->settings.items[rub->first_setting + i];
        *param = held.param;
        if (!event_setting(track, gesture, held.param) && held.value != track->values[held.param] &&
            !is_kept(track, gesture, held.param))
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

typedef struct {
    Identity identity;
    double end_frame;
} Ringing;

/* Takes out the instance that is played again, and those that have died away by a frame. */
static size_t drop_ringing(Ringing *ringing, size_t count, Identity again, int64_t frame) {
    size_t kept = 0;
    for (size_t i = 0; i < count; i++)
        if (ringing[i].end_frame > (double)frame && !is_same(ringing[i].identity, again))
            ringing[kept++] = ringing[i];
    return kept;
}

const Event *overlap_find_crowd(const Track *track, int rate) {
    int param = schema_find(&track->instrument->model->schema, text_of("decay"));
    if (param < 0 || track->events.count <= LIMIT_RINGING)
        return nullptr;
    Follower decay = track_follower(track, (size_t)param);
    Ringing ringing[LIMIT_RINGING];
    size_t count = 0;
    for (const Event *event = track->events.items;
         event < track->events.items + track->events.count; event++) {
        double seconds = follower_step(&decay, track, event);
        if (event->action == ACTION_DAMP && event->setting_count == 0)
            count = 0;
        if (!is_played(event) && event->action != ACTION_DAMP)
            continue;
        Identity identity = identity_of(track, event);
        count = drop_ringing(ringing, count, identity, event->frame);
        if (count == LIMIT_RINGING && is_played(event))
            return event;
        if (is_played(event))
            ringing[count++] = (Ringing){identity, (double)event_end(event) + seconds * rate};
    }
    return nullptr;
}
