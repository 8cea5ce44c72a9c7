#include "engine/instance.h"

#include "base/maths.h"

#include <stdlib.h>

/* -120 dBFS: well under where a file ends, and far above the denormal range. */
static const double retiring_amplitude = 1e-6;

Sounder *sounder_create(const Stage *stage, double pitch_hz) {
    Sounder *sounder = calloc(1, sizeof *sounder);
    if (sounder) {
        sounder->pitch_hz = pitch_hz;
        sounder->fader =
            (Fader){.channels = stage->timeline->channels, .rate = stage->timeline->rate};
    }
    return sounder;
}

void sounder_sleep(const Stage *stage, Sounder *sounder) {
    if (sounder->state)
        stage->model->destroy(sounder->state);
    sounder->state = NULL;
    for (size_t c = 0; c < 2; c++)
        sounder->fader.last_samples[c] = sounder->fader.steps[c] = 0;
}

void sounder_destroy(const Stage *stage, Sounder *sounder) {
    sounder_sleep(stage, sounder);
    free(sounder);
}

void sounder_hold(const Stage *stage, Sounder *sounder, const Event *gesture) {
    if (gesture->amount > 0)
        sounder->held = sounder->ramped = 0;
    for (size_t i = 0; i < gesture->setting_count; i++) {
        Setting setting = stage->track->settings.items[gesture->first_setting + i];
        sounder->held |= UINT64_C(1) << setting.param;
        sounder->ramped &= ~(UINT64_C(1) << setting.param);
        sounder->own[setting.param] = setting.value;
    }
}

static double value_of(const Stage *stage, const Sounder *sounder, size_t param) {
    const Ramp *ramp = &stage->ramps[param];
    if (!(sounder->held >> param & 1U))
        return ramp_value(ramp, stage->now);
    if (!(sounder->ramped >> param & 1U))
        return sounder->own[param];
    Ramp own = *ramp;
    if (!param_is_word(&stage->model->schema.params[param], sounder->own[param]))
        own.from = sounder->own[param];
    return ramp_value(&own, stage->now);
}

void sounder_hand_over(const Stage *stage, Sounder *sounder, size_t param) {
    sounder->own[param] = value_of(stage, sounder, param);
    sounder->ramped |= sounder->held & UINT64_C(1) << param;
}

static void update(const Stage *stage, Sounder *sounder, bool is_new) {
    double values[MOST_PARAMS] = {0};
    size_t count = stage->model->schema.param_count;
    for (size_t i = 0; i < count; i++)
        values[i] = value_of(stage, sounder, i);
    if (sounder->pitch_hz > 0)
        values[PARAM_FREQUENCY] = sounder->pitch_hz;
    if (values[PARAM_TRANSPOSE] != 0)
        values[PARAM_FREQUENCY] *= maths_exp2(values[PARAM_TRANSPOSE] / 12);
    bool retunes = is_new;
    for (size_t i = PARAM_FREQUENCY; i < count; i++)
        retunes |= values[i] != sounder->values[i];
    if (is_new || values[PARAM_GAIN] != sounder->values[PARAM_GAIN] ||
        values[PARAM_PAN] != sounder->values[PARAM_PAN]) {
        double level = amplitude_of_db(values[PARAM_LEVEL]);
        double gain = amplitude_of_db(values[PARAM_GAIN] + stage->timeline->gain_db);
        fader_aim(&sounder->fader, level * gain, values[PARAM_PAN]);
        /* A voice that is turned down may be turned up again, so it does not retire sooner. */
        sounder->floor = (float)(retiring_amplitude / (level * (gain > 1 ? gain : 1)));
    }
    memcpy(sounder->values, values, count * sizeof *values);
    if (retunes)
        stage->model->tune(sounder->state, sounder->values);
}

void sounder_refresh(const Stage *stage, Sounder *sounder) {
    if (sounder->state)
        update(stage, sounder, false);
}

bool sounder_wake(const Stage *stage, Sounder *sounder, Key key) {
    if (sounder->state) {
        update(stage, sounder, false);
        return true;
    }
    Setup setup = {stage->track->instrument, stage->kernels, stage->timeline->rate, key,
                   stage->width};
    sounder->state = stage->model->create(&setup);
    if (!sounder->state)
        return false;
    update(stage, sounder, true);
    fader_jump(&sounder->fader);
    sounder->tremolo = sounder->values[PARAM_TREMOLO];
    return true;
}
