#include "model/shaker_shell.h"

#include <stdlib.h>

/* Unrolling a bank pays when it then keeps its poles for about this many frames. */
static const double frames_worth_unrolling = 200;

enum { RISE_STEP_FRAMES = 32 };

typedef struct {
    Bank bank;
    float centre_turns[BANK_WIDTH], radius[BANK_WIDTH], spread[BANK_WIDTH];
    float draw[BANK_WIDTH]; /* -1 to 1, from the last collision */
    float lift[BANK_WIDTH]; /* how far it has risen since, as a ratio */
    float level[BANK_WIDTH];
    float heard[BANK_WIDTH]; /* the gain of the zeros for it */
    bool is_unrolled;
    BankTiles tiles;
} Group;

struct Shell {
    const Kernels *kernels;
    double rate;
    List resonances;
    Key key;
    ShellTuning tuning;
    bool unrolls;
    size_t audible_count;
    size_t audible[MOST_RESONANCES];
    uint64_t collisions;
    float rise_a_step;
    size_t frames_to_rise;
    float history[2];
    double softening;
    OnePole softener;
    float softened;
    size_t group_count;
    Group groups[];
};

Shell *shell_create(const Setup *setup, List resonances, Key key) {
    size_t group_count = (resonances.count + BANK_WIDTH - 1) / BANK_WIDTH;
    Shell *shell = calloc(1, sizeof *shell + group_count * sizeof(Group));
    if (!shell)
        return NULL;
    *shell = (Shell){.kernels = setup->kernels,
                     .rate = setup->rate,
                     .resonances = resonances,
                     .key = key,
                     .frames_to_rise = RISE_STEP_FRAMES,
                     .group_count = group_count};
    for (size_t i = 0; i < resonances.count; i++) {
        Group *group = &shell->groups[i / BANK_WIDTH];
        group->lift[group->bank.count++] = 1;
    }
    return shell;
}

size_t shell_audible_count(const Shell *shell) {
    return shell->audible_count;
}

/* A draw that would pass half the rate goes down instead. A resonance that rises past it ends. */
static void place_poles(const Shell *shell, Group *group) {
    float turns[BANK_WIDTH] = {0}, radii[BANK_WIDTH] = {0};
    for (size_t r = 0; r < group->bank.count; r++) {
        float centre = group->centre_turns[r], offset = centre * group->spread[r] * group->draw[r];
        float angle = (centre + offset < 0.5F ? centre + offset : centre - offset) * group->lift[r];
        if (angle < 0.5F) {
            turns[r] = angle;
            radii[r] = group->radius[r];
        }
    }
    shell->kernels->place_poles(&group->bank, radii, turns);
    group->is_unrolled = false;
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
    for (size_t i = 0; i < shell->audible_count; i++) {
        Resonator a = filters[shell->audible[i]];
        total += shared_power(shell, a, a);
        for (size_t j = 0; j < i && !shell->tuning.one_at_a_time; j++)
            total += 2 * shared_power(shell, a, filters[shell->audible[j]]);
    }
    return shell->tuning.one_at_a_time ? total / (double)shell->audible_count : total;
}

/* The zeros pass more of a high resonance than of a low one, so what is ringing is scaled to stay
 * as loud as it was, and the zeros' memory with it. */
static void keep_loudness(Shell *shell, Group *group, size_t r, float heard) {
    float change = group->heard[r] > 0 ? group->heard[r] / heard - 1 : 0;
    shell->history[0] += change * group->bank.re[r];
    shell->history[1] += change * group->bank.re[r];
    group->bank.re[r] += change * group->bank.re[r];
    group->bank.im[r] += change * group->bank.im[r];
    group->heard[r] = heard;
}

