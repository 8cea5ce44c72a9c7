/* Cook's police whistle: an oscillator and noise, both moved by a simulated pea (Figure 9). */
#include "dsp/band.h"
#include "dsp/ramp.h"
#include "model/model.h"
#include "model/whistle/pea.h"

#include <stdlib.h>

/* With the pea at the fipple: pitch -7%, level +6 dB, noise +2 dB. */
static const double pitch_drop = 0.07, level_rise = 0.9953, noise_rise = 0.2589;

/* The time constant with which `pea` and `noise` follow a sudden change. */
static const double smoothing_seconds = 0.001;

enum { NOISE = PARAM_MODEL_FIRST, NOISE_WIDTH, PEA, TRILL };
enum { HARMONICS };
enum { MOST_HARMONICS = 16 };

static const Param params[] = {
    VOICE_PARAMS("amplitude of a 0 dB harmonic at full breath", 2700,
                 "the fundamental, with the pea away from the fipple"),
    [NOISE] = {"noise", MEASURE_PLAIN, 0, 1, 0.1,
               "RMS of the breath's noise over that of a 0 dB harmonic"},
    [NOISE_WIDTH] = {"noise_width", MEASURE_PLAIN, 0.01, 4, 0.6,
                     "bandwidth of the noise, as a share of the fundamental",
                     NEEDS(IS_ON(NOISE, "its `noise` is 0"))},
    [PEA] = {"pea", MEASURE_PLAIN, 0, 1, 1, "how far the pea acts on the tone"},
    [TRILL] = {"trill", MEASURE_HERTZ, 5, 200, 45,
               "times a second that full breath takes the pea round",
               NEEDS(IS_ON(PEA, "it needs a `pea` above 0"))},
};

static const Param harmonic_params[] = {
    {"level", MEASURE_DECIBELS, -120, 20, NAN, "its level", PARAM_REQUIRED},
};

static const Schema harmonic_schema = {harmonic_params, COUNT_OF(harmonic_params), nullptr, 0};

static const ListParam lists[] = {
    [HARMONICS] = {"harmonics", &harmonic_schema, 1, MOST_HARMONICS, "from the fundamental up"},
};

/* What the pea and the breath ask of the sound at one instant. */
typedef struct {
    double step, level, noise_level;
} Controls;

typedef struct {
    Setup setup;
    const double *values;
    int64_t clock;
    Ramp pressure;

    Pea pea;
    double nearness_before; /* one step earlier */
    double steps_ahead;     /* of the sound */
    double pea_effect, noise;

    Controls controls;
    double phase;
    float harmonics[MOST_HARMONICS];
    size_t audible_count;
    Band band;
} Whistle;

enum { KEY_PEA, KEY_NOISE };

static void *create(const Setup *setup) {
    Whistle *whistle = calloc(1, sizeof *whistle);
    if (!whistle)
        return nullptr;
    whistle->setup = *setup;
    whistle->pressure = ramp_at_rest(0);
    whistle->pea = pea_at_rest(key_for(setup->key, KEY_PEA));
    List harmonics = setup->instrument->record.lists[HARMONICS];
    for (size_t h = 0; h < harmonics.count; h++)
        whistle->harmonics[h] = (float)amplitude_of_db(harmonics.rows[h].values[0]);
    return whistle;
}

static void tune(void *state, const double *values) {
    Whistle *whistle = state;
    double frequency = values[PARAM_FREQUENCY], rate = whistle->setup.rate;
    if (whistle->clock == 0) {
        whistle->controls.step = frequency / rate;
        whistle->pea_effect = values[PEA];
        whistle->noise = values[NOISE];
    }
    whistle->values = values;
    whistle->audible_count = whistle->setup.instrument->record.lists[HARMONICS].count;
    while (whistle->audible_count > 0 && (double)whistle->audible_count * frequency >= rate / 2)
        whistle->audible_count--;
    band_tune(&whistle->band, frequency, frequency * values[NOISE_WIDTH], rate);
}

static bool play(void *state, const Gesture *gesture) {
    Whistle *whistle = state;
    whistle->pressure = (Ramp){.from = ramp_value(&whistle->pressure, whistle->clock),
                               .to = gesture->amount,
                               .start = whistle->clock,
                               .length = gesture->over,
                               .hold = gesture->hold};
    return true;
}

