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

const Schema noise_band_schema = {band_params, COUNT_OF(band_params), NULL, 0};

struct KnockBand {
    Band filter;
    OnePole decay;
    double amplitude;
    float ringing;
};

bool knock_start(Knock *knock, const Setup *setup, List rows) {
    *knock = (Knock){.kernels = setup->kernels, .rows = rows};
    if (rows.count == 0)
        return true;
    knock->bands = calloc(rows.count, sizeof *knock->bands);
    for (size_t b = 0; knock->bands && b < rows.count; b++) {
        const double *row = rows.rows[b].values;
        band_tune(&knock->bands[b].filter, row[FREQUENCY], row[BANDWIDTH], setup->rate);
        one_pole_prepare(&knock->bands[b].decay, decay_factor(row[DECAY], setup->rate));
        knock->bands[b].amplitude = amplitude_of_db(row[LEVEL]);
    }
    return knock->bands;
}

void knock_free(Knock *knock) {
    free(knock->bands);
    free(knock->bursts.items);
}

bool knock_strike(Knock *knock, const Mallet *mallet, double amount, const Key *key) {
    if (knock->rows.count == 0 || amount == 0)
        return true;
    if (!key || knock->bursts.count == 0) {
        Burst fresh = {.key = key ? *key : 0};
        if (!ARRAY_PUSH(knock->bursts, fresh))
            return false;
    }
    Burst *burst = &knock->bursts.items[knock->bursts.count - 1];
    for (size_t b = 0; b < knock->rows.count; b++) {
        double old = burst->levels[b];
        double added = amount * knock->bands[b].amplitude *
                       mallet_gain(mallet, knock->rows.rows[b].values[FREQUENCY]);
        burst->levels[b] = (float)sqrt(old * old + added * added);
    }
    knock->is_sounding = true;
    return true;
}

static void render_band(Knock *knock, size_t b, float *out, size_t frames, float floor) {
    const Kernels *kernels = knock->kernels;
    struct KnockBand *band = &knock->bands[b];
    ALIGNED Signal sum;
    ALIGNED Signal noise;
    ALIGNED Signal envelope;
    size_t heard = 0;
    for (size_t i = 0; i < knock->bursts.count; i++) {
        Burst *burst = &knock->bursts.items[i];
        if (burst->levels[b] == 0)
            continue;
        float *sound = heard++ == 0 ? sum : noise;
        kernels->noise(sound, key_for(burst->key, b), burst->age, UNIT_NOISE, frames);
        float level = kernels->one_pole(envelope, NULL, &band->decay, burst->levels[b], frames);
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
    knock->is_sounding = true;
}

void knock_render(Knock *knock, float *out, size_t frames, float floor) {
    if (!knock->is_sounding)
        return;
    knock->is_sounding = false;
    for (size_t b = 0; b < knock->rows.count; b++)
        render_band(knock, b, out, frames, floor);
    size_t kept = 0;
    for (size_t i = 0; i < knock->bursts.count; i++) {
        Burst *burst = &knock->bursts.items[i];
        burst->age += frames;
        if (knock->kernels->peak(burst->levels, knock->rows.count) > 0)
            knock->bursts.items[kept++] = *burst;
    }
    knock->bursts.count = kept;
}
