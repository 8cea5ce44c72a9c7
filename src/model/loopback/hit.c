#include "model/loopback/hit.h"

#include "base/maths.h"

#include <stdlib.h>

static const double release_seconds = 0.02;

/* The excitation colours the sound and keeps its level, but is lifted by no more than 26 dB. */
static const double least_power_share = 1 / 400.0;

/* The level is judged by what every usual rate can hold. */
static const double highest_judged_hz = 10000;

enum { HARMONICS_JUDGED = 24, CHUNKS_BETWEEN_MOVES = 8 };

struct Hit {
    const Kernels *kernels;
    const FmTuning *tuning;
    Oscillators oscillators;
    float floor;
    bool is_released, has_ended;
    size_t frames_after_end;
    size_t age, silent_frames; /* of the line: since the strike, and since its last sound */
    Resampler *resampler;
    size_t taps, at; /* the past is before line + at */
    float *line;
    float weights[];
};

static double stick_gain(const HitPlan *plan) {
    const FmTuning *tuning = plan->tuning;
    double feedback = fm_feedback(tuning, tuning->glide_seconds / 4),
           timbre = fm_timbre(tuning, feedback);
    double heard = 0, total = 0;
    for (size_t m = 0; m < tuning->count && plan->stick.kind != EXCITE_IMPULSE; m++) {
        double hz = tuning->mode_hz[m] * fm_carrier_ratio(tuning) *
                    sqrt(1 - fmin(feedback * feedback, 0.998));
        double power = plan->amplitudes[m] * plan->amplitudes[m], least = 1e-4 * power;
        for (int k = 1;
             k <= HARMONICS_JUDGED && power > least && (k == 1 || k * hz < highest_judged_hz);
             k++) {
            heard += power * stick_power(&plan->stick, k * hz);
            total += power;
            power *= timbre * timbre;
        }
    }
    double most = stick_power(&plan->stick, stick_centre_hz(&plan->stick));
    return total > 0 ? 1 / sqrt(fmax(heard / total, least_power_share * most)) : 1 / sqrt(most);
}

static void render_oscillators(Hit *hit, Signal out, size_t frames) {
    hit->has_ended = !oscillators_render(&hit->oscillators, hit->tuning, out, frames, hit->floor);
}

static void feed_resampler(void *hit, Signal out) {
    render_oscillators(hit, out, TILE);
}

Hit *hit_create(const Setup *setup, const HitPlan *plan) {
    size_t taps = stick_frames(&plan->stick, setup->rate);
    size_t line = taps + (size_t)CHUNKS_BETWEEN_MOVES * CHUNK + TILE;
    Hit *hit = calloc(1, sizeof *hit + (taps + line) * sizeof(float));
    if (!hit)
        return nullptr;
    hit->kernels = setup->kernels;
    hit->tuning = plan->tuning;
    hit->taps = hit->at = taps;
    hit->line = hit->weights + taps;
    oscillators_start(&hit->oscillators, setup->kernels, plan->form, plan->clock_hz,
                      plan->amplitudes, plan->tuning->count);
    hit_tune(hit);
    if (plan->sinc)
        hit->resampler = resampler_create(plan->sinc, feed_resampler, hit);
    if ((hit->resampler || !plan->sinc) &&
        stick_weights(&plan->stick, setup->rate, stick_gain(plan), hit->weights))
        return hit;
    hit_destroy(hit);
    return nullptr;
}

void hit_destroy(Hit *hit) {
    resampler_destroy(hit->resampler);
    free(hit);
}

void hit_tune(Hit *hit) {
    FmTuning tuning = *hit->tuning;
    for (size_t m = 0; hit->is_released && m < tuning.count; m++)
        tuning.decay_seconds[m] = fmin(tuning.decay_seconds[m], release_seconds);
    oscillators_tune(&hit->oscillators, &tuning);
}

void hit_release(Hit *hit) {
    if (hit->is_released)
        return;
    hit->is_released = true;
    hit_tune(hit);
}

/* It leaves out the taps that meet only the silence before the strike, or that after its end. */
static void convolve(Hit *hit, Signal out, const float *now, size_t frames) {
    bool is_silent = hit->has_ended && hit->kernels->peak(now, frames) == 0;
    size_t first = is_silent ? hit->silent_frames : 0, end = smaller(hit->taps, hit->age + frames);
    hit->silent_frames = is_silent ? first + frames : 0;
    hit->age += frames;
    if (first >= end)
        return;
    ALIGNED Signal sound;
    hit->kernels->taps(sound, now - first, hit->weights + first, end - first, frames);
    hit->kernels->mix(out, sound, 1, 0, frames);
}

Outcome hit_render(Hit *hit, Signal out, size_t frames, float floor) {
    if (hit->at + CHUNK > hit->taps + (size_t)CHUNKS_BETWEEN_MOVES * CHUNK) {
        memmove(hit->line, hit->line + hit->at - hit->taps, hit->taps * sizeof(float));
        hit->at = hit->taps;
    }
    float *now = hit->line + hit->at;
    hit->floor = floor;
    if (hit->resampler)
        resampler_read(hit->resampler, now, frames);
    else
        render_oscillators(hit, now, frames);
    hit->at += frames;
    convolve(hit, out, now, frames);
    hit->frames_after_end += hit->has_ended ? frames : 0;
    return hit->frames_after_end > hit->taps + CHUNK ? FELL_SILENT : STILL_SOUNDING;
}
