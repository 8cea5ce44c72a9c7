#include "engine/strip/fader.h"

#include "base/maths.h"

void fader_aim(Fader *fader, double amplitude, double pan) {
    fader->targets[0] = amplitude;
    if (fader->channels == 2) {
        fader->targets[0] = amplitude * maths_sin_turns((1 - pan) / 8);
        fader->targets[1] = amplitude * maths_sin_turns((1 + pan) / 8);
    }
}

void fader_jump(Fader *fader) {
    for (size_t c = 0; c < fader->channels; c++) {
        fader->steps[c] += (fader->gains[c] - fader->targets[c]) * fader->last_samples[c];
        fader->gains[c] = fader->targets[c];
    }
}

/* Half a cosine, from 1 to 0. */
static double openness(const Fader *fader, int64_t age) {
    if (!fader_is_damping(fader))
        return 1;
    double share = clamp((double)age / (double)fader->damp_length, 0, 1);
    return 0.5 + 0.5 * maths_cos_turns(share / 2);
}

void fader_damp(Fader *fader, int64_t frames) {
    frames = frames > CONTROL_FRAMES ? frames : CONTROL_FRAMES;
    if (!fader_is_damping(fader)) {
        fader->damp_length = frames;
    } else if (frames < fader->damp_length - fader->damp_age) {
        double share = (double)fader->damp_age / (double)fader->damp_length;
        fader->damp_length = (int64_t)((double)frames / (1 - share));
        fader->damp_age = fader->damp_length - frames;
    }
}

static void mix_moving(Fader *fader, const Kernels *kernels, float *const out[2],
                       const float *const in[2], size_t frames) {
    double share = control_share(fader->smoothing_seconds, fader->rate);
    double part = (double)frames / CONTROL_FRAMES;
    double open_now = openness(fader, fader->damp_age);
    double open_next = openness(fader, fader->damp_age + CONTROL_FRAMES);
    for (size_t c = 0; c < fader->channels; c++) {
        double gain = fader->gains[c], next = control_approach(gain, fader->targets[c], share);
        kernels->mix(out[c], in[c], (float)(gain * open_now),
                     (float)((next * open_next - gain * open_now) / CONTROL_FRAMES), frames);
        fader->gains[c] = frames == CONTROL_FRAMES ? next : lerp(gain, next, part);
        double step = fader->steps[c], next_step = control_approach(step, 0, share);
        if (step != 0)
            kernels->line(out[c], (float)step, (float)((next_step - step) / CONTROL_FRAMES),
                          frames);
        fader->steps[c] = lerp(step, next_step, part);
    }
    fader->damp_age += fader_is_damping(fader) ? (int64_t)frames : 0;
}

void fader_mix(Fader *fader, const Kernels *kernels, float *const out[2], const float *const in[2],
               size_t frames) {
    if (fader_is_moving(fader))
        mix_moving(fader, kernels, out, in, frames);
    else
        for (size_t c = 0; c < fader->channels; c++)
            kernels->mix(out[c], in[c], (float)fader->gains[c], 0, frames);
    for (size_t c = 0; c < fader->channels; c++)
        fader->last_samples[c] = in[c][frames - 1];
}
