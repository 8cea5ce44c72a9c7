#include "score/transform/flatten.h"

#include "base/maths.h"
#include "model/parts/keyboard.h"
#include "score/build.h"
#include "score/expand/expand.h"
#include "score/expand/review.h"
#include "score/time/clock.h"

#include <stdio.h>
#include <stdlib.h>

static bool add_number(Score *flat, Args *args, size_t key, double number, Report *report) {
    return args_add(flat, args, key, quantity_of(number), NOWHERE, report);
}

/* The fewest decimals that come back as this frame, and are within `slack` of the seconds. */
static double tidy_seconds(double seconds, int64_t frame, int rate, double slack) {
    double scale = 1;
    for (int decimals = 0; decimals <= 9; decimals++) {
        double tidy = floor(seconds * scale + 0.5) / scale;
        if (fabs(tidy - seconds) <= slack && nearest_frame(tidy * rate) == frame)
            return tidy;
        scale *= 10;
    }
    return nearest_frame(seconds * rate) == frame ? seconds : (double)frame / rate;
}

static double tidy_length(int64_t frames, int rate) {
    return tidy_seconds((double)frames / rate, frames, rate, 1.0 / rate);
}

bool flat_add_event(Score *flat, size_t voice, const Track *track, const Event *event, int rate,
                    Report *report) {
    Statement statement = {.voice = (uint16_t)voice, .action = event->action};
    Args *args = &statement.args;
    bool ok = add_number(flat, args, ARG_TIME,
                         tidy_seconds(event->seconds, event->frame, rate, 1e-11), report);
    if (is_gesture(event->action))
        ok = ok && add_number(flat, args, ARG_AMOUNT, event->amount, report);
    for (size_t i = 0; ok && i < event->setting_count; i++) {
        Setting setting = track->settings.items[event->first_setting + i];
        ok = add_number(flat, args, setting.param, setting.value, report);
    }
    if (event->over != nearest_frame(action_seconds[event->action] * rate))
        ok = ok && add_number(flat, args, ARG_OVER, tidy_length(event->over, rate), report);
    if (event->named_stroke != NO_STROKE)
        ok = ok && add_number(flat, args, ARG_STROKE, event->named_stroke, report);
    if (event->swell != 0)
        ok = ok && add_number(flat, args, ARG_AMOUNT_END, clamp(event->amount + event->swell, 0, 1),
                              report);
    if (event->accent_db != 0)
        ok = ok && add_number(flat, args, ARG_ACCENT, event->accent_db, report);
    if (event->hold != HOLD_FOREVER)
        ok = ok && add_number(flat, args, ARG_HOLD, tidy_length(event->hold, rate), report);
    if (event->curve != CURVE_LINEAR)
        ok = ok && add_number(flat, args, ARG_CURVE, event->curve, report);
    return ok && (ARRAY_PUSH(flat->statements, statement) || report_no_memory(report));
}

/* The player has had its say, and a flow has become an event. */
static double flat_value(const Track *track, size_t param) {
    const Model *model = track->instrument->model;
    bool is_spent = (model_flows_by(model, param) &&
                     (track->stated[param] || param == (size_t)model->flow_param)) ||
                    (model->has_mallets && param == STRUCK_MALLETS);
    return is_spent ? 0 : track->values[param];
}

/* Layers that differ all take a value that is given, even if it is the voice's default. */
static bool is_given_to_layers(const Track *track, size_t param) {
    const Instrument *instrument = track->instrument;
    return instrument->model->layers && track->stated[param] && !instrument->stated[param];
}

bool flat_add_voice(Score *flat, const Score *from, const Track *track, const char *name,
                    Report *report) {
    const ScoreVoice *old = &from->voices.items[track->voice];
    ScoreVoice voice = {name,
                        old->preset_name,
                        old->preset,
                        old->place,
                        .choke = old->choke,
                        .group = old->group,
                        .written_name = old->written_name};
    for (size_t i = 0; i < track->instrument->model->schema.param_count; i++) {
        double value = flat_value(track, i);
        bool is_stated =
            value != track->instrument->record.values[i] || is_given_to_layers(track, i) ||
            ((i == PARAM_PAN || is_axis(i) || i == PARAM_STEREO) && score_arg(from, old->args, i));
        if (is_stated && !add_number(flat, &voice.args, i, value, report))
            return false;
    }
    return score_push_voice(flat, voice, report);
}

