#include "model/bar/noise.h"

enum { FREQUENCY, BANDWIDTH, NOTCH, NOTCH_BANDWIDTH };

static const Param section_params[] = {
    [FREQUENCY] = {"frequency", MEASURE_PITCH, 50, 48000, NAN, "its resonance", PARAM_REQUIRED},
    [BANDWIDTH] = {"bandwidth", MEASURE_HERTZ, 10, 20000, NAN, "the resonance's width",
                   PARAM_REQUIRED},
    [NOTCH] = {"notch", MEASURE_PITCH, 50, 48000, NAN, "its notch", PARAM_REQUIRED},
    [NOTCH_BANDWIDTH] = {"notch_bandwidth", MEASURE_HERTZ, 10, 20000, NAN, "the notch's width",
                         PARAM_REQUIRED},
};

const Schema noise_section_schema = {section_params, COUNT_OF(section_params), nullptr, 0};

/* One above half the rate is left out, as a root at the origin. */
static Phasor root_of(double frequency_hz, double bandwidth_hz, double rate) {
    return frequency_hz < rate / 2
               ? phasor_polar(radius_of_bandwidth(bandwidth_hz, rate), frequency_hz / rate)
               : (Phasor){0, 0};
}

/* |(1 - root / z)(1 - conjugate / z)| on the unit circle. */
static double pair_gain(Phasor root, Phasor z) {
    return sqrt(phasor_power((Phasor){z.re - root.re, z.im - root.im}) *
                phasor_power((Phasor){z.re - root.re, z.im + root.im}));
}

/* Each section has a gain of 1 at the first resonance, which keeps the floats between them small.
 */
static void design(Section *section, const double *row, Phasor centre, double rate) {
    Phasor pole = root_of(row[FREQUENCY], row[BANDWIDTH], rate);
    Phasor zero = root_of(row[NOTCH], row[NOTCH_BANDWIDTH], rate);
    double gain = pair_gain(pole, centre) / pair_gain(zero, centre);
    section->zeros[0] = (float)gain;
    section->zeros[1] = (float)(-2 * zero.re * gain);
    section->zeros[2] = (float)(phasor_power(zero) * gain);
    section->poles.count = 1;
    bank_set(&section->poles, 0, (Resonator){pole, {1, pole.im > 0 ? -pole.re / pole.im : 0}});
    bank_prepare(&section->tiles, &section->poles);
}

void bar_noise_start(BarNoise *noise, const Setup *setup, List sections) {
    noise->kernels = setup->kernels;
    if (sections.count == 0 || sections.rows[0].values[FREQUENCY] >= setup->rate / 2)
        return;
    const double *first = sections.rows[0].values;
    noise->count = sections.count;
    noise->centre_hz = first[FREQUENCY];
    noise->scale = UNIT_NOISE * (float)sqrt(setup->rate / (PI * first[BANDWIDTH]));
    Phasor centre = phasor_polar(1, first[FREQUENCY] / setup->rate);
    for (size_t i = 0; i < sections.count; i++)
        design(&noise->sections[i], sections.rows[i].values, centre, setup->rate);
}

void bar_noise_tune(BarNoise *noise, double decay_seconds, double rate) {
    if (decay_seconds != noise->decay_seconds)
        one_pole_prepare(&noise->decay, decay_factor(decay_seconds, rate));
    noise->decay_seconds = decay_seconds;
}

void bar_noise_strike(BarNoise *noise, double level, Key key) {
    if (noise->count == 0 || level == 0)
        return;
    noise->level = (float)sqrt((double)noise->level * noise->level + level * level);
    noise->key = key;
    noise->age = 0;
}

bool bar_noise_render(BarNoise *noise, Signal out, size_t frames, float floor) {
    if (noise->level == 0 && noise->ringing < floor)
        return false;
    const Kernels *kernels = noise->kernels;
    ALIGNED float with_history[TILE + CHUNK + TILE];
    ALIGNED Signal other;
    float *sound = with_history + TILE;
    kernels->noise(sound, noise->key, noise->age, noise->scale, frames);
    noise->level = kernels->one_pole(other, nullptr, &noise->decay, noise->level, frames);
    noise->level = noise->level < floor ? 0 : noise->level;
    noise->age += frames;
    kernels->multiply(sound, other, frames);
    noise->ringing = 0;
    for (size_t i = 0; i < noise->count; i++) {
        Section *section = &noise->sections[i];
        bool is_last = i + 1 == noise->count;
        memcpy(sound - 2, section->history, sizeof section->history);
        kernels->taps(other, sound, section->zeros, COUNT_OF(section->zeros), frames);
        memcpy(section->history, sound + frames - 2, sizeof section->history);
        if (!is_last)
            signal_clear(sound, frames);
        kernels->resonate(is_last ? out : sound, other, &section->poles, &section->tiles, frames);
        noise->ringing += bank_settle(&section->poles);
    }
    return true;
}
