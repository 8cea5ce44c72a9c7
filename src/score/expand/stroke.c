#include "base/maths.h"
#include "score/expand/draw.h"
#include "score/own_gesture.h"
#include "score/time/resolve.h"

static const double flam_strength = 0.5;

/* A swell from nothing starts here, since an amount of 0 plays nothing. */
static const double faintest_swell = 0.001;

/* An argument, and the key that it is drawn by. */
typedef struct {
    const Arg *arg;
    Key key;
} Given;

/* In a voice's own gesture, what the `play` gives replaces what a step does. */
static Given given(const Expander *expander, const Stroke *stroke, size_t key) {
    const Score *score = expander->score;
    const Stroke *play = stroke->scope->play;
    const Arg *arg = !play                    ? nullptr
                     : key == PARAM_FREQUENCY ? play->note
                                              : score_arg(score, play->statement->args, key);
    if (arg && step_takes(score, stroke->statement, play->statement, key))
        return (Given){arg, play->key};
    return (Given){score_arg(score, stroke->statement->args, key), stroke->key};
}

static const Arg *arg_of(const Expander *expander, const Stroke *stroke, size_t key) {
    return score_arg(expander->score, stroke->statement->args, key);
}

/* Of a `set`, only one that starts a flow has a stroke. */
static size_t named_stroke(const Expander *expander, const Stroke *stroke, const Event *event) {
    const Score *score = expander->score;
    const Track *track = track_of(expander, stroke->statement);
    const Stroke *play = stroke->scope->play;
    if (track->instrument->stroke_count == 0 ||
        !(is_gesture(event->action) || event_excites(track, event)))
        return NO_STROKE;
    const Stroke *namer =
        play && (arg_of(expander, play, ARG_STROKE) || !arg_of(expander, stroke, ARG_STROKE))
            ? play
            : stroke;
    Args args = arg_of(expander, namer, ARG_STROKE)
                    ? namer->statement->args
                    : score->voices.items[stroke->statement->voice].args;
    size_t count = score_arg_count(score, args, ARG_STROKE);
    bool is_rolled = namer == play && arg_of(expander, play, ARG_ROLL);
    uint64_t turn = namer->turn + (is_rolled ? stroke->turn : 0);
    return count == 0 ? NO_STROKE : (size_t)score_arg(score, args, ARG_STROKE)[turn % count].low;
}

/* To name a stroke that is a place of the foot is to give its `open`, unless that is given too. */
static bool add_opening(Expander *expander, const Stroke *stroke, Event *event) {
    Track *track = track_of(expander, stroke->statement);
    int param = stroke_opening(track->instrument, event->named_stroke);
    if (param < 0 || !is_gesture(event->action) || event_setting(track, event, (size_t)param))
        return true;
    const Score *score = expander->score;
    const Stroke *play = stroke->scope->play;
    bool is_voices =
        !arg_of(expander, stroke, ARG_STROKE) && !(play && arg_of(expander, play, ARG_STROKE));
    const Instrument *own = stroke_at(track->instrument, event->named_stroke)->instrument;
    Setting setting = {(size_t)param, (own ? own : track->instrument)->record.values[param]};
    if (is_voices &&
        score_arg(score, score->voices.items[stroke->statement->voice].args, (size_t)param))
        setting.value = track->values[param];
    event->setting_count++;
    return ARRAY_PUSH(track->settings, setting) || report_no_memory(expander->report);
}

static bool is_setting_of(const Stroke *stroke, const Arg *arg) {
    return arg->key < ARG_TIME && (arg->key != PARAM_FREQUENCY || arg == stroke->note);
}

/* A section's `transpose` moves the pitches that its lines name, so drums stay as they are. */
static bool transpose(const Expander *expander, const Stroke *stroke, Given pitch, double *hz) {
    const Stroke *play = stroke->scope->play;
    double semitones = (play && pitch.arg == play->note ? play : stroke)->scope->semitones;
    if (semitones == 0)
        return true;
    *hz = hz_transposed(*hz, semitones);
    return (*hz >= LOWEST_PITCH_HZ && *hz <= HIGHEST_PITCH_HZ) ||
           report_error(expander->report, arg_place(expander->score, pitch.arg),
                        "`transpose` takes this pitch to %g Hz; keep within 8 to 20000", *hz);
}

