#include "base/maths.h"
#include "score/expand/draw.h"
#include "score/time/resolve.h"

static const double flam_strength = 0.5;

static const Arg *arg_of(const Expander *expander, const Stroke *stroke, size_t key) {
    return score_arg(expander->score, stroke->statement->args, key);
}

static bool add_settings(Expander *expander, const Stroke *stroke, Event *event) {
    Track *track = track_of(expander, stroke->statement);
    Args args = stroke->statement->args;
    for (size_t i = 1; i < args.count; i++) {
        const Arg *arg = &expander->score->args.items[args.first + i];
        Setting setting = {.param = arg->key};
        if (arg->key >= ARG_TIME || (arg->key == PARAM_FREQUENCY && arg != stroke->note))
            continue;
        if (!draw_setting(expander, arg, track->instrument->model, stroke->key, stroke->moment,
                          &setting.value))
            return false;
        event->setting_count++;
        if (!ARRAY_PUSH(track->settings, setting))
            return report_no_memory(expander->report);
    }
    return true;
}

static bool take_lengths(const Expander *expander, const Stroke *stroke, Event *event) {
    const Arg *over = arg_of(expander, stroke, ARG_OVER),
              *hold = arg_of(expander, stroke, ARG_HOLD);
    const Arg *curve = arg_of(expander, stroke, ARG_CURVE);
    event->curve = curve ? (uint8_t)curve->low : 0;
    if (over && event->action != ACTION_STRIKE &&
        !draw_frames(expander, over, stroke->key, stroke->moment, &event->over))
        return false;
    return !hold || draw_frames(expander, hold, stroke->key,
                                moment_after(&expander->clock, stroke->moment, (double)event->over,
                                             UNIT_FRAMES),
                                &event->hold);
}

static double amount_of(const Expander *expander, const Stroke *stroke) {
    const Arg *first = arg_of(expander, stroke, ARG_AMOUNT),
              *last = arg_of(expander, stroke, ARG_AMOUNT_END);
    double amount = first ? draw(first, NULL, stroke->key) : 1;
    if (last)
        amount = amount * (1 - stroke->progress) + draw(last, NULL, stroke->key) * stroke->progress;
    return stroke->strength * fmin(amount, 1);
}

static bool add_event(Expander *expander, const Stroke *stroke) {
    if (expander->is_survey)
        return true;
    const Clock *clock = &expander->clock;
    const Statement *statement = stroke->statement;
    Track *track = track_of(expander, statement);
    Event event = {
        .frame = moment_frame(clock, stroke->moment),
        .over = length_frames(clock, stroke->moment, action_seconds[statement->action], UNIT_BASE),
        .hold = HOLD_FOREVER,
        .seconds = fmax(moment_seconds(clock, stroke->moment), 0),
        .amount = amount_of(expander, stroke),
        .origin = (uint32_t)(statement - expander->score->statements.items),
        .order = expander->events_made++,
        .first_setting = (uint32_t)track->settings.count,
        .action = statement->action,
        .stroke = (uint8_t)stroke->kind,
    };
    if (!add_settings(expander, stroke, &event) || !take_lengths(expander, stroke, &event))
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
    return ARRAY_PUSH(track->events, event) || report_no_memory(expander->report);
}

static bool add_roll(Expander *expander, const Stroke *first, const Arg *roll) {
    const Score *score = expander->score;
    const Clock *clock = &expander->clock;
    double speed = draw(roll, NULL, first->key), seconds;
    if (!draw_seconds(expander, arg_of(expander, first, ARG_OVER), NULL, first->key, first->moment,
                      &seconds))
        return false;
    if (moment_seconds(clock, first->moment) + seconds > LIMIT_SECONDS)
        return past_limit(expander, first->statement);
    double strokes = fmax(1, ceil(seconds * speed - 1e-9));
    expander->event_count += (strokes - 1) * score_event_weight(score, first->statement);
    if (expander->event_count > LIMIT_EVENTS)
        return too_many_events(arg_place(score, roll), expander->report);
    bool ok = true, grows = strokes > 1 && !arg_of(expander, first, ARG_EVERY);
    for (uint64_t k = 0; ok && !expander->is_survey && k < (uint64_t)strokes; k++) {
        Stroke stroke = *first;
        stroke.key = key_for(first->key, k);
        stroke.moment = moment_after(clock, first->moment, (double)k / speed, UNIT_BASE);
        stroke.progress = grows ? (double)k / (strokes - 1) : first->progress;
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
    const Arg *flam = arg_of(expander, stroke, ARG_FLAM),
              *roll = arg_of(expander, stroke, ARG_ROLL);
    return (!flam || add_flam(expander, *stroke, flam)) &&
           (roll ? add_roll(expander, stroke, roll) : add_event(expander, stroke));
}

bool expand_stroke(Expander *expander, Stroke stroke) {
    const Arg *strum = arg_of(expander, &stroke, ARG_STRUM);
    stroke.note = arg_of(expander, &stroke, PARAM_FREQUENCY);
    for (size_t left = statement_notes(expander->score, stroke.statement); left > 1; left--) {
        double gap = 0;
        if (!add_note(expander, &stroke) ||
            (strum && !draw_seconds(expander, strum, NULL, stroke.key, stroke.moment, &gap)))
            return false;
        stroke.moment = moment_after(&expander->clock, stroke.moment, gap, UNIT_BASE);
        stroke.note++;
    }
    return add_note(expander, &stroke);
}
