#include "score/expand/review.h"

#include "base/maths.h"
#include "engine/layer_track.h"
#include "engine/render.h"
#include "model/layers/layers.h"
#include "score/expand/course.h"
#include "score/expand/idle.h"
#include "score/expand/overlap.h"
#include "score/expand/tail.h"

#include <stdlib.h>

typedef struct {
    const Score *score;
    const ScoreVoice *voice;
    const Track *track;
    const Timeline *timeline;
    Report *report;
} Review;

static Place place_of(const Review *review, const Event *event) {
    if (event->origin == ORIGIN_VOICE_LINE)
        return review->voice->place;
    return statement_place(review->score, &review->score->statements.items[event->origin]);
}

/* The line that played the section which the event is in, or NOWHERE. */
static Place player_of(const Review *review, const Event *event) {
    const Statement *statements = review->score->statements.items;
    const Timeline *timeline = review->timeline;
    if (event->origin == ORIGIN_VOICE_LINE || !statements[event->origin].is_in_section)
        return NOWHERE;
    size_t low = 0, high = timeline->play_count - 1;
    while (low < high) {
        size_t middle = (low + high) / 2;
        if (timeline->plays[middle].end_order > event->order)
            high = middle;
        else
            low = middle + 1;
    }
    return statement_place(review->score, &statements[timeline->plays[low].origin]);
}

/* Says in the messages from `first` on where the event was played. */
static void name_player(const Review *review, const Event *event, size_t first) {
    report_add_context(review->report, first, review->report->messages.count, "played at",
                       player_of(review, event));
}

/* A parameter as it is heard: a gesture's value holds until a `set` or the next gesture. */
typedef struct {
    Follower voice;
    double held;
    bool is_held;
} Heard;

static double heard_value(Heard *heard, const Track *track, const Event *event) {
    double value = follower_step(&heard->voice, track, event);
    bool is_named = event_setting(track, event, heard->voice.param);
    if (is_named || (is_gesture(event->action) && event->amount > 0)) {
        heard->is_held = is_named && is_gesture(event->action);
        heard->held = value;
    }
    return heard->is_held ? heard->held : value;
}

static bool stop_at_sound(void *context, const float *const *channels, size_t frames) {
    bool *is_silent = context;
    for (size_t n = 0; n < frames; n++)
        *is_silent &= channels[0][n] == 0;
    return *is_silent;
}

/* A thing's pitch goes as the inverse of its size. Negative for a model that has none. */
static int size_param(const Track *track) {
    return schema_find(&track->instrument->model->schema, text_of("size"));
}

/* Tries the voice's plainest gesture at this pitch. */
static bool is_silent_at(const Review *review, double pitch_hz) {
    int rate = review->timeline->rate;
    Event gesture = {.over = rate / 20,
                     .hold = rate / 20,
                     .amount = 1,
                     .action = (uint8_t)model_plainest_gesture(review->track->instrument->model)};
    Track probe = *review->track;
    if (!track_take_values(&probe, probe.values, probe.stated))
        return report_no_memory(review->report);
    probe.values[PARAM_FREQUENCY] = pitch_hz;
    probe.values[PARAM_TRANSPOSE] = probe.values[PARAM_GAIN] = probe.values[PARAM_BODY] = 0;
    int size = size_param(&probe);
    if (size >= 0)
        probe.values[size] = probe.instrument->record.values[size];
    probe.events.items = &gesture;
    probe.events.count = 1;
    Timeline timeline = {.rate = rate, .channels = 1, .duration = rate, .tracks = {&probe, 1}};
    bool is_silent = true;
    RenderPlan plan = {.kernels = kernels_select(CPU_BASELINE),
                       .block_frames = CHUNK,
                       .keeps_overs = true,
                       .write = stop_at_sound,
                       .context = &is_silent};
    bool ok = render_timeline(&timeline, &plan, &(RenderResult){}, review->report);
    free(probe.values);
    return ok && is_silent;
}

static void warn_of_lost_pitch(const Review *review, const Event *event, double pitch_hz,
                               double main_hz) {
    const char *name = review->track->name;
    int rate = review->timeline->rate;
    if (is_silent_at(review, pitch_hz))
        report_warning(review->report, place_of(review, event),
                       "`%s` is silent: it has nothing under half the rate of %d Hz, and loses its "
                       "main resonance at %.0f Hz; raise the rate or lower the pitch",
                       name, rate, main_hz);
    else
        report_warning(review->report, place_of(review, event),
                       "`%s` loses its main resonance: %.0f Hz is above half the rate of %d Hz; "
                       "raise the rate or lower the pitch",
                       name, main_hz, rate);
}