static void design(Shell *shell) {
    Resonator filters[MOST_RESONANCES] = {0};
    shell->audible_count = 0;
    for (size_t i = 0; i < shell->resonances.count; i++) {
        const double *row = shell->resonances.rows[i].values;
        Group *group = &shell->groups[i / BANK_WIDTH];
        double turns = row[RESONANCE_FREQUENCY] * shell->tuning.scale / shell->rate;
        double radius = radius_of_bandwidth(row[RESONANCE_BANDWIDTH], shell->rate);
        bool is_audible = turns < 0.4999 && turns * shell->rate >= 1;
        group->centre_turns[i % BANK_WIDTH] = is_audible ? (float)turns : 0;
        group->radius[i % BANK_WIDTH] = is_audible ? (float)radius : 0;
        group->spread[i % BANK_WIDTH] = (float)(shell->tuning.spread * row[RESONANCE_SPREAD]);
        if (!is_audible)
            continue;
        Resonator filter = resonator_all_pole(phasor_polar(radius, turns));
        double power = shared_power(shell, filter, filter);
        keep_loudness(shell, group, i % BANK_WIDTH,
                      (float)sqrt(power / resonator_correlation(filter, filter, 0)));
        double gain = amplitude_of_db(row[RESONANCE_LEVEL]) / sqrt(power);
        filter.gain = phasor_scaled(filter.gain, row[RESONANCE_INVERTED] > 0 ? -gain : gain);
        filters[i] = filter;
        shell->audible[shell->audible_count++] = i;
    }
    double power = shell->audible_count > 0 ? total_power(shell, filters) : 0, apart = 0;
    for (size_t i = 0; i < shell->audible_count; i++)
        apart += shared_power(shell, filters[shell->audible[i]], filters[shell->audible[i]]);
    /* Resonances that cancel each other are not turned up without end. */
    double scale = apart > 0 ? 1 / sqrt(fmax(power, apart * 1e-3)) : 0;
    for (size_t i = 0; i < shell->resonances.count; i++) {
        filters[i].gain = phasor_scaled(filters[i].gain, scale);
        bank_set(&shell->groups[i / BANK_WIDTH].bank, i % BANK_WIDTH, filters[i]);
    }
    for (size_t g = 0; g < shell->group_count; g++)
        place_poles(shell, &shell->groups[g]);
}

void shell_tune(Shell *shell, ShellTuning tuning, double collisions_a_frame) {
    ShellTuning old = shell->tuning;
    shell->tuning = tuning;
    if (tuning.zero_delay == 2 && old.zero_delay != 2) {
        shell->softening = shell_softening_pole(shell->rate);
        one_pole_prepare(&shell->softener, shell->softening);
    }
    if (tuning.scale != old.scale || tuning.spread != old.spread)
        design(shell);
    if (tuning.rise_octaves_a_second != old.rise_octaves_a_second)
        shell->rise_a_step =
            (float)maths_exp2(tuning.rise_octaves_a_second * RISE_STEP_FRAMES / shell->rate);
    shell->unrolls = !tuning.one_at_a_time && tuning.rise_octaves_a_second == 0 &&
                     (tuning.spread == 0 || collisions_a_frame * frames_worth_unrolling < 1);
}

static void redraw_all(Shell *shell) {
    float draws[MOST_RESONANCES];
    shell->kernels->noise(draws, shell->key, shell->collisions++ * MOST_RESONANCES, 1,
                          shell->resonances.count);
    for (size_t g = 0; g < shell->group_count; g++) {
        Group *group = &shell->groups[g];
        for (size_t r = 0; r < group->bank.count; r++) {
            group->draw[r] = draws[g * BANK_WIDTH + r];
            group->lift[r] = 1;
        }
        place_poles(shell, group);
    }
}

static void start_one(Shell *shell, const Excitation *excitation, size_t frame) {
    Key key = key_for(shell->key, shell->collisions++);
    float strength = excitation->hits[frame], click = excitation->click;
    double along = excitation->along < 0
                       ? random_unit(key, 0)
                       : excitation->along + excitation->along_a_frame * (double)frame;
    size_t index = shell->audible[smaller((size_t)(along * (double)shell->audible_count),
                                          shell->audible_count - 1)];
    Group *group = &shell->groups[index / BANK_WIDTH];
    size_t r = index % BANK_WIDTH;
    group->draw[r] = (float)random_signed(key, 1);
    group->lift[r] = 1;
    group->level[r] += strength;
    float impulse = (random_unit(key, 2) < 0.5 ? -strength : strength) * click;
    /* In sine phase, as an all-pole filter starts; a step would be heard as a tick. */
    Phasor gain = {group->bank.gain_re[r], group->bank.gain_im[r]};
    group->bank.im[r] -= impulse * (float)sqrt(phasor_power(gain));
    place_poles(shell, group);
}

