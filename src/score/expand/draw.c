#include "score/expand/draw.h"

#include "base/maths.h"
#include "score/time/resolve.h"

double draw_share(const char *name, Key key) {
    return random_unit(key, text_hash(text_of(name)));
}

double draw(const Arg *arg, const Model *model, Key key) {
    double value = arg->low;
    if (arg->high > arg->low) {
        const Param *param = arg_param(model, arg->key);
        double share = draw_share(param->name, key);
        bool is_whole = param->measure == MEASURE_WHOLE ||
                        (arg->unit == UNIT_NOTE && floor(arg->low) == arg->low &&
                         floor(arg->high) == arg->high);
        value = is_whole ? floor(lerp(arg->low, arg->high + 1, share))
                         : lerp(arg->low, arg->high, share);
    }
    return arg->unit == UNIT_NOTE ? hz_of_note(value) : value;
}

void sum_of_arg(const Score *score, const Arg *arg, TimeKind kind, Sum *sum) {
    Time time = arg_time(score, arg);
    sum_of_time(&time, kind, sum);
}

static double take_length(const Score *score, const Arg *arg, const Model *model, Key key,
                          Sum *sum) {
    sum_of_arg(score, arg, TIME_LENGTH, sum);
    return sum_has_range(sum) ? draw_share(arg_param(model, arg->key)->name, key) : 0;
}

bool draw_seconds(const Expander *expander, const Arg *arg, const Model *model, Key key,
                  Moment start, double *seconds) {
    Sum sum;
    double share = take_length(expander->score, arg, model, key, &sum);
    return sum_seconds(&expander->clock, &sum, share, start, seconds, expander->report);
}

bool draw_frames(const Expander *expander, const Arg *arg, Key key, Moment start, int64_t *frames) {
    Sum sum;
    double share = take_length(expander->score, arg, nullptr, key, &sum);
    return sum_frames(&expander->clock, &sum, share, start, frames, expander->report);
}

bool draw_setting(const Expander *expander, const Arg *arg, const Model *model, Key key,
                  Moment moment, double *value) {
    if (arg->unit == UNIT_BASE || arg->unit == UNIT_NOTE) {
        *value = draw(arg, model, key);
        return true;
    }
    return draw_seconds(expander, arg, model, key, moment, value) &&
           param_check(arg_param(model, arg->key), *value, arg_place(expander->score, arg),
                       expander->report);
}
