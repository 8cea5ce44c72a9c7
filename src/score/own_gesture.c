#include "score/own_gesture.h"

#include "score/format/read.h"

/* The steps are read as the score's events, and then moved out of them. */
bool own_gesture_read(Score *score, size_t voice, Word action, Report *report) {
    OwnGesture *gesture = &score->voices.items[voice].gesture;
    if (gesture->count > 0 || gesture->is_broken)
        return !gesture->is_broken;
    size_t first = score->statements.count;
    double event_count = score->event_count;
    Reading *reading = &score->reading;
    Reading outer = *reading;
    bool was_set = score->voices.items[voice].is_set;
    score->event_count = 0;
    reading->open_section = 0;
    reading->names = NULL;
    reading->has_event = true;
    bool ok = score_read_steps(score, voice, action.place, report);
    *reading = outer;
    score->voices.items[voice].is_set = was_set;
    *gesture = (OwnGesture){(uint32_t)score->steps.count,
                            (uint32_t)(score->statements.count - first), score->event_count,
                            score->voices.items[voice].preset->gesture.kind == JSON_ARRAY};
    for (size_t i = first; ok && i < score->statements.count; i++)
        ok = ARRAY_PUSH(score->steps, score->statements.items[i]) || report_no_memory(report);
    gesture->is_broken = !ok;
    score->statements.count = first;
    score->event_count = event_count;
    return ok;
}

void own_gestures_forget(Score *score, size_t kept_steps) {
    for (size_t i = 0; i < score->voices.count; i++)
        if (score->voices.items[i].gesture.first >= kept_steps)
            score->voices.items[i].gesture = (OwnGesture){0};
    score->steps.count = kept_steps;
}

bool step_takes(const Score *score, const Statement *step, const Statement *play, size_t key) {
    if (key == ARG_OVER && step->action == ACTION_STRIKE)
        return score_arg(score, step->args, ARG_ROLL) || score_arg(score, play->args, ARG_ROLL);
    if (key < ARG_TIME && step->action == ACTION_SET)
        return score_arg(score, step->args, key);
    return (key < ARG_TIME || key == ARG_ACCENT || key == ARG_OVER || key == ARG_HOLD ||
            key == ARG_CURVE || key == ARG_ROLL) &&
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
                                "`%s` is played with `%s`, which has no use for `%s`; remove it",
                                voice->name, action_name(steps->action),
                                arg_param(model, arg->key)->name);
    }
    const Arg *roll = score_arg(score, play->args, ARG_ROLL);
    return !roll || score_arg(score, play->args, ARG_OVER) ||
           report_error(report, arg_place(score, roll),
                        "a roll needs its length; give both, as in roll=12 over=1");
}