/* Runs the pea, on its own clock, to the end of the coming tile. */
static double nearness_after_tile(Whistle *whistle, double pressure, double steps_a_tile) {
    while (whistle->steps_ahead < steps_a_tile) {
        whistle->nearness_before = whistle->pea.nearness;
        pea_step(&whistle->pea, sqrt(pressure)); /* Bernoulli */
        whistle->steps_ahead += 1;
    }
    double back = clamp(whistle->steps_ahead - steps_a_tile, 0, 1);
    return lerp(whistle->pea.nearness, whistle->nearness_before, back);
}

/* Plans the tone and the noise's envelope, a tile at a time: both move in straight lines. */
static void plan(Whistle *whistle, ToneTile *tone, ToneTile *noise, size_t frames) {
    const double *values = whistle->values;
    double rate = whistle->setup.rate, step = values[PARAM_FREQUENCY] / rate;
    double steps_a_tile = values[TRILL] * PEA_STEPS_AN_ORBIT * TILE / rate;
    double following = TILE / (TILE + smoothing_seconds * rate);
    for (size_t n = 0; n < frames; n += TILE) {
        double pressure = ramp_value(&whistle->pressure, whistle->clock + (int64_t)n + TILE);
        whistle->pea_effect = lerp(whistle->pea_effect, values[PEA], following);
        whistle->noise = lerp(whistle->noise, values[NOISE], following);
        double near = whistle->pea_effect * nearness_after_tile(whistle, pressure, steps_a_tile);
        Controls from = whistle->controls;
        Controls slope = {
            (step * (1 - pitch_drop * near) - from.step) / TILE,
            (pressure * (1 + level_rise * near) - from.level) / TILE,
            (pressure * (1 + noise_rise * near) * whistle->noise - from.noise_level) / TILE,
        };
        tone[n / TILE] = (ToneTile){(float)whistle->phase, (float)from.step, (float)slope.step,
                                    (float)from.level, (float)slope.level};
        noise[n / TILE] =
            (ToneTile){.level = (float)from.noise_level, .slope = (float)slope.noise_level};
        double span = (double)smaller(TILE, frames - n);
        whistle->phase += span * (from.step + (span - 1) * slope.step / 2);
        whistle->phase -= (double)(int64_t)whistle->phase;
        whistle->steps_ahead -= steps_a_tile * span / TILE;
        whistle->controls =
            (Controls){from.step + span * slope.step, from.level + span * slope.level,
                       from.noise_level + span * slope.noise_level};
    }
    whistle->pea_effect = flushed((float)whistle->pea_effect);
    whistle->noise = flushed((float)whistle->noise);
}

static Outcome render(void *state, Signal out, size_t frames, float floor) {
    Whistle *whistle = state;
    const Kernels *kernels = whistle->setup.kernels;
    ToneTile tone[CHUNK / TILE], envelope[CHUNK / TILE];
    plan(whistle, tone, envelope, frames);
    kernels->tone(out, tone, nullptr, whistle->harmonics, whistle->audible_count, frames);

    ALIGNED Signal white;
    ALIGNED Signal noise;
    signal_clear(noise, frames);
    float sine_rms = 0.70710678F;
    kernels->noise(white, key_for(whistle->setup.key, KEY_NOISE), (uint64_t)whistle->clock,
                   UNIT_NOISE * sine_rms, frames);
    band_filter(&whistle->band, kernels, noise, white, frames);
    for (size_t n = 0; n < frames; n += TILE)
        kernels->mix(out + n, noise + n, envelope[n / TILE].level, envelope[n / TILE].slope, TILE);

    whistle->clock += (int64_t)frames;
    bool is_over = whistle->clock >= ramp_end(&whistle->pressure) &&
                   ramp_final_value(&whistle->pressure) == 0 && whistle->controls.level < floor;
    return is_over ? FELL_SILENT : STILL_SOUNDING;
}

const Model whistle_model = {
    .name = "whistle",
    .schema = {params, COUNT_OF(params), lists, COUNT_OF(lists)},
    .main = KEYS("frequency", "pea", "trill", "noise"),
    .gestures = 1U << ACTION_BREATH,
    .create = create,
    .destroy = free,
    .tune = tune,
    .play = play,
    .render = render,
};
