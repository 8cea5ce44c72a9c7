/* The gain that each peak needs is held, released, and then averaged over the attack. The hold is
 * longer than the attack, so that the average has arrived before the samples that make the peak. */
#include "engine/master/limiter.h"

#include "base/array.h"
#include "base/maths.h"
#include "dsp/true_peak.h"

#include <stdlib.h>

static const double attack_seconds = 0.005, release_seconds = 0.04;

/* A peak is brought this far under the ceiling, for rounding, and for what a moving gain adds
 * between samples. */
static const double margin_db = -0.02;

/* A reduction is 1 - gain, in whole steps, so that its running sum returns to exactly 0. */
enum { FULL_REDUCTION = 1 << 30, LEAST_REDUCTION = FULL_REDUCTION >> 17 };

/* A power of two that is more than the delay at the highest rate. */
enum { RING = 2048 };

typedef struct {
    uint64_t frame;
    uint32_t reduction;
} Demand;

struct Limiter {
    TruePeak *detector;
    size_t channels, attack, hold;
    float ceiling;
    double target, release_factor;
    uint64_t now;
    Demand demands[RING]; /* those within the hold that no later one outdoes, the oldest first */
    size_t first_demand, demand_end;
    uint32_t envelope, envelopes[RING];
    uint64_t sum; /* of the envelopes within the attack */
    float delayed[2][RING];
};

Limiter *limiter_create(const Kernels *kernels, size_t channels, int rate, Ceiling ceiling) {
    Limiter *limiter = calloc(1, sizeof *limiter);
    if (!limiter)
        return nullptr;
    limiter->channels = channels;
    limiter->attack = (size_t)(attack_seconds * rate);
    limiter->hold = limiter->attack + 2 * (size_t)TRUE_PEAK_DELAY;
    limiter->ceiling = (float)amplitude_of_db(ceiling.db);
    limiter->target = amplitude_of_db(ceiling.db + margin_db);
    limiter->release_factor = maths_exp(-1 / (release_seconds * rate));
    limiter->detector =
        true_peak_create(kernels, channels, ceiling.is_true_peak ? true_peak_factor(rate) : 1);
    if (limiter->detector)
        return limiter;
    free(limiter);
    return nullptr;
}

void limiter_destroy(Limiter *limiter) {
    if (limiter)
        true_peak_destroy(limiter->detector);
    free(limiter);
}

size_t limiter_delay(const Limiter *limiter) {
    return limiter->hold - 1;
}

/* The largest that any peak within the hold demands. */
static uint32_t held_reduction(Limiter *limiter, float peak) {
    Demand *demands = limiter->demands;
    if (limiter->first_demand < limiter->demand_end &&
        demands[limiter->first_demand % RING].frame + limiter->hold <= limiter->now)
        limiter->first_demand++;
    if (peak > limiter->ceiling) {
        uint32_t reduction = (uint32_t)ceil((1 - limiter->target / peak) * FULL_REDUCTION);
        while (limiter->first_demand < limiter->demand_end &&
               demands[(limiter->demand_end - 1) % RING].reduction <= reduction)
            limiter->demand_end--;
        demands[limiter->demand_end++ % RING] = (Demand){limiter->now, reduction};
    }
    return limiter->first_demand < limiter->demand_end
               ? demands[limiter->first_demand % RING].reduction
               : 0;
}

static float next_gain(Limiter *limiter, float peak) {
    uint32_t held = held_reduction(limiter, peak);
    uint32_t released = limiter->envelope > LEAST_REDUCTION
                            ? (uint32_t)(limiter->envelope * limiter->release_factor)
                            : 0;
    limiter->envelope = held > released ? held : released;
    limiter->sum += limiter->envelope;
    limiter->sum -= limiter->envelopes[(limiter->now - limiter->attack) % RING];
    limiter->envelopes[limiter->now % RING] = limiter->envelope;
    return (float)(1 - (double)limiter->sum / ((double)limiter->attack * FULL_REDUCTION));
}

void limiter_run(Limiter *limiter, float *const channels[2], size_t frames) {
    size_t delay = limiter_delay(limiter);
    for (size_t done = 0, part; done < frames; done += part) {
        part = smaller(frames - done, TRUE_PEAK_BLOCK);
        float peaks[TRUE_PEAK_BLOCK];
        const float *block[] = {channels[0] + done, channels[limiter->channels - 1] + done};
        true_peak_follow(limiter->detector, block, part, limiter->ceiling, peaks);
        for (size_t n = 0; n < part; n++, limiter->now++) {
            float gain = next_gain(limiter, peaks[n]);
            for (size_t c = 0; c < limiter->channels; c++) {
                limiter->delayed[c][limiter->now % RING] = channels[c][done + n];
                channels[c][done + n] = limiter->delayed[c][(limiter->now - delay) % RING] * gain;
            }
        }
    }
}
