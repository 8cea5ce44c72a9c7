#include "score/expand/idle.h"

#include "score/expand/idle_rules.h"

#include <math.h>
#include <stdlib.h>

static void widen(Usage *usage, size_t param, double value) {
    usage->least[param] = fmin(usage->least[param], value);
    usage->most[param] = fmax(usage->most[param], value);
    if (value >= 0 && value < 32)
        usage->choices[param] |= 1U << (unsigned)value;
}

static Usage usage_of(const Track *track) {
    Usage usage = {track->instrument};
    for (size_t param = 0; param < track->instrument->model->schema.param_count; param++) {
        usage.least[param] = usage.most[param] = track->values[param];
        widen(&usage, param, track->values[param]);
    }
    for (size_t i = 0; i < track->settings.count; i++)
        widen(&usage, track->settings.items[i].param, track->settings.items[i].value);
    for (size_t i = 0; i < track->events.count; i++) {
        const Event *event = &track->events.items[i];
        usage.actions |= 1U << event->action;
        usage.plays_softly |= is_gesture(event->action) && event->amount < 1;
        usage.plays_own_pitch |=
            is_gesture(event->action) && !event_setting(track, event, PARAM_FREQUENCY);
    }
    return usage;
}

/* For each parameter of a voice, why it is idle, or nullptr. */
typedef struct {
    const char *reasons[MOST_PARAMS];
    uint64_t told;
} Verdict;

static void warn(const Score *score, const Track *track, const Arg *arg, const char *reason,
                 Verdict *verdict, Report *report) {
    if (!reason || verdict->told >> arg->key & 1U)
        return;
    verdict->told |= UINT64_C(1) << arg->key;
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
                !verdicts[v].reasons[other->key])
                return true;
        }
    }
    return false;
}

static void check_voice(const Score *score, const Track *track, Verdict *verdicts, Report *report) {
    const ScoreVoice *voice = &score->voices.items[track->voice];
    for (size_t i = voice->args.first; i < voice->args.first + voice->args.count; i++) {
        const Arg *arg = &score->args.items[i];
        const char *reason = verdicts[track->voice].reasons[arg->key];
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
        const char *reason = verdict->reasons[arg->key];
        if (!reason && statement->action == ACTION_SCRAPE)
            reason = idle_in_scrape(track->instrument->model, arg->key);
        warn(score, track, arg, reason, verdict, report);
    }
}

void warn_of_idle_values(const Score *score, const Timeline *timeline, Report *report) {
    const Track *tracks = timeline->tracks.items;
    Verdict *verdicts = calloc(score->voices.count + 1, sizeof *verdicts);
    if (!verdicts) {
        report_no_memory(report);
        return;
    }
    for (size_t t = 0; t < timeline->tracks.count; t++)
        if (tracks[t].instrument && tracks[t].events.count > 0) {
            Usage usage = usage_of(&tracks[t]);
            idle_reasons(&usage, verdicts[t].reasons);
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
    free(verdicts);
}
