#include "dsp/tube.h"

#include "base/maths.h"

#include <string.h>

static const double shortest_frames = 4, lowest_hz = 8;

/* Of the loss at the pitch. The rest is the same at every frequency. */
static const double low_pass_share = 0.1;

/* The all-pass delays by 0.618 to 1.618 frames. Its coefficient is then under 0.3 in size, so its
 * response is over within the loop's taps, and the loop can be run a vector at a time. */
static const double least_fraction = 0.618;

enum { CHUNKS_BETWEEN_MOVES = 8 };

void tube_tune(Tube *tube, double frequency_hz, double decay_seconds, double rate) {
    double turns = fmax(frequency_hz, lowest_hz) / rate, half_period = 0.5 / turns;
    tube->delay = half_period < shortest_frames ? 0 : (size_t)(half_period - 1 - least_fraction);
    if (tube->delay == 0)
        return;
    double fraction = half_period - 1 - (double)tube->delay; /* the low-pass delays by 1 */
    double a =
        maths_sin_turns(turns * (1 - fraction) / 2) / maths_sin_turns(turns * (1 + fraction) / 2);
    double cosine = maths_cos_turns(turns);
    /* A resonance dies away by the group delay, not the phase delay. */
    double trip = (double)tube->delay + 1 + (1 - a * a) / (1 + 2 * a * cosine + a * a);
    double kept = decay_factor(decay_seconds, rate / trip);
    double side = fmin(0.25, low_pass_share * (1 - kept) / (2 - 2 * cosine));
    double gain = -kept / (1 - side * (2 - 2 * cosine));
    double all_pass[LOOP_TAPS + 2] = {0, 0, a, 1 - a * a};
    for (size_t k = 4; k < LOOP_TAPS; k++)
        all_pass[k] = -a * all_pass[k - 1];
    for (size_t k = 0; k < LOOP_TAPS; k++) {
        double tap =
            gain * (side * (all_pass[k] + all_pass[k + 2]) + (1 - 2 * side) * all_pass[k + 1]);
        tube->loop[k] = fabs(tap) < 1e-12 ? 0 : (float)tap;
    }
    tube->feed = (float)(1 - kept);
}

/* Leaves the loop's past before `count`, and room for a chunk after it. */
static bool make_room(Tube *tube) {
    size_t past = tube->delay + LOOP_TAPS, held = smaller(tube->line.count, past);
    if (held == past && tube->line.count + CHUNK + TILE <= tube->line.capacity)
        return true;
    if (!ARRAY_RESERVE(tube->line, 2 * past + (size_t)CHUNKS_BETWEEN_MOVES * CHUNK))
        return false;
    /* Twice the past is kept, so that a falling pitch finds what was there. */
    held = smaller(tube->line.count, 2 * past);
    float *line = tube->line.items;
    memmove(line + 2 * past - held, line + tube->line.count - held, held * sizeof *line);
    memset(line, 0, (2 * past - held) * sizeof *line);
    tube->line.count = 2 * past;
    return true;
}

bool tube_resonate(Tube *tube, const Kernels *kernels, Signal sound, float coupling,
                   size_t frames) {
    if (tube->delay == 0) {
        tube->line.count = 0;
        kernels->mix(sound, sound, coupling, 0, frames);
        return true;
    }
    if (!make_room(tube))
        return false;
    float *now = tube->line.items + tube->line.count;
    kernels->loop(now, sound, coupling * tube->feed, tube->loop, tube->delay, frames);
    kernels->mix(sound, now, 1, 0, frames);
    tube->line.count += frames;
    return true;
}

float tube_level(const Tube *tube, const Kernels *kernels) {
    size_t past = smaller(tube->line.count, tube->delay + LOOP_TAPS);
    return past > 0 ? kernels->peak(tube->line.items + tube->line.count - past, past) : 0;
}
