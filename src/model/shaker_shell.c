#include "model/shaker_shell.h"

#include <stdlib.h>

enum { RISE_STEP_FRAMES = 32, MOST_FIXED = 2 };

typedef struct {
    LiveBank bank;
    float gains[2 * BANK_WIDTH]; /* the bank's, before a resonance's own level */
    float centre_turns[BANK_WIDTH], spread[BANK_WIDTH];
    float draw[BANK_WIDTH]; /* -1 to 1, from the last collision */
    float lift[BANK_WIDTH]; /* how far it has risen since, as a ratio */
    float level[BANK_WIDTH];
    float heard[BANK_WIDTH]; /* the gain of the zeros for it */
} Group;

struct Shell {
    const Kernels *kernels;
    double rate;
    List resonances;
    Key key;
    ShellTuning tuning;
    bool is_fixed;
    struct {
        Bank bank;
        BankTiles tiles;
    } fixed[MOST_FIXED];
    Ring rings[BANK_WIDTH];
    float rung_turns[BANK_WIDTH]; /* that the rings were prepared for */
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
static void place_poles(const Group *restrict group, BankRun *restrict run) {
    for (size_t r = 0; r < BANK_WIDTH; r++) {
        float centre = group->centre_turns[r], offset = centre * group->spread[r] * group->draw[r];
        run->turns[r] =
            (centre + offset * (centre + offset < 0.5F ? 1.0F : -1.0F)) * group->lift[r];
    }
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
    float *state = &group->bank.states[2 * r];
    shell->history[0] += change * state[0];
    shell->history[1] += change * state[0];
    state[0] += change * state[0];
    state[1] += change * state[1];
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
        group->bank.radii[i % BANK_WIDTH] = is_audible ? (float)radius : 0;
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
        Group *group = &shell->groups[i / BANK_WIDTH];
        filters[i].gain = phasor_scaled(filters[i].gain, scale);
        group->gains[2 * (i % BANK_WIDTH)] = (float)filters[i].gain.re;
        group->gains[2 * (i % BANK_WIDTH) + 1] = (float)filters[i].gain.im;
        memcpy(group->bank.gains, group->gains, sizeof group->gains);
    }
    for (size_t r = 0; shell->resonances.count <= MOST_FIXED && r < shell->resonances.count; r++) {
        shell->fixed[r].bank.count = 1;
        bank_set(&shell->fixed[r].bank, 0, filters[r]);
        bank_prepare(&shell->fixed[r].tiles, &shell->fixed[r].bank);
    }
    for (size_t r = 0; r < BANK_WIDTH; r++)
        shell->rung_turns[r] = -1;
}

void shell_tune(Shell *shell, ShellTuning tuning) {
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
    shell->is_fixed = shell->resonances.count <= MOST_FIXED && !tuning.one_at_a_time &&
                      tuning.spread == 0 && tuning.rise_octaves_a_second == 0 &&
                      shell->groups->lift[0] == 1;
}

static void start_one(Shell *shell, const Excitation *excitation, size_t frame, float strength) {
    Key key = key_for(shell->key, shell->collisions++);
    float click = excitation->click;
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
    Phasor gain = {group->gains[2 * r], group->gains[2 * r + 1]};
    group->bank.states[2 * r + 1] -= impulse * (float)sqrt(phasor_power(gain));
}

/* A span of a chunk, with the frames in it at which every resonance is drawn again. */
typedef struct {
    size_t first, end;
    const uint16_t *redraws;
    size_t redraw_count;
} Span;

/* A run ends wherever a pole moves. */
static size_t plan_runs(const Shell *shell, Group *group, Span span, BankRun *runs,
                        size_t *frames_to_rise) {
    bool rises = shell->tuning.rise_octaves_a_second != 0;
    size_t count = 0, offset = (size_t)(group - shell->groups) * BANK_WIDTH;
    for (size_t n = span.first, next = 0; n < span.end; n += runs[count++].frames) {
        if (next < span.redraw_count && span.redraws[next] == n) {
            float draws[TILE];
            shell->kernels->noise(draws, shell->key,
                                  (shell->collisions + next++) * MOST_RESONANCES + offset, 1,
                                  BANK_WIDTH);
            for (size_t r = 0; r < BANK_WIDTH; r++) {
                group->draw[r] = draws[r];
                group->lift[r] = 1;
            }
        }
        place_poles(group, &runs[count]);
        runs[count].frames = (next < span.redraw_count ? span.redraws[next] : span.end) - n;
        if (!rises)
            continue;
        runs[count].frames = smaller(runs[count].frames, *frames_to_rise);
        *frames_to_rise -= runs[count].frames;
        if (*frames_to_rise > 0)
            continue;
        *frames_to_rise = RISE_STEP_FRAMES;
        for (size_t r = 0; r < BANK_WIDTH; r++) {
            float lift = group->lift[r] * shell->rise_a_step;
            lift = lift < 0x1p20F ? lift : 0x1p20F;
            group->lift[r] = lift > 0.0625F ? lift : 0.0625F;
        }
    }
    return count;
}

static void resonate_span(Shell *shell, float *out, const float *in, Span span) {
    BankRun runs[CHUNK];
    size_t frames_to_rise = shell->frames_to_rise;
    for (Group *group = shell->groups; group < shell->groups + shell->group_count; group++) {
        ALIGNED Signal more;
        frames_to_rise = shell->frames_to_rise;
        size_t count = plan_runs(shell, group, span, runs, &frames_to_rise);
        shell->kernels->resonate_runs(group == shell->groups ? out + span.first : more, in,
                                      &group->bank, runs, count);
        if (group > shell->groups)
            shell->kernels->mix(out + span.first, more, 1, 0, span.end - span.first);
    }
    shell->frames_to_rise = frames_to_rise;
    shell->collisions += span.redraw_count;
}

