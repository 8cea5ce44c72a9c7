#include "model/shaker/shell.h"

#include <stdlib.h>

struct Shell {
    double rate;
    List resonances;
    ShellTuning tuning;
    double softening;
    Zeros zeros;
    ShellModes audible;
    ShellMode all[];
};

Shell *shell_create(const Setup *setup, List resonances, Key key) {
    Shell *shell = calloc(1, sizeof *shell + resonances.count * sizeof(ShellMode));
    if (!shell)
        return nullptr;
    *shell = (Shell){.rate = setup->rate,
                     .resonances = resonances,
                     .audible = {.kernels = setup->kernels,
                                 .key = key,
                                 .rise_a_step = 1,
                                 .frames_to_rise = RISE_STEP_FRAMES}};
    for (size_t i = 0; i < resonances.count; i++)
        shell->all[i].lift = 1;
    return shell;
}

size_t shell_audible_count(const Shell *shell) {
    return shell->audible.count;
}

/* The paper's zero at half the rate takes 3 dB off at 6.4 kHz, and at higher rates it moves out of
 * the way. This is the pole that then takes off the rest. Two poles and both zeros fall away as
 * x / tan x does against the analogue filter, with x = pi f / rate. */
double shell_softening_pole(double rate) {
    const double hz = 6400, paper_rate = 22050;
    if (rate <= paper_rate)
        return 0;
    double paper = hz / paper_rate / 2, own = hz / rate / 2;
    double gain = paper * maths_cos_turns(paper) / maths_sin_turns(paper) /
                  (own * maths_cos_turns(own) / maths_sin_turns(own));
    double k = (1 / (gain * gain) - 1) / (2 - 2 * maths_cos_turns(hz / rate)); /* a / (1 - a)^2 */
    return 2 * k / (2 * k + 1 + sqrt(4 * k + 1));
}

static double power_after_zeros(Resonator a, Resonator b, size_t zero_delay) {
    double direct = resonator_correlation(a, b, 0);
    if (zero_delay == 0)
        return direct;
    return 2 * direct - resonator_correlation(a, b, zero_delay) -
           resonator_correlation(b, a, zero_delay);
}

/* The correlation of two resonators as they are heard, for white noise of power 1. */
static double shared_power(const Shell *shell, Resonator a, Resonator b) {
    if (shell->softening == 0)
        return power_after_zeros(a, b, shell->tuning.zero_delay);
    Resonator a_parts[2], b_parts[2];
    resonator_after_pole(a, shell->softening, a_parts);
    resonator_after_pole(b, shell->softening, b_parts);
    double sum = 0;
    for (size_t i = 0; i < 4; i++)
        sum += power_after_zeros(a_parts[i / 2], b_parts[i % 2], shell->tuning.zero_delay);
    return sum;
}

static double total_power(const Shell *shell, const Resonator *filters) {
    double total = 0;
    for (size_t i = 0; i < shell->audible.count; i++) {
        total += shared_power(shell, filters[i], filters[i]);
        for (size_t j = 0; j < i && !shell->tuning.one_at_a_time; j++)
            total += 2 * shared_power(shell, filters[i], filters[j]);
    }
    return shell->tuning.one_at_a_time ? total / (double)shell->audible.count : total;
}

/* The zeros pass more of a high resonance than of a low one, so what is ringing is scaled to stay
 * as loud as it was, and the zeros' memory with it. */
static void keep_loudness(Shell *shell, ShellMode *mode, float heard) {
    float change = mode->heard > 0 ? mode->heard / heard - 1 : 0;
    Ring *ring = &mode->filter.ring;
    shell->zeros.history[0] += change * ring->re;
    shell->zeros.history[1] += change * ring->re;
    ring->re += change * ring->re;
    ring->im += change * ring->im;
    mode->heard = heard;
}

static const double highest_turns = 0.4999;

static double turns_of(const Shell *shell, const double *row) {
    return row[RESONANCE_FREQUENCY] * shell->tuning.scale / shell->rate;
}