/* A gesture that is a flow has no amount of its own, so the flow takes the play's. */
static bool add_setting(Expander *expander, const Stroke *stroke, Given value, Event *event) {
    Track *track = track_of(expander, stroke->statement);
    const Model *model = track->instrument->model;
    Setting setting = {.param = value.arg->key};
    if (!draw_setting(expander, value.arg, model, value.key, stroke->moment, &setting.value))
        return false;
    if (stroke->scope->play && event->action == ACTION_SET && model_flows_by(model, setting.param))
        setting.value *= stroke->scope->strength;
    if (setting.param == PARAM_FREQUENCY && !transpose(expander, stroke, value, &setting.value))
        return false;
    event->setting_count++;
    return ARRAY_PUSH(track->settings, setting) || report_no_memory(expander->report);
}

static bool add_settings(Expander *expander, const Stroke *stroke, Event *event) {
    const Score *score = expander->score;
    const Stroke *play = stroke->scope->play;
    const Arg *own = &score->args.items[stroke->statement->args.first];
    bool ok = true;
    for (const Arg *arg = own; ok && arg < own + stroke->statement->args.count; arg++)
        if (is_setting_of(stroke, arg) &&
            given(expander, stroke, arg->key).arg == arg_of(expander, stroke, arg->key))
            ok = add_setting(expander, stroke, (Given){arg, stroke->key}, event);
    for (size_t i = 0; ok && play && i < play->statement->args.count; i++) {
        const Arg *arg = &score->args.items[play->statement->args.first + i];
        if (is_setting_of(play, arg) && given(expander, stroke, arg->key).arg == arg)
            ok = add_setting(expander, stroke, (Given){arg, play->key}, event);
    }
    return ok;
}

static bool take_lengths(const Expander *expander, const Stroke *stroke, Event *event) {
    Given over = given(expander, stroke, ARG_OVER), hold = given(expander, stroke, ARG_HOLD);
    const Arg *curve = given(expander, stroke, ARG_CURVE).arg;
    event->curve = (uint8_t)(curve ? curve->low : 0);
    const Instrument *instrument = track_of(expander, stroke->statement)->instrument;
    bool takes_time = event->action != ACTION_STRIKE;
    if (!takes_time && stroke_is_sustained(instrument, event->named_stroke)) {
        double seconds = stroke_at(instrument, event->named_stroke)->over_seconds;
        event->over = length_frames(&expander->clock, stroke->moment, seconds, UNIT_BASE);
        takes_time = !given(expander, stroke, ARG_ROLL).arg;
    }
    if (over.arg && takes_time &&
        !draw_frames(expander, over.arg, over.key, stroke->moment, &event->over))
        return false;
    return !hold.arg || draw_frames(expander, hold.arg, hold.key,
                                    moment_after(&expander->clock, stroke->moment,
                                                 (double)event->over, UNIT_FRAMES),
                                    &event->hold);
}

/* A damp's amount is its speed, which no `play` scales. */
double stroke_amount(const Expander *expander, const Stroke *stroke) {
    const Arg *first = arg_of(expander, stroke, ARG_AMOUNT),
              *last = arg_of(expander, stroke, ARG_AMOUNT_END);
    const Stroke *play = stroke->scope->play;
    bool is_replaced = play && arg_of(expander, play, ARG_AMOUNT) &&
                       !expander->score->voices.items[play->statement->voice].gesture.is_list;
    double amount = first && !is_replaced ? draw(first, nullptr, stroke->key) : 1;
    if (last)
        amount =
            amount * (1 - stroke->progress) + draw(last, nullptr, stroke->key) * stroke->progress;
    return stroke->strength * fmin(amount, 1) *
           (stroke->statement->action == ACTION_DAMP ? 1 : stroke->scope->strength);
}

