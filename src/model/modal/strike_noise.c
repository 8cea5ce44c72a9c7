#include "model/modal/strike_noise.h"

#include <stdlib.h>

enum { FREQUENCY, BANDWIDTH, LEVEL, DECAY };

static const Param band_params[] = {
    [FREQUENCY] = {"frequency", MEASURE_PITCH, LOWEST_PITCH_HZ, 48000, NAN, "its centre",
                   PARAM_REQUIRED},
    [BANDWIDTH] = {"bandwidth", MEASURE_HERTZ, 1, 20000, NAN, "its width, 3 dB down",
                   PARAM_REQUIRED},
    [LEVEL] = {"level", MEASURE_DECIBELS, -120, 40, 0, "its RMS at the strike"},
    [DECAY] = {"decay", MEASURE_TIME, 0.001, LIMIT_DECAY_SECONDS, NAN, "time to fall 60 dB",
               PARAM_REQUIRED},
};

const Schema noise_band_schema = {band_params, COUNT_OF(band_params), nullptr, 0};

struct StrikeNoiseBand {
    Band filter;
    OnePole decay;
    double amplitude;
    float ringing;
};

double noise_bands_decay(List rows) {
    double longest = band_params[DECAY].least;
    for (size_t b = 0; b < rows.count; b++)
        longest = fmax(longest, rows.rows[b].values[DECAY]);
    return longest;
}

bool strike_noise_start(StrikeNoise *strike_noise, const Setup *setup, List rows) {
    *strike_noise = (StrikeNoise){.kernels = setup->kernels, .rows = rows};
    if (rows.count == 0)
        return true;
    strike_noise->bands = calloc(rows.count, sizeof *strike_noise->bands);
    for (size_t b = 0; strike_noise->bands && b < rows.count; b++) {
        const double *row = rows.rows[b].values;
        band_tune(&strike_noise->bands[b].filter, row[FREQUENCY], row[BANDWIDTH], setup->rate);
        strike_noise->bands[b].amplitude = amplitude_of_db(row[LEVEL]);
    }
    return strike_noise->bands;
}

double strike_noise_rms(const StrikeNoise *strike_noise, const Mallet *mallet) {
    double power = 0;
    for (size_t b = 0; b < strike_noise->rows.count; b++) {
        double own = strike_noise->bands[b].amplitude *
                     mallet_gain(mallet, strike_noise->rows.rows[b].values[FREQUENCY]);
        power += own * own;
    }
    return sqrt(power);
}

void strike_noise_free(StrikeNoise *strike_noise) {
    free(strike_noise->bands);
    free(strike_noise->bursts.items);
}

void strike_noise_tune(StrikeNoise *strike_noise, double decay_seconds, double rate) {
    if (decay_seconds == strike_noise->decay_seconds)
        return;
    strike_noise->decay_seconds = decay_seconds;
    List rows = strike_noise->rows;
    double scale = decay_seconds / noise_bands_decay(rows);
    for (size_t b = 0; b < rows.count; b++) {
        double own = fmax(scale * rows.rows[b].values[DECAY], band_params[DECAY].least);
        one_pole_prepare(&strike_noise->bands[b].decay, decay_factor(own, rate));
    }
}

bool strike_noise_excite(StrikeNoise *strike_noise, const Mallet *mallet, double amount,
                         const Key *key, float usual_floor) {
    if (strike_noise->rows.count == 0 || amount == 0)
        return true;
    size_t count = strike_noise->bursts.count;
    /* A burst that only a gain has kept alive is not joined, or the gain would change the noise. */
    if (!key || count == 0 ||
        strike_noise->kernels->peak(strike_noise->bursts.items[count - 1].levels,
                                    strike_noise->rows.count) < usual_floor) {
        Burst fresh = {.key = key ? *key : 0};
        if (!ARRAY_PUSH(strike_noise->bursts, fresh))
            return false;
    }
    Burst *burst = &strike_noise->bursts.items[strike_noise->bursts.count - 1];
    for (size_t b = 0; b < strike_noise->rows.count; b++) {
        double old = burst->levels[b];
        double added = amount * strike_noise->bands[b].amplitude *
                       mallet_gain(mallet, strike_noise->rows.rows[b].values[FREQUENCY]);
        burst->levels[b] = (float)sqrt(old * old + added * added);
    }
    strike_noise->is_sounding = true;
    return true;
}

static void render_band(StrikeNoise *strike_noise, size_t b, float *out, size_t frames,
                        float floor) {
    const Kernels *kernels = strike_noise->kernels;
    struct StrikeNoiseBand *band = &strike_noise->bands[b];
    ALIGNED Signal sum;
    ALIGNED Signal noise;
    ALIGNED Signal envelope;
    size_t heard = 0;
    for (size_t i = 0; i < strike_noise->bursts.count; i++) {
        Burst *burst = &strike_noise->bursts.items[i];
        if (burst->levels[b] == 0)
            continue;
        float *sound = heard++ == 0 ? sum : noise;
        kernels->noise(sound, key_for(burst->key, b), burst->age, UNIT_NOISE, frames);
        float level = kernels->one_pole(envelope, nullptr, &band->decay, burst->levels[b], frames);
        burst->levels[b] = level < floor ? 0 : level;
        kernels->multiply(sound, envelope, frames);
        if (sound != sum)
            kernels->mix(sum, sound, 1, 0, frames);
    }
    if (heard == 0 && band->ringing < floor)
        return;
    if (heard == 0)
        signal_clear(sum, frames);
    band->ringing = band_filter(&band->filter, kernels, out, sum, frames);
    strike_noise->is_sounding = true;
}

void strike_noise_render(StrikeNoise *strike_noise, float *out, size_t frames, float floor) {
    if (!strike_noise->is_sounding)
        return;
    strike_noise->is_sounding = false;
    for (size_t b = 0; b < strike_noise->rows.count; b++)
        render_band(strike_noise, b, out, frames, floor);
    size_t kept = 0;
    for (size_t i = 0; i < strike_noise->bursts.count; i++) {
        Burst *burst = &strike_noise->bursts.items[i];
        burst->age += frames;
        if (strike_noise->kernels->peak(burst->levels, strike_noise->rows.count) > 0)
            strike_noise->bursts.items[kept++] = *burst;
    }
    strike_noise->bursts.count = kept;
}
