#include "score/expand/expand.h"

#include "base/maths.h"
#include "score/clock.h"
#include "score/expand/player.h"
#include "score/expand/rank.h"
#include "score/expand/review.h"
#include "score/header.h"

#include <stdlib.h>

static const double soft_step = 0.6, default_room_mix = 0.2;

enum { MANY_EVENTS = 100000 };

/* Apart from the purposes that the engine draws for. */
enum { KEY_VOICE_RANGES = 100, KEY_EVENT_RANGES, KEY_PLAYER };

typedef struct {
    const Score *score;
    Timeline *timeline;
    Report *report;
    Clock clock;
    uint32_t *ranks; /* of each statement; NULL when the score has no ranges */
    uint32_t events_made;
    double event_count; /* the score's, with the rolls so far */
    Moment last_line;
    bool is_survey; /* the limits are checked, and no event is made */
} Expander;

/* Draws are keyed by the parameter's name, so that a new parameter changes no old one's. */
static double draw(const Arg *arg, const Model *model, Key key) {
    double value = arg->low;
    if (arg->high > arg->low) {
        const Param *param = arg_param(model, arg->key);
        double share = random_unit(key, text_hash(text_of(param->name)));
        bool is_whole = param->measure == MEASURE_WHOLE ||
                        (arg->unit == UNIT_NOTE && floor(arg->low) == arg->low &&
                         floor(arg->high) == arg->high);
        value = is_whole ? floor(lerp(arg->low, arg->high + 1, share))
                         : lerp(arg->low, arg->high, share);
    }
    return arg->unit == UNIT_NOTE ? hz_of_note(value) : value;
}

static bool draw_setting(Expander *expander, const Arg *arg, const Model *model, Key key,
                         Moment moment, double *value) {
    *value = draw(arg, model, key);
    if (arg->unit != UNIT_BEATS && arg->unit != UNIT_FRAMES)
        return true;
    *value = length_seconds(&expander->clock, moment, *value, arg->unit);
    return param_check(arg_param(model, arg->key), *value, arg_place(expander->score, arg),
                       expander->report);
}

static bool add_track(Expander *expander, const ScoreVoice *voice) {
    if (!voice->preset) /* already reported, and it has no events */
        return ARRAY_PUSH(expander->timeline->tracks, (Track){0}) ||
               report_no_memory(expander->report);
    const Instrument *instrument = &voice->preset->instrument;
    Track track = {.name = voice->name,
                   .instrument = instrument,
                   .key = track_key(expander->timeline->seed, voice->name),
                   .voice = expander->timeline->tracks.count,
                   .stated = instrument->stated};
    memcpy(track.values, instrument->record.values,
           instrument->model->schema.param_count * sizeof(double));
    bool ok = true;
    for (size_t i = 0; i < voice->args.count; i++) {
        const Arg *arg = &expander->score->args.items[voice->args.first + i];
        ok &= draw_setting(expander, arg, instrument->model, key_for(track.key, KEY_VOICE_RANGES),
                           (Moment){0}, &track.values[arg->key]);
        track.stated |= UINT64_C(1) << arg->key;
    }
    ok = ok && instrument_check(instrument, track.values, voice->place, expander->report);
    /* A flow on the voice line counts as an event at time 0. */
    int flow = instrument->model->flow_param;
    Event start = {.hold = HOLD_FOREVER,
                   .origin = ORIGIN_VOICE_LINE,
                   .order = expander->events_made++,
                   .action = ACTION_SET};
    if (flow > 0 && track.values[flow] > 0 && !ARRAY_PUSH(track.events, start))
        return report_no_memory(expander->report);
    if (ARRAY_PUSH(expander->timeline->tracks, track))
        return ok;
    free(track.events.items);
    return report_no_memory(expander->report);
}

static bool take_arg(Expander *expander, Track *track, const Arg *arg, Key key, Moment moment,
                     Event *event) {
    const Model *model = track->instrument->model;
    if (arg->key < ARG_TIME) {
        Setting setting = {.param = arg->key};
        if (!draw_setting(expander, arg, model, key, moment, &setting.value))
            return false;
        event->setting_count++;
        return ARRAY_PUSH(track->settings, setting) || report_no_memory(expander->report);
    }
    if (arg->key == ARG_AMOUNT)
        event->amount *= draw(arg, model, key);
    else if (arg->key == ARG_OVER && event->action != ACTION_STRIKE)
        event->over = length_frames(&expander->clock, moment, draw(arg, model, key), arg->unit);
    else if (arg->key == ARG_CURVE)
        event->curve = (uint8_t)arg->low;
    return true;
}

static bool past_limit(const Expander *expander, const Statement *statement) {
    return report_error(expander->report, statement_place(expander->score, statement),
                        "this goes past the limit of 24 hours of sound");
}

static int64_t last_frame_allowed(const Expander *expander) {
    return (int64_t)LIMIT_SECONDS * expander->timeline->rate;
}

