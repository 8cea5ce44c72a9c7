#include "measure/loudness.h"

#include "base/array.h"
#include "base/maths.h"
#include "measure/k_weighting.h"

#include <stdlib.h>

/* A block is 400 ms, and one starts with every step of 100 ms. */
enum { STEPS_A_BLOCK = 4 };

static const double unit_power_lufs = -0.691, absolute_gate_lufs = -70, relative_gate = 0.1;

struct Loudness {
    size_t channels, step_frames;
    size_t steps, frames; /* the whole steps so far, and the frames since */
    double least_power;
    double weights[MOST_SPEAKERS];
    double energies[STEPS_A_BLOCK]; /* of the latest steps */
    ARRAY(double) powers;           /* of the blocks that pass the absolute gate */
    KWeighting filters[(MOST_SPEAKERS + 1) / 2];
};

Loudness *loudness_create(size_t channels, int rate) {
    Loudness *loudness = aligned_alloc(alignof(Loudness), sizeof *loudness);
    if (!loudness)
        return nullptr;
    *loudness =
        (Loudness){channels, ((size_t)rate + 5) / 10,
                   .least_power = amplitude_of_db(2 * (absolute_gate_lufs - unit_power_lufs))};
    for (size_t c = 0; c < channels; c++)
        loudness->weights[c] = 1;
    for (size_t c = 0; c < channels; c += 2)
        loudness->filters[c / 2] = k_weighting_at(rate);
    return loudness;
}

void loudness_destroy(Loudness *loudness) {
    if (loudness)
        free(loudness->powers.items);
    free(loudness);
}

void loudness_place(Loudness *loudness, const Speaker *speakers) {
    static const double weights[] = {
        [SPEAKER_FRONT] = 1, [SPEAKER_SURROUND] = 1.41, [SPEAKER_LFE] = 0};
    for (size_t c = 0; c < loudness->channels; c++)
        loudness->weights[c] = weights[speakers[c]];
}

static bool end_step(Loudness *loudness) {
    double energy = 0, power = 0;
    for (size_t c = 0; c < loudness->channels; c++) {
        energy += loudness->weights[c] * loudness->filters[c / 2].energy[c % 2];
        loudness->filters[c / 2].energy[c % 2] = 0;
    }
    loudness->energies[loudness->steps++ % STEPS_A_BLOCK] = energy;
    loudness->frames = 0;
    for (size_t i = 0; i < STEPS_A_BLOCK; i++)
        power += loudness->energies[i] / (double)(STEPS_A_BLOCK * loudness->step_frames);
    bool passes = loudness->steps >= STEPS_A_BLOCK && power >= loudness->least_power;
    return !passes || ARRAY_PUSH(loudness->powers, power);
}

bool loudness_add(Loudness *loudness, const float *const *channels, size_t frames) {
    for (size_t done = 0, part; done < frames; done += part) {
        part = smaller(frames - done, loudness->step_frames - loudness->frames);
        for (size_t c = 0; c < loudness->channels; c += 2)
            k_weighting_add(&loudness->filters[c / 2], channels[c] + done,
                            channels[smaller(c + 1, loudness->channels - 1)] + done, part);
        loudness->frames += part;
        if (loudness->frames == loudness->step_frames && !end_step(loudness))
            return false;
    }
    return true;
}

static bool pad_to_a_block(Loudness *loudness) {
    static const float silence[256];
    const float *channels[MOST_SPEAKERS];
    for (size_t c = 0; c < MOST_SPEAKERS; c++)
        channels[c] = silence;
    bool ok = true;
    while (ok && loudness->steps < STEPS_A_BLOCK)
        ok = loudness_add(loudness, channels,
                          smaller(COUNT_OF(silence), loudness->step_frames - loudness->frames));
    return ok;
}

/* Of the blocks that reach the gate; 0 if there are none. */
static double mean_power(const Loudness *loudness, double gate) {
    double sum = 0;
    size_t count = 0;
    for (size_t i = 0; i < loudness->powers.count; i++)
        if (loudness->powers.items[i] >= gate) {
            sum += loudness->powers.items[i];
            count++;
        }
    return count > 0 ? sum / (double)count : 0;
}

bool loudness_finish(Loudness *loudness, double *lufs) {
    if (!pad_to_a_block(loudness))
        return false;
    double power = mean_power(loudness, relative_gate * mean_power(loudness, 0));
    *lufs = power > 0 ? unit_power_lufs + db_of_amplitude(power) / 2 : -INFINITY;
    return true;
}
