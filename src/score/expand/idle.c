#include "score/expand/idle.h"

#include "engine/stroke_track.h"

#include <math.h>

static void widen(ValueRange *range, double value) {
    range->least = fmin(range->least, value);
    range->most = fmax(range->most, value);
    if (value >= 0 && value < 32)
        range->choices |= 1U << (unsigned)value;
}

/* What is known of one voice. One with layers or strokes has no ranges: it has one value for parts
 * that each have their own. */
typedef struct {
    Usage usage;
    bool *is_told; /* for each parameter */
} Verdict;

/* What is written, and what that is played as. Another model may have its own use for a key, so
 * beside one nothing is known: 0. */
static unsigned actions_of_strokes(const Track *track) {
    const Instrument *instrument = track->instrument;
    unsigned actions = 0;
    for (const Event *event = track->events.items;
         event < track->events.items + track->events.count; event++) {
        const NamedStroke *stroke =
            stroke_at(instrument, stroke_sounding(instrument, event->named_stroke, event->action));
        if (stroke && stroke->instrument && stroke->instrument->model != instrument->model)
            return 0;
        actions |= 1U << event->action |
                   (stroke && event->action == ACTION_STRIKE ? 1U << stroke->action : 0);
    }
    return actions;
}

static bool verdict_start(Verdict *verdict, const Timeline *timeline, const Track *track,
                          Arena *arena) {
    const Model *model = track->instrument->model;
    Usage *usage = &verdict->usage;
    usage->instrument = track->instrument;
    usage->starts_placed = track->stated[PARAM_Z];
    usage->has_room = timeline->room.value != 0;
    verdict->is_told = arena_alloc(arena, model->schema.param_count * sizeof(bool));
    if (model->layers || track->events.count == 0 || !verdict->is_told)
        return verdict->is_told;
    if (track_find_strokes(track, &(StrokeSet){})) {
        usage->actions = actions_of_strokes(track);
        return true;
    }
    if (!(usage->ranges = arena_alloc(arena, model->schema.param_count * sizeof(ValueRange))))
        return false;
    for (size_t param = 0; param < model->schema.param_count; param++) {
        usage->ranges[param] = (ValueRange){track->values[param], track->values[param]};
        widen(&usage->ranges[param], track->values[param]);
    }
    for (size_t i = 0; i < track->settings.count; i++)
        widen(&usage->ranges[track->settings.items[i].param], track->settings.items[i].value);
    for (size_t i = 0; i < track->events.count; i++) {
        const Event *event = &track->events.items[i];
        usage->actions |= 1U << event->action;
        usage->travels |= event_travels(track, event);
        usage->plays_softly |= is_gesture(event->action) && event->amount < 1;
        usage->plays_own_pitch |=
            is_gesture(event->action) && !event_setting(track, event, PARAM_FREQUENCY);
    }
    return true;
}

/* Why a parameter is idle on a voice, or nullptr. */
static const char *reason_of(const Verdict *verdict, size_t param) {
    const Usage *usage = &verdict->usage;
    const Need *needs = usage->instrument->model->schema.params[param].needs;
    if (usage->ranges)
        return needs_unmet(needs, usage);
    const Need *need = usage->actions ? needs_of_actions(needs) : nullptr;
    return need && !need_does(usage, need) ? need->reason : nullptr;
}

static void warn(const Score *score, const Track *track, const Arg *arg, const char *reason,
                 Verdict *verdict, Report *report) {
    if (!reason || verdict->is_told[arg->key])
        return;
    verdict->is_told[arg->key] = true;
    report_advice(report, arg_place(score, arg), "`%s` has no effect on `%s`: %s",
                  arg_param(track->instrument->model, arg->key)->name, track->name, reason);
}

/* --set gives one value to every voice, and it is enough that one of them hears it. */
static bool acts_elsewhere(const Score *score, const Verdict *verdicts, const Arg *arg) {
    for (size_t v = 0; v < score->voices.count; v++) {
        Args args = score->voices.items[v].args;
        for (size_t i = args.first; i < args.first + args.count; i++) {
            const Arg *other = &score->args.items[i];
            if (other->source == arg->source && other->offset == arg->offset &&
                !reason_of(&verdicts[v], other->key))
                return true;
        }
    }
    return false;
}

static void check_voice(const Score *score, const Track *track, Verdict *verdicts, Report *report) {
    const ScoreVoice *voice = &score->voices.items[track->voice];
    for (size_t i = voice->args.first; i < voice->args.first + voice->args.count; i++) {
        const Arg *arg = &score->args.items[i];
        const char *reason =
            arg->key < ARG_TIME ? reason_of(&verdicts[track->voice], arg->key) : nullptr;
        if (reason && (arg_place(score, arg).source == voice->place.source ||
                       !acts_elsewhere(score, verdicts, arg)))
            warn(score, track, arg, reason, &verdicts[track->voice], report);
    }
}

static void check_statement(const Score *score, const Track *track, const Statement *statement,
                            Verdict *verdict, Report *report) {
    Args args = statement->args;
    for (const Arg *arg = &score->args.items[args.first];
         arg < &score->args.items[args.first + args.count]; arg++) {
        if (arg->key == ARG_CURVE && !score_arg(score, args, ARG_OVER) &&
            statement->action == ACTION_SET)
            report_advice(report, arg_place(score, arg),
                          "`curve` has no effect on a change that takes no time; add `over=`");
        if (arg->key >= ARG_TIME || arg->key == PARAM_FREQUENCY)
            continue;
        const char *reason = reason_of(verdict, arg->key);
        const Param *param = arg_param(track->instrument->model, arg->key);
        const Need *need = needs_of_actions(param->needs);
        if (!reason && param->flags & PARAM_OF_STROKES && is_gesture(statement->action) &&
            !(need->bits >> statement->action & 1U))
            reason = need->reason;
        warn(score, track, arg, reason, verdict, report);
    }
}

void warn_of_idle_values(const Score *score, const Timeline *timeline, Report *report) {
    const Track *tracks = timeline->tracks.items;
    Arena arena = {};
    Verdict *verdicts = arena_alloc(&arena, (score->voices.count + 1) * sizeof *verdicts);
    bool ok = verdicts;
    for (size_t t = 0; ok && t < timeline->tracks.count; t++)
        ok = !tracks[t].instrument || verdict_start(&verdicts[t], timeline, &tracks[t], &arena);
    if (!ok) {
        report_no_memory(report);
        arena_free(&arena);
        return;
    }
    for (size_t t = 0; t < timeline->tracks.count; t++)
        if (tracks[t].instrument)
            check_voice(score, &tracks[t], verdicts, report);
    for (size_t i = 0; i < score->statements.count; i++) {
        const Statement *statement = &score->statements.items[i];
        if (!statement->plays_section && statement->voice < timeline->tracks.count &&
            tracks[statement->voice].instrument)
            check_statement(score, &tracks[statement->voice], statement,
                            &verdicts[statement->voice], report);
    }
    arena_free(&arena);
}