/* Between collisions the resonances' own envelopes all fall alike, so the noise can carry that. */
static void resonate_each(Shell *shell, float *out, const Excitation *excitation, Span hits) {
    for (size_t n = 0, next = 0, end; n < hits.end; n = end) {
        if (next < hits.redraw_count && hits.redraws[next] == n)
            start_one(shell, excitation, n, excitation->hits[hits.redraws[next++]]);
        end = next < hits.redraw_count ? hits.redraws[next] : hits.end;
        ALIGNED Signal in;
        float fade = shell->kernels->one_pole(in, NULL, excitation->fade, 1, end - n);
        memset(in + whole_tiles(end - n), 0, TILE * sizeof *in);
        shell->kernels->multiply(in, excitation->sound + n, end - n);
        for (Group *group = shell->groups; group < shell->groups + shell->group_count; group++)
            for (size_t r = 0; r < group->bank.count; r++) {
                float level = group->level[r] / excitation->fade->powers[1];
                group->bank.gains[2 * r] = group->gains[2 * r] * level;
                group->bank.gains[2 * r + 1] = group->gains[2 * r + 1] * level;
                group->level[r] =
                    group->level[r] < excitation->faintest ? 0 : flushed(group->level[r] * fade);
            }
        resonate_span(shell, out, in, (Span){n, end});
    }
}

bool shell_has_envelopes(const Shell *shell) {
    bool any = false;
    for (size_t i = 0; shell->tuning.one_at_a_time && i < shell->resonances.count; i++)
        any |= shell->groups[i / BANK_WIDTH].level[i % BANK_WIDTH] > 0;
    return any;
}

/* One or two resonances that stay where they are have a quicker kernel. */
static void resonate_fixed(Shell *shell, float *out, const float *in, size_t frames) {
    signal_clear(out, frames);
    for (size_t r = 0; r < shell->resonances.count; r++) {
        float *state = shell->groups->bank.states + 2 * r;
        Bank *bank = &shell->fixed[r].bank;
        bank->re[0] = state[0];
        bank->im[0] = state[1];
        shell->kernels->resonate(out, in, bank, &shell->fixed[r].tiles, frames);
        state[0] = bank->re[0];
        state[1] = bank->im[0];
    }
}

/* Between sparse collisions they only ring. */
static void ring_on(Shell *shell, float *out, size_t frames) {
    Group *group = shell->groups;
    BankRun run;
    Ring *rings[BANK_WIDTH];
    place_poles(group, &run);
    for (size_t r = 0; r < group->bank.count; r++) {
        float radius = run.turns[r] < 0.5F ? group->bank.radii[r] : 0;
        rings[r] = &shell->rings[r];
        if (run.turns[r] != shell->rung_turns[r])
            ring_prepare(rings[r], phasor_polar(radius, run.turns[r]));
        shell->rung_turns[r] = run.turns[r];
        rings[r]->re = group->bank.states[2 * r];
        rings[r]->im = group->bank.states[2 * r + 1];
    }
    shell->kernels->ring(out, rings, group->bank.count, frames);
    for (size_t r = 0; r < group->bank.count; r++) {
        group->bank.states[2 * r] = rings[r]->re;
        group->bank.states[2 * r + 1] = rings[r]->im;
    }
}

static void resonate(Shell *shell, float *out, const Excitation *excitation, size_t frames) {
    const ShellTuning *tuning = &shell->tuning;
    bool rises = tuning->rise_octaves_a_second != 0;
    if (!excitation->sound && !rises && shell->group_count == 1) {
        ring_on(shell, out, frames);
        return;
    }
    if (shell->is_fixed) {
        resonate_fixed(shell, out, excitation->sound, frames);
        return;
    }
    uint16_t places[CHUNK];
    Span span = {0, frames, places};
    if (excitation->hits && shell->audible_count > 0 &&
        (tuning->spread > 0 || rises || tuning->one_at_a_time))
        span.redraw_count = shell->kernels->find_positive(places, excitation->hits, frames);
    memset(out + frames / TILE * TILE, 0, TILE * sizeof *out);
    if (tuning->one_at_a_time && excitation->sound)
        resonate_each(shell, out, excitation, span);
    else
        resonate_span(shell, out, excitation->sound, span);
}

float shell_render(Shell *shell, Signal out, const Excitation *excitation, size_t frames) {
    ALIGNED float with_history[TILE + CHUNK + TILE];
    size_t delay = shell->tuning.zero_delay;
    float *sum = delay > 0 ? with_history + TILE : out;
    resonate(shell, sum, excitation, frames);
    if (delay > 0) {
        memcpy(sum - 2, shell->history, sizeof shell->history);
        ALIGNED Signal sharp;
        shell->kernels->difference(shell->softening > 0 ? sharp : out, sum, delay, frames);
        if (shell->softening > 0)
            shell->softened = flushed(
                shell->kernels->one_pole(out, sharp, &shell->softener, shell->softened, frames));
        memcpy(shell->history, sum + frames - 2, sizeof shell->history);
    }
    float left = 0;
    for (Group *group = shell->groups; group < shell->groups + shell->group_count; group++) {
        left += live_bank_settle(&group->bank);
        for (size_t r = 0; r < group->bank.count && shell->tuning.one_at_a_time; r++)
            left += group->level[r];
    }
    return 2 * left / (float)(1 - shell->softening);
}