static void rise(Shell *shell) {
    for (size_t g = 0; g < shell->group_count; g++) {
        Group *group = &shell->groups[g];
        for (size_t r = 0; r < group->bank.count; r++)
            group->lift[r] = (float)clamp(group->lift[r] * shell->rise_a_step, 1.0 / 16, 1 << 20);
        place_poles(shell, group);
    }
    shell->frames_to_rise = RISE_STEP_FRAMES;
}

static void resonate(Shell *shell, float *out, const float *in, float fade, size_t frames) {
    for (size_t g = 0; g < shell->group_count; g++) {
        Group *group = &shell->groups[g];
        if (shell->unrolls) {
            if (!group->is_unrolled)
                bank_prepare(&group->tiles, &group->bank);
            group->is_unrolled = true;
            shell->kernels->resonate(out, in, &group->bank, &group->tiles, frames);
        } else if (shell->tuning.one_at_a_time) {
            shell->kernels->resonate_across(out, in, &group->bank, group->level, fade, frames);
        } else {
            shell->kernels->resonate_across(out, in, &group->bank, NULL, 1, frames);
        }
    }
}

/* Renders in runs, which end wherever a pole moves. */
static void resonate_runs(Shell *shell, float *out, const Excitation *excitation, size_t frames) {
    bool rises = shell->tuning.rise_octaves_a_second != 0;
    bool redraws = shell->tuning.spread > 0 || shell->tuning.one_at_a_time || rises;
    const float *hits = redraws && shell->audible_count > 0 ? excitation->hits : NULL;
    uint16_t hit_frames[CHUNK + 1];
    size_t hit_count = 0;
    for (size_t n = 0; hits && n < frames; n++) {
        hit_frames[hit_count] = (uint16_t)n;
        hit_count += hits[n] > 0;
    }
    hit_frames[hit_count] = (uint16_t)frames;
    for (size_t n = 0, next = 0; n < frames;) {
        if (next < hit_count && hit_frames[next] == n) {
            if (shell->tuning.one_at_a_time)
                start_one(shell, excitation, n);
            else
                redraw_all(shell);
            next++;
        }
        size_t run = hit_frames[next] - n;
        run = rises ? smaller(run, shell->frames_to_rise) : run;
        resonate(shell, out + n, excitation->sound + n, excitation->fade, run);
        n += run;
        shell->frames_to_rise -= rises ? run : 0;
        if (shell->frames_to_rise == 0)
            rise(shell);
    }
}

float shell_render(Shell *shell, Signal out, const Excitation *excitation, size_t frames) {
    ALIGNED float with_history[TILE + CHUNK + TILE];
    size_t delay = shell->tuning.zero_delay;
    float *sum = delay > 0 ? with_history + TILE : out;
    signal_clear(sum, frames);
    resonate_runs(shell, sum, excitation, frames);
    if (delay > 0) {
        memcpy(sum - 2, shell->history, sizeof shell->history);
        ALIGNED Signal sharp;
        const float zeros[] = {1, delay == 1 ? -1 : 0, -1};
        shell->kernels->taps(shell->softening > 0 ? sharp : out, sum, zeros, delay + 1, frames);
        if (shell->softening > 0)
            shell->softened = flushed(
                shell->kernels->one_pole(out, sharp, &shell->softener, shell->softened, frames));
        memcpy(shell->history, sum + frames - 2, sizeof shell->history);
    }
    float left = 0;
    for (size_t g = 0; g < shell->group_count; g++) {
        Group *group = &shell->groups[g];
        left += bank_settle(&group->bank);
        for (size_t r = 0; r < group->bank.count && shell->tuning.one_at_a_time; r++) {
            group->level[r] = flushed(group->level[r]);
            left += group->level[r];
        }
    }
    return 2 * left / (float)(1 - shell->softening);
}
