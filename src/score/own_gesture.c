#include "score/own_gesture.h"

#include "score/args.h"

void own_gestures_forget(Score *score, size_t kept_steps) {
    for (size_t i = 0; i < score->voices.count; i++)
        if (score->voices.items[i].gesture.first >= kept_steps)
            score->voices.items[i].gesture = (OwnGesture){};
    score->steps.count = kept_steps;
}

bool step_takes(const Score *score, const Statement *step, const Statement *play, size_t key) {
    if (key == ARG_OVER && step->action == ACTION_STRIKE)
        return score_arg(score, step->args, ARG_ROLL) || score_arg(score, play->args, ARG_ROLL) ||
               statement_is_sustained(score, play);
    if (key < ARG_TIME && step->action == ACTION_SET)
        return score_arg(score, step->args, key);
    return (key < ARG_TIME || key == ARG_ACCENT || key == ARG_STROKE || key == ARG_OVER ||
            key == ARG_HOLD || key == ARG_CURVE || key == ARG_ROLL) &&
           arg_fits(&score->voices.items[play->voice].preset->instrument, step->action, key);
}

static bool is_for_a_step(const Model *model, size_t key) {
    return key == ARG_ACCENT || key == ARG_OVER || key == ARG_HOLD || key == ARG_CURVE ||
           key == ARG_ROLL || arg_param(model, key)->flags & PARAM_OF_GESTURES;
}

bool own_gesture_check(const Score *score, const Statement *play, Report *report) {
    const ScoreVoice *voice = &score->voices.items[play->voice];
    const Model *model = voice->preset->instrument.model;
    const Statement *steps = &score->steps.items[voice->gesture.first];
    for (size_t i = 0; i < play->args.count; i++) {
        const Arg *arg = &score->args.items[play->args.first + i];
        bool is_taken = !is_for_a_step(model, arg->key);
        for (size_t s = 0; !is_taken && s < voice->gesture.count; s++)
            is_taken = step_takes(score, &steps[s], play, arg->key);
        if (!is_taken)
            return report_error(report, arg_place(score, arg),
                                "`%s` is played with `%s`, which has no use for `%s`; remove it%s",
                                voice->name, action_name(steps->action),
                                arg_param(model, arg->key)->name,
                                arg->key == ARG_OVER ? decay_remedy(model) : "");
    }
    const Arg *roll = score_arg(score, play->args, ARG_ROLL);
    return !roll || score_arg(score, play->args, ARG_OVER) ||
           report_error(report, arg_place(score, roll),
                        "a roll needs its length; give both, as in roll=12 over=1");
}