static bool is_all_too_high(const Shell *shell) {
    for (size_t i = 0; i < shell->resonances.count; i++)
        if (turns_of(shell, shell->resonances.rows[i].values) < highest_turns)
            return false;
    return true;
}

/* A band whose lower half-power point is under half the rate becomes one of half its width that
 * ends there. Returns its share of the power, which falls from a half to a quarter; else 0. */
static double keep_lower_edge(double *turns, double *width) {
    double beyond = (*turns - 0.5) / (*width / 2);
    if (beyond >= 1)
        return 0;
    *width = fmin(*width / 2, 0.25);
    *turns = 0.5 - *width / 2;
    return 0.5 - fmax(beyond, 0) / 4;
}

static void design(Shell *shell) {
    Resonator filters[MOST_RESONANCES];
    ShellModes *audible = &shell->audible;
    double apart = 0, kept_share = 0;
    bool keeps_edges = is_all_too_high(shell);
    audible->count = 0;
    for (size_t i = 0; i < shell->resonances.count; i++) {
        const double *row = shell->resonances.rows[i].values;
        ShellMode *mode = &shell->all[i];
        double turns = turns_of(shell, row), width = row[RESONANCE_BANDWIDTH] / shell->rate;
        if (keeps_edges)
            kept_share = fmax(kept_share, keep_lower_edge(&turns, &width));
        double radius = radius_of_bandwidth(
            keeps_edges ? width * shell->rate : row[RESONANCE_BANDWIDTH], shell->rate);
        if (turns >= highest_turns || turns * shell->rate < 1) {
            *mode = (ShellMode){.lift = 1};
            continue;
        }
        shell_mode_set(mode, radius, turns, shell->tuning.spread * row[RESONANCE_SPREAD]);
        Resonator filter = resonator_all_pole(phasor_polar(radius, turns));
        double power = shared_power(shell, filter, filter);
        keep_loudness(shell, mode, (float)sqrt(power / resonator_correlation(filter, filter, 0)));
        double level = amplitude_of_db(row[RESONANCE_LEVEL]), gain = level / sqrt(power);
        filter.gain = phasor_scaled(filter.gain, row[RESONANCE_INVERTED] > 0 ? -gain : gain);
        apart += level * level;
        filters[audible->count] = filter;
        audible->modes[audible->count++] = mode;
    }
    if (audible->count == 0)
        return;
    /* Resonances that cancel each other are not turned up without end. */
    double scale = 1 / sqrt(fmax(total_power(shell, filters), apart * 1e-3));
    scale *= keeps_edges ? sqrt(kept_share) : 1;
    for (size_t i = 0; i < audible->count; i++) {
        audible->modes[i]->filter.gain_re = (float)(filters[i].gain.re * scale);
        audible->modes[i]->filter.gain_im = (float)(filters[i].gain.im * scale);
    }
}

void shell_tune(Shell *shell, ShellTuning tuning) {
    ShellTuning old = shell->tuning;
    shell->tuning = tuning;
    shell->zeros.delay = tuning.zero_delay;
    shell->audible.one_at_a_time = tuning.one_at_a_time;
    if (tuning.zero_delay == 2 && old.zero_delay != 2) {
        shell->softening = shell_softening_pole(shell->rate);
        scan_pole_prepare(&shell->zeros.pole, shell->softening);
    }
    if (tuning.scale != old.scale || tuning.spread != old.spread)
        design(shell);
    if (tuning.rise_octaves_a_second != old.rise_octaves_a_second)
        shell->audible.rise_a_step =
            (float)maths_exp2(tuning.rise_octaves_a_second * RISE_STEP_FRAMES / shell->rate);
}

float shell_render(Shell *shell, Signal out, const Excitation *excitation, size_t frames) {
    Transposed sum[GROUP_CHUNKS];
    float ringing = shell_modes_render(&shell->audible, sum, excitation, frames);
    shell->audible.kernels->scan_untranspose(out, sum, &shell->zeros, frames);
    return 2 * ringing / (float)(1 - shell->softening) + shell->audible.envelope * NOISE_CREST;
}
