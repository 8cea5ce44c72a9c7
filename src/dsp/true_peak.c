#include "dsp/true_peak.h"

#include "base/array.h"
#include "base/maths.h"

#include <stdlib.h>
#include <string.h>

enum { TAPS = 2 * TRUE_PEAK_DELAY, MOST_PHASES = 8, OVERSAMPLED_RATE = 192000 };

static const double kaiser_beta = 9;

typedef struct {
    size_t seen;                               /* frames, up to TRUE_PEAK_DELAY */
    float samples[TAPS - 1 + TRUE_PEAK_BLOCK]; /* the past, then a block */
} History;

struct TruePeak {
    const Kernels *kernels;
    size_t channels, factor;
    float taps[MOST_PHASES][TAPS];
    float most_gain; /* no value is further above the samples round it */
    float highest;
    History histories[];
};

size_t true_peak_factor(int rate) {
    size_t factor = 1;
    while (factor < MOST_PHASES && factor * (size_t)rate < OVERSAMPLED_RATE)
        factor *= 2;
    return factor;
}

static double bessel_i0(double x) {
    double sum = 1, term = 1;
    for (int k = 1; k < 30; k++) {
        term *= x * x / (4 * k * k);
        sum += term;
    }
    return sum;
}

/* A sinc in a Kaiser window, at a distance that is not whole. */
static double tap_at(double frames) {
    double share = frames / TRUE_PEAK_DELAY;
    return maths_sin_turns(frames / 2) / (PI * frames) *
           bessel_i0(kaiser_beta * sqrt(1 - share * share)) / bessel_i0(kaiser_beta);
}

TruePeak *true_peak_create(const Kernels *kernels, size_t channels, size_t factor) {
    TruePeak *meter = calloc(1, sizeof *meter + channels * sizeof(History));
    if (!meter)
        return nullptr;
    *meter = (TruePeak){kernels, channels, factor};
    for (size_t phase = 1; phase < factor; phase++) {
        float gain = 0;
        for (size_t k = 0; k < TAPS; k++) {
            double frames = (double)k - (TRUE_PEAK_DELAY - 1) - (double)phase / (double)factor;
            meter->taps[phase][k] = (float)tap_at(frames);
            gain += fabsf(meter->taps[phase][k]);
        }
        meter->most_gain = fmaxf(meter->most_gain, gain);
    }
    return meter;
}

void true_peak_destroy(TruePeak *meter) {
    free(meter);
}

static void raise_peaks(float *peaks, const float *values, size_t frames) {
    for (size_t n = 0; n < frames; n++)
        peaks[n] = fabsf(values[n]) > peaks[n] ? fabsf(values[n]) : peaks[n];
}

/* Without `peaks`, only the highest is kept. */
static void take_values(TruePeak *meter, const float *values, size_t frames, float *peaks) {
    if (peaks)
        raise_peaks(peaks, values, frames);
    else
        meter->highest = fmaxf(meter->highest, meter->kernels->peak(values, frames));
}

/* Returns how many of the block's results would lie before the first frame. */
static size_t mirror_start(History *history, size_t frames) {
    size_t early = smaller(frames, TRUE_PEAK_DELAY - history->seen);
    float *first = history->samples + TAPS - 1 - history->seen;
    for (size_t n = history->seen; n < history->seen + early; n++)
        *(first - n) = first[n];
    history->seen += early;
    return early;
}

static void measure(TruePeak *meter, const float *samples, size_t frames, float floor,
                    float *peaks) {
    const Kernels *kernels = meter->kernels;
    take_values(meter, samples + TRUE_PEAK_DELAY - 1, frames, peaks);
    bool may_pass_floor = kernels->peak(samples, TAPS - 1 + frames) * meter->most_gain > floor;
    for (size_t phase = 1; may_pass_floor && phase < meter->factor; phase++) {
        float between[TRUE_PEAK_BLOCK] = {};
        for (size_t k = 0; k < TAPS; k++)
            kernels->mix(between, samples + k, meter->taps[phase][k], 0, frames);
        take_values(meter, between, frames, peaks);
    }
}

static void run_block(TruePeak *meter, History *history, size_t frames, float floor, float *peaks) {
    size_t early = mirror_start(history, frames);
    if (early < frames)
        measure(meter, history->samples + early, frames - early, floor,
                peaks ? peaks + early : nullptr);
    memmove(history->samples, history->samples + frames, (TAPS - 1) * sizeof(float));
}

void true_peak_follow(TruePeak *meter, const float *const *channels, size_t frames, float floor,
                      float *peaks) {
    memset(peaks, 0, frames * sizeof *peaks);
    for (size_t c = 0; c < meter->channels; c++) {
        memcpy(meter->histories[c].samples + TAPS - 1, channels[c], frames * sizeof(float));
        run_block(meter, &meter->histories[c], frames, floor, peaks);
    }
}

static void add_channel(TruePeak *meter, size_t channel, const float *in, size_t stride,
                        size_t frames) {
    for (size_t done = 0, part; done < frames; done += part) {
        part = smaller(frames - done, TRUE_PEAK_BLOCK);
        for (size_t n = 0; n < part; n++)
            meter->histories[channel].samples[TAPS - 1 + n] = in[(done + n) * stride];
        run_block(meter, &meter->histories[channel], part, meter->highest, nullptr);
    }
}

void true_peak_add(TruePeak *meter, const float *const *channels, size_t frames) {
    for (size_t c = 0; c < meter->channels; c++)
        add_channel(meter, c, channels[c], 1, frames);
}

void true_peak_add_interleaved(TruePeak *meter, const float *samples, size_t frames) {
    for (size_t c = 0; c < meter->channels; c++)
        add_channel(meter, c, samples + c, meter->channels, frames);
}

double true_peak_finish(TruePeak *meter) {
    for (size_t c = 0; c < meter->channels; c++) {
        memset(meter->histories[c].samples + TAPS - 1, 0, TAPS * sizeof(float));
        run_block(meter, &meter->histories[c], TAPS, meter->highest, nullptr);
    }
    return meter->highest;
}