/* Where a stroke that flows is played once, `amount_end` is its own end. */
static void take_swell(const Expander *expander, const Stroke *stroke, Event *event) {
    const Stroke *play = stroke->scope->play, *written = play ? play : stroke;
    if (!arg_of(expander, written, ARG_AMOUNT_END) ||
        statement_has_turns(expander->score, written->statement) ||
        !stroke_flows(track_of(expander, stroke->statement)->instrument, event->named_stroke))
        return;
    Stroke last = *written;
    last.progress = 1;
    Scope scope = *stroke->scope;
    if (play) {
        scope.strength = stroke_amount(expander, &last);
        last = *stroke;
        last.scope = &scope;
    }
    event->amount = fmax(event->amount, faintest_swell);
    event->swell = (float)(stroke_amount(expander, &last) - event->amount);
}

static Event event_of(Expander *expander, const Stroke *stroke, Action action) {
    const Clock *clock = &expander->clock;
    const Stroke *written = stroke->scope->play ? stroke->scope->play : stroke;
    return (Event){
        .frame = moment_frame(clock, stroke->moment),
        .over = length_frames(clock, stroke->moment, action_seconds[action], UNIT_BASE),
        .hold = HOLD_FOREVER,
        .seconds = fmax(moment_seconds(clock, stroke->moment), 0),
        .amount = stroke_amount(expander, stroke),
        .origin = (uint32_t)(written->statement - expander->score->statements.items),
        .order = expander->events_made++,
        .first_setting = (uint32_t)track_of(expander, stroke->statement)->settings.count,
        .action = (uint8_t)action,
        .stroke = (uint8_t)stroke->kind,
    };
}

/* The keys of a `play` whose gesture starts with a `set`, which would ramp them in and out. */
static bool hold_keys(Expander *expander, const Stroke *play, const Statement *step) {
    const Score *score = expander->score;
    Event event = event_of(expander, play, ACTION_SET);
    event.stroke = STROKE_OF_FLOW;
    for (size_t i = 0; i < play->statement->args.count; i++) {
        const Arg *arg = &score->args.items[play->statement->args.first + i];
        if (is_setting_of(play, arg) && !score_arg(score, step->args, arg->key) &&
            !add_setting(expander, play, (Given){arg, play->key}, &event))
            return false;
    }
    return ARRAY_PUSH(track_of(expander, step)->events, event) ||
           report_no_memory(expander->report);
}

static bool add_own_gesture(Expander *expander, const Stroke *play) {
    const OwnGesture *gesture = &expander->score->voices.items[play->statement->voice].gesture;
    const Statement *steps = &expander->score->steps.items[gesture->first];
    Scope scope = {stroke_amount(expander, play), play->moment, play->moment, play->key, play};
    size_t first_message = expander->report->messages.count;
    bool ok =
        steps->action != ACTION_SET || expander->is_survey || hold_keys(expander, play, steps);
    for (size_t i = 0; ok && i < gesture->count; i++)
        ok = expand_statement(expander, &scope, &steps[i]);
    report_add_context(expander->report, first_message, expander->report->messages.count,
                       "played at", statement_place(expander->score, play->statement));
    return ok;
}

static bool add_event(Expander *expander, const Stroke *stroke) {
    const Statement *statement = stroke->statement;
    if (stroke->is_silent)
        return true;
    if (statement->action == ACTION_PLAY)
        return add_own_gesture(expander, stroke);
    if (expander->is_survey)
        return true;
    Event event = event_of(expander, stroke, statement->action);
    Given accent = given(expander, stroke, ARG_ACCENT);
    event.accent_db = accent.arg ? draw(accent.arg, nullptr, accent.key) : 0;
    if (!add_settings(expander, stroke, &event))
        return false;
    event.named_stroke = (uint8_t)named_stroke(expander, stroke, &event);
    take_swell(expander, stroke, &event);
    if (!add_opening(expander, stroke, &event) || !take_lengths(expander, stroke, &event))
        return false;
    if (event_end(&event) > last_frame_allowed(expander))
        return past_limit(expander, statement);
    if (event.action == ACTION_DAMP) {
        if (event.amount == 0)
            return true;
        event.over = (int64_t)clamp((double)event.over / event.amount, 0,
                                    (double)last_frame_allowed(expander));
        event.amount = 1;
    }
    return ARRAY_PUSH(track_of(expander, statement)->events, event) ||
           report_no_memory(expander->report);
}