void track_check_pitches(const Score *score, const Timeline *timeline, const Track *track,
                         Report *report) {
    const Review *review =
        &(Review){score, &score->voices.items[track->voice], track, timeline, report};
    Heard frequency = {track_follower(track, PARAM_FREQUENCY)};
    Heard transpose = {track_follower(track, PARAM_TRANSPOSE)};
    int size = size_param(track);
    Heard length = {track_follower(track, size >= 0 ? (size_t)size : 0)};
    double highest_hz = 0;
    bool has_sounded = false;
    for (size_t i = 0; i < track->events.count; i++) {
        const Event *event = &track->events.items[i];
        if (event->action == ACTION_DAMP)
            continue;
        double hz = heard_value(&frequency, track, event);
        double semitones = heard_value(&transpose, track, event);
        hz *= semitones == 0 ? 1 : maths_exp2(semitones / 12);
        if (size >= 0)
            hz *= track->instrument->record.values[size] / heard_value(&length, track, event);
        has_sounded |= event_excites(track, event);
        if (!has_sounded || hz <= highest_hz)
            continue;
        highest_hz = hz;
        hz = instrument_main_frequency(track->instrument, hz);
        if (hz >= review->timeline->rate / 2.0) {
            size_t first = report->messages.count;
            warn_of_lost_pitch(review, event, highest_hz, hz);
            name_player(review, event, first);
            return;
        }
    }
}

/* Each of these finds the event that starts a sound which never stops, or nullptr. */
static const Event *endless_breath(const Track *track) {
    const Event *blowing = nullptr;
    for (size_t i = 0; i < track->events.count; i++) {
        const Event *event = &track->events.items[i];
        if (event->action == ACTION_BREATH)
            blowing = event->amount > 0 && event->hold == HOLD_FOREVER ? event : nullptr;
        else if (event->action == ACTION_DAMP)
            blowing = nullptr;
    }
    return blowing;
}

static const Event *endless_flow(const Track *track);

static bool names_a_flow(const Track *track) {
    for (size_t i = 0; i < track->settings.count; i++)
        if (track->instrument->model->schema.params[track->settings.items[i].param].flags &
            PARAM_FLOW)
            return true;
    return false;
}

/* When memory runs out it finds none, and the render then ends at its longest. */
static const Event *endless_layer(const Track *track) {
    const Event *found = nullptr;
    for (size_t i = 0; !found && i < track->instrument->model->layers->count; i++) {
        Track layer;
        if (layer_track_start(&layer, track, i) &&
            layer_track_follow(&layer, track, i, 0, 0, LIMIT_LOWEST_RATE) &&
            (found = endless_flow(&layer)))
            found = track->events.items + (found - layer.events.items);
        track_free(&layer);
    }
    return found;
}

static const Event *endless_flow(const Track *track) {
    if (names_a_flow(track))
        return endless_layer(track);
    size_t param = (size_t)track->instrument->model->flow_param;
    Heard heard = {track_follower(track, param)};
    const Event *lasting = track->events.items, *held = nullptr;
    bool is_awake = false;
    for (size_t i = 0; param > 0 && i < track->events.count; i++) {
        const Event *event = &track->events.items[i];
        heard_value(&heard, track, event);
        is_awake = event->action != ACTION_DAMP &&
                   (is_awake || is_gesture(event->action) || event_excites(track, event));
        if (event_setting(track, event, param) && event->action != ACTION_SET)
            held = event;
        else if (event_setting(track, event, param) && event->hold == HOLD_FOREVER)
            lasting = event;
    }
    bool flows = (heard.is_held ? heard.held : ramp_final_value(&heard.voice.ramp)) > 0;
    return flows && is_awake ? (heard.is_held ? held : lasting) : nullptr;
}

static void check_ending(const Review *review) {
    const Event *breath = endless_breath(review->track), *flow = endless_flow(review->track);
    size_t first = review->report->messages.count;
    if (breath) {
        report_error(
            review->report, place_of(review, breath),
            "this breath never stops; add hold=, end it with `breath 0`, or give a --duration");
        name_player(review, breath, first);
    }
    first = review->report->messages.count;
    if (flow) {
        report_error(review->report, place_of(review, flow),
                     "this flow never stops; end it with `set flow=0`, or give a --duration");
        name_player(review, flow, first);
    }
}

static void check_overlaps(const Review *review) {
    const Track *track = review->track;
    size_t param, first = review->report->messages.count;
    const Event *event = overlap_find_reset(track, &param);
    if (event) {
        const char *key = track->instrument->model->schema.params[param].name;
        report_advice(
            review->report, place_of(review, event),
            "this `%s` resets the `%s` of the roll or slide that is under way; put `%s` on "
            "the voice line or in a `set`, or play this on another voice",
            action_names[event->action], key, key);
        name_player(review, event, first);
    }
    first = review->report->messages.count;
    if ((event = overlap_find_crowd(track, review->timeline->rate))) {
        report_advice(review->report, place_of(review, event),
                      "`%s` is past the limit of %d pitches that ring at once, so the quietest are "
                      "damped; share them among more voices",
                      track->name, LIMIT_RINGING);
        name_player(review, event, first);
    }
}

