#include "engine/stroke_track.h"

#include "engine/layer_track.h"
#include "model/layers/layers.h"
#include "model/motion/schedule.h"

/* Apart from the purposes that a voice, a score and layers draw for. */
enum { KEY_STROKES = 300 };

static size_t sounding(const Track *whole, const Event *event) {
    return stroke_sounding(whole->instrument, event->named_stroke, event->action);
}

bool track_find_strokes(const Track *track, StrokeSet *set) {
    bool has_named = false;
    *set = (StrokeSet){};
    for (size_t i = 0; track->instrument->stroke_count > 0 && i < track->events.count; i++) {
        const Event *event = &track->events.items[i];
        size_t number = sounding(track, event);
        set->sounds[number] |= event_excites(track, event);
        has_named |= number != NO_STROKE;
    }
    return has_named;
}

bool track_foresee_strokes(const Track *track, StrokeSet *set) {
    *set = (StrokeSet){{true}};
    for (size_t i = 0; i < track->instrument->stroke_count; i++)
        set->sounds[i + 1] = track->instrument->strokes[i]->instrument;
    return track->instrument->stroke_count > 0;
}

/* The instrument itself draws what the voice would, so that it sounds the same beside strokes. */
bool stroke_track_start(Track *track, const Track *whole, size_t number) {
    const NamedStroke *stroke =
        number == NO_STROKE ? nullptr : stroke_at(whole->instrument, number);
    const Instrument *instrument = stroke ? stroke->instrument : whole->instrument;
    *track = (Track){
        .name = whole->name,
        .voice = whole->voice,
        .instrument = instrument,
        .key = stroke ? key_for(key_for(whole->key, KEY_STROKES), text_hash(text_of(stroke->name)))
                      : whole->key};
    track->key_offset = whole->key_offset + (track->key - whole->key);
    if (!track_take_values(track, stroke ? instrument->record.values : whole->values,
                           stroke ? instrument->stated : whole->stated))
        return false;
    for (size_t i = 0; stroke && i < whole->instrument->model->schema.param_count; i++)
        if (stroke->reached[i] != NOT_REACHED) {
            track->values[stroke->reached[i]] = stroke_value(stroke, i, whole->values[i]);
            track->stated[stroke->reached[i]] |= whole->stated[i] && !stroke->usual->stated[i];
        }
    int opening = stroke_opening(whole->instrument, number);
    if (opening >= 0 && whole->values[opening] != whole->instrument->record.values[opening])
        track->values[opening] = whole->values[opening];
    /* A voice's flow has become its first event, which is one stroke's. */
    for (size_t i = 0; i < instrument->model->schema.param_count; i++)
        if (model_flows_by(instrument->model, i))
            track->values[i] = 0;
    return true;
}

/* Two strokes at one frame both sound. */
static bool has_just_played(const Track *whole, const Event *event, size_t number) {
    for (const Event *other = event; other > whole->events.items && other[-1].frame == event->frame;
         other--)
        if (is_gesture(other[-1].action) && sounding(whole, &other[-1]) == number)
            return true;
    return false;
}

/* What another stroke's gesture is to this one. */
static Event overheard(const Track *whole, const Event *written, size_t number, int rate) {
    double seconds = stroke_damping_seconds(whole->instrument, sounding(whole, written), number);
    bool damps = seconds > 0 && written->amount > 0 && !has_just_played(whole, written, number);
    return (Event){.frame = written->frame,
                   .over = (int64_t)(seconds * rate + 0.5) * damps,
                   .hold = HOLD_FOREVER,
                   .seconds = written->seconds,
                   .origin = written->origin,
                   .order = written->order,
                   .action = damps ? ACTION_DAMP : ACTION_SET};
}

/* A stroke that flows does so for any gesture that has no contacts of its own. */
static bool starts_flow(const Event *event, const NamedStroke *stroke) {
    return stroke && stroke->action == ACTION_SET && is_gesture(event->action) &&
           !makes_contacts(event->action);
}

static Event as_played(Event event, const NamedStroke *stroke, const Model *model, int rate) {
    if (!stroke || !(event.action == ACTION_STRIKE || starts_flow(&event, stroke)))
        return event_playable(event, model, rate);
    event.action = (uint8_t)stroke->action;
    if (event.action == ACTION_SET)
        event.stroke = STROKE_SUSTAINED;
    event.release_ms = (uint16_t)(1000 * stroke->release_seconds + 0.5);
    if (event.over == 0)
        event.over = (int64_t)(stroke->over_seconds * rate + 0.5);
    if (event.action == ACTION_BREATH || event.action == ACTION_SET) {
        int64_t rise = (int64_t)(action_seconds[ACTION_BREATH] * rate + 0.5);
        event.hold = event.over > rise ? event.over - rise : 0;
        event.over = rise;
    }
    return event_playable(event, model, rate);
}

static bool add_event(Track *track, const Track *whole, const Event *written, size_t number,
                      int rate) {
    const NamedStroke *stroke =
        number == NO_STROKE ? nullptr : stroke_at(whole->instrument, number);
    bool is_own = sounding(whole, written) == number;
    bool is_overheard = !is_own && is_gesture(written->action);
    Event event = is_overheard ? overheard(whole, written, number, rate)
                               : as_played(*written, stroke, track->instrument->model, rate);
    event.named_stroke = NO_STROKE;
    event.first_setting = (uint32_t)track->settings.count;
    int opening = written->setting_count > 0 ? stroke_opening(whole->instrument, number) : -1;
    for (size_t i = 0; i < written->setting_count; i++) {
        Setting given = whole->settings.items[written->first_setting + i];
        if (is_overheard && !(event.action == ACTION_DAMP && given.param == PARAM_FREQUENCY &&
                              whole->instrument->is_pitched))
            continue;
        if ((stroke && stroke->reached[given.param] == NOT_REACHED) ||
            (!is_own && given.value > 0 && model_flows_by(whole->instrument->model, given.param)))
            continue;
        if (stroke && (int)given.param != opening)
            given = (Setting){stroke->reached[given.param],
                              stroke_value(stroke, given.param, given.value)};
        if (!ARRAY_PUSH(track->settings, given))
            return false;
    }
    Setting flow = {(size_t)track->instrument->model->flow_param, written->amount};
    if (is_own && starts_flow(written, stroke) && !ARRAY_PUSH(track->settings, flow))
        return false;
    event.setting_count = (uint8_t)(track->settings.count - event.first_setting);
    return ARRAY_PUSH(track->events, event);
}

bool stroke_track_follow(Track *track, const Track *whole, size_t number, size_t first, int rate) {
    track_cut(track, first);
    bool ok = true;
    while (ok && track->events.count < whole->events.count)
        ok = add_event(track, whole, &whole->events.items[track->events.count], number, rate);
    return ok;
}

bool track_visit_strokes(const Track *track, int rate,
                         bool (*visit)(const Track *part, int rate, void *context), void *context) {
    StrokeSet strokes;
    if (!track_find_strokes(track, &strokes))
        return visit(track, rate, context);
    bool ok = true;
    for (size_t number = 0; ok && number < COUNT_OF(strokes.sounds); number++) {
        Track part = {};
        ok = !strokes.sounds[number] ||
             (stroke_track_make(&part, track, number, rate) && visit(&part, rate, context));
        track_free(&part);
    }
    return ok;
}