static bool can_join(const Score *flat, size_t voice, const Score *from, const Track *track) {
    const ScoreVoice *known = &flat->voices.items[voice];
    bool can = &known->preset->instrument == track->instrument &&
               same_groups(known, &from->voices.items[track->voice]);
    for (size_t i = 0; can && i < track->instrument->model->schema.param_count; i++) {
        const Arg *arg = score_arg(flat, known->args, i);
        can =
            flat_value(track, i) == (arg ? arg->low : track->instrument->record.values[i]) &&
            (!track->instrument->model->layers || is_given_to_layers(track, i) == (arg != nullptr));
    }
    for (size_t i = 0; can && i < track->events.count; i++)
        can = track->events.items[i].action != ACTION_SET;
    for (size_t i = 0; can && i < flat->statements.count; i++)
        can = flat->statements.items[i].voice != voice ||
              flat->statements.items[i].action != ACTION_SET;
    return can;
}

static bool place_voice(Score *flat, const Score *from, const Track *track, size_t *voice,
                        Report *report) {
    size_t size = strlen(track->name) + 16;
    char *name = arena_alloc(&flat->arena, size);
    if (!name)
        return report_no_memory(report);
    snprintf(name, size, "%s", track->name);
    for (int number = 2, known; (known = score_find_voice(flat, text_of(name))) >= 0; number++) {
        *voice = (size_t)known;
        if (can_join(flat, *voice, from, track))
            return true;
        snprintf(name, size, "%s-%d", track->name, number);
    }
    *voice = flat->voices.count;
    return flat_add_voice(flat, from, track, name, report);
}

static bool too_long_together(Report *report) {
    return report_error(report, NOWHERE,
                        "one after another, the scores go past the limit of 24 hours of sound");
}

bool flat_add_timeline(Score *flat, const Score *from, const Timeline *timeline,
                       double offset_seconds, Report *report) {
    if (offset_seconds + (double)timeline->duration / timeline->rate > LIMIT_SECONDS)
        return too_long_together(report);
    for (size_t t = 0; t < timeline->tracks.count; t++) {
        const Track *track = &timeline->tracks.items[t];
        size_t voice;
        if (!place_voice(flat, from, track, &voice, report))
            return false;
        for (size_t e = 0; e < track->events.count; e++) {
            Event event = track->events.items[e];
            event.seconds += offset_seconds;
            event.frame =
                offset_seconds == 0 ? event.frame : nearest_frame(event.seconds * timeline->rate);
            if (event_end(&event) > (int64_t)LIMIT_SECONDS * timeline->rate)
                return too_long_together(report);
            if (flat->statements.count == LIMIT_EVENTS)
                return too_many_events(NOWHERE, report);
            if (!flat_add_event(flat, voice, track, &event, timeline->rate, report))
                return false;
        }
    }
    return flat_sort(flat, report);
}

typedef struct {
    int64_t frame;
    size_t index;
    Statement statement;
} Entry;

static int by_frame(const void *left, const void *right) {
    const Entry *a = left, *b = right;
    return a->frame != b->frame ? (a->frame < b->frame ? -1 : 1) : a->index < b->index ? -1 : 1;
}

bool flat_sort(Score *flat, Report *report) {
    size_t count = flat->statements.count;
    int rate = flat->header.rate > 0 ? flat->header.rate : DEFAULT_RATE;
    Entry *entries = malloc((count + 1) * sizeof *entries);
    if (!entries)
        return report_no_memory(report);
    for (size_t i = 0; i < count; i++) {
        const Statement *statement = &flat->statements.items[i];
        entries[i] = (Entry){nearest_frame(*flat_time(flat, statement) * rate), i, *statement};
    }
    qsort(entries, count, sizeof *entries, by_frame);
    for (size_t i = 0; i < count; i++)
        flat->statements.items[i] = entries[i].statement;
    free(entries);
    return true;
}