static bool add_event(Expander *expander, const Statement *statement, Key key, Moment moment,
                      double strength, StrokeKind stroke) {
    const Score *score = expander->score;
    const Clock *clock = &expander->clock;
    Track *track = &expander->timeline->tracks.items[statement->voice];
    Event event = {
        .frame = moment_frame(clock, moment),
        .over = length_frames(clock, moment, action_seconds[statement->action], UNIT_BASE),
        .hold = HOLD_FOREVER,
        .seconds = moment_seconds(clock, moment),
        .amount = strength,
        .origin = (uint32_t)(statement - score->statements.items),
        .order = expander->events_made++,
        .first_setting = (uint32_t)track->settings.count,
        .action = statement->action,
        .stroke = (uint8_t)stroke,
    };
    for (size_t i = 1; i < statement->args.count; i++)
        if (!take_arg(expander, track, &score->args.items[statement->args.first + i], key, moment,
                      &event))
            return false;
    const Arg *hold = score_arg(score, statement->args, ARG_HOLD);
    if (hold)
        event.hold =
            length_frames(clock, moment_after(clock, moment, (double)event.over, UNIT_FRAMES),
                          draw(hold, track->instrument->model, key), hold->unit);
    if (event_end(&event) > last_frame_allowed(expander))
        return past_limit(expander, statement);
    if (event.action == ACTION_DAMP) {
        if (event.amount == 0)
            return true;
        event.over = (int64_t)clamp((double)event.over / event.amount, 0,
                                    (double)last_frame_allowed(expander));
        event.amount = 1;
    }
    return ARRAY_PUSH(track->events, event) || report_no_memory(expander->report);
}

static bool add_roll(Expander *expander, const Statement *statement, Key key, Moment start,
                     double strength) {
    const Score *score = expander->score;
    const Clock *clock = &expander->clock;
    const Arg *roll = score_arg(score, statement->args, ARG_ROLL);
    const Arg *over = score_arg(score, statement->args, ARG_OVER);
    double speed = draw(roll, NULL, key);
    double seconds = length_seconds(clock, start, draw(over, NULL, key), over->unit);
    if (moment_seconds(clock, start) + seconds > LIMIT_SECONDS)
        return past_limit(expander, statement);
    double strokes = fmax(1, ceil(seconds * speed - 1e-9));
    expander->event_count += (strokes - 1) * score_event_weight(score, statement);
    if (expander->event_count > LIMIT_EVENTS)
        return too_many_events(arg_place(score, roll), expander->report);
    bool ok = true;
    for (uint64_t k = 0; ok && !expander->is_survey && k < (uint64_t)strokes; k++)
        ok = add_event(expander, statement, key_for(key, k),
                       moment_after(clock, start, (double)k / speed, UNIT_BASE), strength,
                       k == 0  ? STROKE_FIRST
                       : k % 2 ? STROKE_OTHER_MALLET
                               : STROKE_FIRST_MALLET);
    return ok;
}

/* The time from the line's start to a step. With a range, each gap is drawn by itself. */
typedef struct {
    const Arg *every;
    uint64_t step;
    double length;
} Stepper;

static double step_to(Stepper *stepper, uint64_t step, const Model *model, Key key) {
    const Arg *every = stepper->every;
    if (!every || every->low == every->high)
        return every ? (double)step * every->low : 0;
    for (; stepper->step < step; stepper->step++)
        stepper->length += draw(every, model, key_for(key, stepper->step));
    return stepper->length;
}

static bool expand_statement(Expander *expander, const Statement *statement) {
    const Score *score = expander->score;
    const Clock *clock = &expander->clock;
    const Track *track = &expander->timeline->tracks.items[statement->voice];
    const Model *model = track->instrument->model;
    Key key = key_for(key_for(track->key, KEY_EVENT_RANGES),
                      expander->ranks ? expander->ranks[statement - score->statements.items] : 0);
    const Arg *time = &score->args.items[statement->args.first];
    const Arg *repeat = score_arg(score, statement->args, ARG_REPEAT);
    const Arg *pattern = score_arg(score, statement->args, ARG_PATTERN);
    bool is_roll = score_arg(score, statement->args, ARG_ROLL);
    Text steps = pattern ? score->patterns.items[(size_t)pattern->low] : text_of("X");
    Stepper stepper = {score_arg(score, statement->args, ARG_EVERY), 0, 0};
    Unit step_unit = stepper.every ? stepper.every->unit : UNIT_BASE;
    uint64_t count = (uint64_t)(repeat ? draw(repeat, model, key) : 1) * steps.length;
    Moment origin = statement->is_relative ? expander->last_line : (Moment){0};
    expander->last_line =
        moment_after(clock, origin, draw(time, model, key_for(key, 0)), time->unit);

    double least_length = stepper.every ? (double)(count - 1) * stepper.every->low : 0;
    Moment earliest_end = moment_after(clock, moment_after(clock, origin, time->low, time->unit),
                                       least_length, step_unit);
    if (moment_frame(clock, earliest_end) > last_frame_allowed(expander))
        return past_limit(expander, statement);
    for (uint64_t step = 0; step < count && (is_roll || !expander->is_survey); step++) {
        char mark = steps.start[step % steps.length];
        if (mark == '.')
            continue;
        Key step_key = key_for(key, step);
        Moment start = moment_after(clock, origin, draw(time, model, step_key), time->unit);
        Moment moment = moment_after(clock, start, step_to(&stepper, step, model, key), step_unit);
        double strength = mark == 'x' ? soft_step : 1;
        if (is_roll ? !add_roll(expander, statement, step_key, moment, strength)
                    : !add_event(expander, statement, step_key, moment, strength, STROKE_FIRST))
            return false;
    }
    return true;
}