/* A layer has the voice's events one for one, and may be somewhere else. */
static bool check_course(const Review *review, const Track *track) {
    const Layers *layers = track->instrument->model->layers;
    Course course = course_start(track);
    size_t first = review->report->messages.count;
    bool travels = false, ok = true;
    for (size_t i = 0; ok && track->settings.count > 0 && i < track->events.count; i++) {
        const Event *event = &track->events.items[i], *written = &review->track->events.items[i];
        travels |= event->action == ACTION_SET && event->over > 0;
        ok = course_follow(&course, track, event, track->settings.items + event->first_setting,
                           review->timeline->rate, place_of(review, written), review->report);
        if (!ok)
            name_player(review, written, first);
    }
    for (size_t i = 0; ok && travels && layers && i < layers->count; i++) {
        Track layer;
        ok = ((layer_track_start(&layer, track, i) &&
               layer_track_follow(&layer, track, i, 0, 0, review->timeline->rate)) ||
              report_no_memory(review->report)) &&
             check_course(review, &layer);
        track_free(&layer);
    }
    return ok;
}

bool track_closing(const Track *track, int64_t frame, Event *closing, Setting *setting) {
    const Event *breath = endless_breath(track), *opening = breath ? breath : endless_flow(track);
    if (!opening)
        return false;
    const Event *last = &track->events.items[track->events.count - 1];
    *setting = (Setting){(size_t)track->instrument->model->flow_param, 0};
    *closing = (Event){.frame = frame > last->frame ? frame : last->frame,
                       .over = breath || opening->action == ACTION_SET ? opening->over : 0,
                       .hold = HOLD_FOREVER,
                       .origin = opening->origin,
                       .first_setting = (uint32_t)track->settings.count,
                       .setting_count = !breath,
                       .action = breath ? ACTION_BREATH : ACTION_SET};
    return true;
}

static void close_track(Track *track, const Timeline *timeline, Report *report) {
    Event closing;
    Setting setting;
    if (!track_closing(track, timeline->duration, &closing, &setting))
        return;
    closing.seconds = (double)closing.frame / timeline->rate;
    if (!(ARRAY_PUSH(track->settings, setting) && ARRAY_PUSH(track->events, closing)))
        report_no_memory(report);
}

typedef struct {
    size_t count;
    int64_t frame;
    Place place, played_at;
} Late;

static void drop_late_events(const Review *review, Track *track, Late *late) {
    while (track->events.count > 0) {
        const Event *event = &track->events.items[track->events.count - 1];
        if (event->frame < review->timeline->duration)
            break;
        if (event_excites(track, event) && (late->count++ == 0 || event->frame <= late->frame))
            *late = (Late){late->count, event->frame, place_of(review, event),
                           player_of(review, event)};
        track->events.count--;
    }
}

static void report_late(Late late, Report *report) {
    size_t first = report->messages.count;
    if (late.count > 0)
        report_warning(report, late.place,
                       "from here on, %zu %s after the duration; lengthen it to hear %s",
                       late.count, late.count == 1 ? "event comes" : "events come",
                       late.count == 1 ? "it" : "them");
    report_add_context(report, first, report->messages.count, "played at", late.played_at);
}

bool timeline_end_at_duration(const Score *score, Timeline *timeline, Report *report) {
    size_t errors = report->errors;
    Late late = {};
    for (size_t i = 0; timeline->duration > 0 && i < timeline->tracks.count; i++) {
        Track *track = &timeline->tracks.items[i];
        drop_late_events(&(Review){score, &score->voices.items[i], track, timeline, report}, track,
                         &late);
        close_track(track, timeline, report);
    }
    report_late(late, report);
    return report->errors == errors;
}

bool timeline_review(const Score *score, Timeline *timeline, Report *report) {
    size_t errors = report->errors, events = 0;
    Late late = {};
    int64_t last_frame = -1;
    Place last_place = NOWHERE;
    for (size_t i = 0; i < timeline->tracks.count; i++) {
        Track *track = &timeline->tracks.items[i];
        Review review = {score, &score->voices.items[i], track, timeline, report};
        if (!track->instrument)
            continue;
        events += track->events.count;
        if (timeline->duration > 0)
            drop_late_events(&review, track, &late);
        else
            check_ending(&review);
        if (timeline->loops)
            close_track(track, timeline, report);
        track_check_pitches(score, timeline, track, report);
        check_overlaps(&review);
        check_course(&review, track);
        size_t exciting = track_exciting_events(track);
        if (exciting > 0 && event_end(&track->events.items[exciting - 1]) > last_frame) {
            last_frame = event_end(&track->events.items[exciting - 1]);
            last_place = place_of(&review, &track->events.items[exciting - 1]);
        }
    }
    report_late(late, report);
    if (!score->has_errors)
        warn_of_idle_values(score, timeline, report);
    if (events == 0 && timeline->duration == 0 && !score->has_errors)
        report_error(report, (Place){score->source, 0},
                     "the score has no events; add one, such as `0 hand-maraca shake`");
    else if (events == 0 && !score->header.has_duration && !score->has_errors)
        report_warning(report, (Place){score->source, 0},
                       "the score has no events, so it is silent");
    return report->errors == errors &&
           (score->has_errors || tail_check(timeline, last_place, report));
}