static bool add_roll(Expander *expander, const Stroke *first, Given roll) {
    const Score *score = expander->score;
    const Clock *clock = &expander->clock;
    Given over = given(expander, first, ARG_OVER);
    double speed = draw(roll.arg, nullptr, roll.key), seconds;
    if (!draw_seconds(expander, over.arg, nullptr, over.key, first->moment, &seconds))
        return false;
    if (moment_seconds(clock, first->moment) + seconds > LIMIT_SECONDS)
        return past_limit(expander, first->statement);
    double strokes = fmax(1, ceil(seconds * speed - 1e-9));
    scope_reach(first->scope, moment_beats(clock, moment_after(clock, first->moment,
                                                               (strokes - 1) / speed, UNIT_BASE)));
    if (first->is_silent)
        return true;
    expander->event_count += (strokes - 1) * score_event_weight(score, first->statement);
    if (expander->event_count > LIMIT_EVENTS)
        return too_many_events(arg_place(score, roll.arg), expander->report);
    bool ok = true, grows = strokes > 1 && !arg_of(expander, first, ARG_EVERY);
    for (uint64_t k = 0; ok && !expander->is_survey && k < (uint64_t)strokes; k++) {
        Stroke stroke = *first;
        stroke.key = key_for(first->key, k);
        stroke.moment = moment_after(clock, first->moment, (double)k / speed, UNIT_BASE);
        stroke.progress = grows ? (double)k / (strokes - 1) : first->progress;
        stroke.turn += k;
        stroke.kind = k == 0 ? STROKE_FIRST : k % 2 ? STROKE_OTHER_MALLET : STROKE_FIRST_MALLET;
        ok = add_event(expander, &stroke);
    }
    return ok;
}

static bool add_flam(Expander *expander, Stroke grace, const Arg *flam) {
    Sum lead;
    sum_of_arg(expander->score, flam, TIME_LENGTH, &lead);
    double share = draw_share("flam", grace.key), seconds;
    grace.strength *= flam_strength;
    return sum_seconds(&expander->clock, &lead, share, grace.moment, &seconds, expander->report) &&
           sum_advance(&expander->clock, &lead, -1, share, &grace.moment, expander->report) &&
           (moment_is_early(&expander->clock, grace.moment) || add_event(expander, &grace));
}

static bool add_note(Expander *expander, const Stroke *stroke) {
    const Arg *flam = arg_of(expander, stroke, ARG_FLAM);
    Given roll = given(expander, stroke, ARG_ROLL);
    return (!flam || add_flam(expander, *stroke, flam)) &&
           (roll.arg && stroke->statement->action != ACTION_PLAY ? add_roll(expander, stroke, roll)
                                                                 : add_event(expander, stroke));
}

bool expand_stroke(Expander *expander, Stroke stroke) {
    const Arg *strum = arg_of(expander, &stroke, ARG_STRUM);
    stroke.note = arg_of(expander, &stroke, PARAM_FREQUENCY);
    for (size_t left = statement_notes(expander->score, stroke.statement); left > 1; left--) {
        double gap = 0;
        if (!add_note(expander, &stroke) ||
            (strum && !draw_seconds(expander, strum, nullptr, stroke.key, stroke.moment, &gap)))
            return false;
        stroke.moment = moment_after(&expander->clock, stroke.moment, gap, UNIT_BASE);
        stroke.note++;
    }
    return add_note(expander, &stroke);
}