static bool is_stereo_response(const Score *score, double value) {
    return score_clip(score, value) && score_clip(score, value)->channels > 1;
}

static bool is_stereo(const Score *score, const Header *header) {
    for (size_t i = 0; i < score->args.count; i++)
        if (score->args.items[i].key == PARAM_PAN)
            return true;
    for (size_t i = 0; i < score->voices.count; i++) {
        const ScoreVoice *voice = &score->voices.items[i];
        if (!voice->preset)
            continue;
        const double *values = voice->preset->instrument.record.values;
        const Arg *body = score_arg(score, voice->args, PARAM_BODY);
        if (values[PARAM_PAN] != 0 || voice->preset->instrument.model->is_stereo ||
            is_stereo_response(score, body ? body->low : values[PARAM_BODY]))
            return true;
    }
    return is_stereo_response(score, header->room);
}

static bool set_duration(Expander *expander, const Header *header) {
    if (!header->has_duration)
        return true;
    int64_t frames =
        length_frames(&expander->clock, (Moment){0}, header->duration.low, header->duration.unit);
    expander->timeline->duration = frames;
    if (frames < 1)
        return report_error(expander->report, header->duration_place,
                            "the duration is less than a frame; give a longer one");
    return frames <= last_frame_allowed(expander) ||
           report_error(expander->report, header->duration_place,
                        "the duration is past the limit of 24 hours of sound");
}

static bool finish_track(Expander *expander, Track *track) {
    track_sort(track);
    return !track->instrument ||
           player_perform(track, expander->timeline->rate, key_for(track->key, KEY_PLAYER)) ||
           report_no_memory(expander->report);
}

/* A few lines can ask for gigabytes of events. Their limits are checked before any is made. */
static bool survey(Expander expander) {
    const Score *score = expander.score;
    bool may_be_large = score->event_count > (double)score->statements.count + MANY_EVENTS;
    for (size_t i = 0; !may_be_large && i < score->args.count; i++)
        may_be_large = score->args.items[i].key == ARG_ROLL;
    expander.is_survey = true;
    bool ok = true;
    for (size_t i = 0;
         may_be_large && i < score->statements.count && expander.event_count <= LIMIT_EVENTS; i++)
        ok &= expand_statement(&expander, &score->statements.items[i]);
    return ok;
}

static bool expand_all(Expander *expander) {
    const Score *score = expander->score;
    Timeline *timeline = expander->timeline;
    Report *report = expander->report;
    bool ok = true;
    for (size_t i = 0; i < score->voices.count && !report->system_failed; i++)
        ok &= add_track(expander, &score->voices.items[i]);
    if (report->system_failed || !survey(*expander))
        return false;
    for (size_t i = 0; i < score->statements.count && !report->system_failed &&
                       expander->event_count <= LIMIT_EVENTS;
         i++)
        ok &= expand_statement(expander, &score->statements.items[i]);
    for (size_t i = 0; ok && i < timeline->tracks.count; i++)
        ok = finish_track(expander, &timeline->tracks.items[i]);
    return ok;
}

bool score_expand_only(const Score *score, const Header *overrides, Timeline *timeline,
                       Report *report) {
    Header header = score->header;
    header_override(&header, overrides);
    *timeline = (Timeline){.rate = header.rate > 0 ? header.rate : DEFAULT_RATE,
                           .channels = header.channels > 0 ? header.channels
                                                           : 1U + is_stereo(score, &header),
                           .room = {header.room, score_clip(score, header.room),
                                    header.has_room_mix ? header.room_mix : default_room_mix},
                           .loops = header.loops,
                           .seed = header.seed};
    Expander expander = {
        .score = score, .timeline = timeline, .report = report, .event_count = score->event_count};
    if (header.loops && !header.has_duration)
        return report_error(report, NOWHERE, "--loop needs the loop's length; add --duration");
    if (header.has_room_mix && !header.has_room)
        return report_error(report, NOWHERE, "--room-mix needs a room; add --room");
    bool ok =
        clock_start(&expander.clock, score, timeline->rate, report) &&
        (rank_statements(score, &expander.clock, &expander.ranks) || report_no_memory(report)) &&
        set_duration(&expander, &header) && expand_all(&expander);
    free(expander.clock.spans.items);
    free(expander.ranks);
    return ok;
}

bool score_expand(const Score *score, const Header *overrides, Timeline *timeline, Report *report) {
    return score_expand_only(score, overrides, timeline, report) &&
           timeline_review(score, timeline, report) && !score->has_errors;
}
