#include "score/expand/expander.h"

#include <stdlib.h>

typedef struct {
    bool is_held;
    double resting; /* where the voice's own `set` events have left it */
} Value;

static void follow(Value *values, const Track *track, const Event *set) {
    for (size_t i = 0; i < set->setting_count; i++) {
        Setting setting = track->settings.items[set->first_setting + i];
        if (set->stroke == STROKE_OF_FLOW) {
            values[setting.param].is_held = true;
        } else if (set->hold == HOLD_FOREVER) {
            values[setting.param] = (Value){.resting = setting.value};
        }
    }
}

/* `release` comes in as the gesture, and goes out as the `set` to put before it. */
static bool release_values(Value *values, Track *track, Event *release) {
    Event gesture = *release;
    *release = (Event){.frame = gesture.frame,
                       .hold = HOLD_FOREVER,
                       .seconds = gesture.seconds,
                       .origin = gesture.origin,
                       .order = gesture.order - 1,
                       .first_setting = (uint32_t)track->settings.count,
                       .action = ACTION_SET};
    for (size_t param = 0; param < track->instrument->model->schema.param_count; param++) {
        bool was_held = values[param].is_held;
        values[param].is_held = false;
        if (!was_held || (gesture.action == ACTION_SET && event_setting(track, &gesture, param)))
            continue;
        release->setting_count++;
        if (!ARRAY_PUSH(track->settings, ((Setting){param, values[param].resting})))
            return false;
    }
    return true;
}

static bool keep(Track *track, Event event) {
    event.stroke = event.stroke == STROKE_OF_FLOW ? STROKE_FIRST : event.stroke;
    return ARRAY_PUSH(track->events, event);
}

bool track_release_held(Track *track) {
    Event *events = track->events.items;
    size_t count = track->events.count, first = 0;
    while (first < count && events[first].stroke != STROKE_OF_FLOW)
        first++;
    if (first == count)
        return true;
    size_t param_count = track->instrument->model->schema.param_count;
    Value *values = calloc(param_count, sizeof *values);
    if (!values)
        return false;
    for (size_t param = 0; param < param_count; param++)
        values[param].resting = track->values[param];
    memset(&track->events, 0, sizeof track->events);
    bool ok = true;
    for (size_t i = 0; ok && i < count; i++) {
        Event event = events[i], release = event;
        bool starts_flow = event.stroke == STROKE_OF_FLOW;
        if (starts_flow || (is_gesture(event.action) && event.amount > 0))
            ok = release_values(values, track, &release) &&
                 (release.setting_count == 0 || keep(track, release));
        if (event.action == ACTION_SET)
            follow(values, track, &event);
        ok = ok && ((starts_flow && event.setting_count == 0) || keep(track, event));
    }
    free(values);
    free(events);
    return ok;
}
