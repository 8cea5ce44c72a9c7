#include "measure/fingerprint.h"

#include "base/maths.h"
#include "measure/stft.h"

#include <sha2.h>
#include <stdlib.h>

static const double first_step_seconds = 0.05;

enum {
    BAND_OF_1000_HZ = 13,
    MOST_STEPS = 4096,
    HOPS_A_LONG_HOP = 5, /* lines are found in longer windows */
};

typedef struct {
    Fingerprint *print;
    size_t hop;
    Stft *brief[MOST_CHANNELS], *lengthy[MOST_CHANNELS];
    float *samples;                  /* a long hop of them */
    uint8_t *band_of;                /* each brief bin's band */
    double *long_power;              /* summed over the channels and the windows */
    float late_peaks[MOST_CHANNELS]; /* of the half hop that belongs to the next step */
    size_t hops, hops_a_step;
    double peak, energy;
    SHA2_CTX hash;
} Meter;

double band_centre_hz(size_t band) {
    return 1000 * maths_exp2(((double)band - BAND_OF_1000_HZ) / 3);
}

void fingerprint_free(Fingerprint *print) {
    free(print->spans.items);
    *print = (Fingerprint){};
}

void fingerprint_coarsen(Fingerprint *print) {
    size_t width = print->channels, steps = print->spans.count / width;
    for (size_t step = 0; step < steps; step += 2)
        for (size_t c = 0; c < width; c++) {
            Span a = print->spans.items[step * width + c];
            Span b = step + 1 < steps ? print->spans.items[(step + 1) * width + c] : (Span){};
            a.peak = fmaxf(a.peak, b.peak);
            for (size_t band = 0; band < BAND_COUNT; band++)
                a.power[band] = (a.power[band] + b.power[band]) / 2;
            print->spans.items[step / 2 * width + c] = a;
        }
    print->spans.count = (steps + 1) / 2 * width;
    print->step_seconds *= 2;
}

static bool meter_start(Meter *meter) {
    const Fingerprint *print = meter->print;
    for (size_t c = 0; c < print->channels; c++)
        if (!(meter->brief[c] = stft_create(meter->hop)) ||
            !(meter->lengthy[c] = stft_create(meter->hop * HOPS_A_LONG_HOP)))
            return false;
    meter->samples = calloc(meter->hop * HOPS_A_LONG_HOP * print->channels, sizeof(float));
    meter->band_of = calloc(stft_bins(meter->brief[0]), 1);
    meter->long_power = calloc(stft_bins(meter->lengthy[0]), sizeof(double));
    for (size_t k = 1; meter->band_of && k < stft_bins(meter->brief[0]); k++) {
        double hz = (double)k * stft_bin_width(meter->brief[0]) * print->rate;
        meter->band_of[k] =
            (uint8_t)clamp(3 * maths_log2(hz / 1000) + BAND_OF_1000_HZ + 0.5, 0, BAND_COUNT - 1);
    }
    SHA256Init(&meter->hash);
    return meter->samples && meter->band_of && meter->long_power;
}

static void meter_free(Meter *meter) {
    for (size_t c = 0; c < MOST_CHANNELS; c++) {
        stft_destroy(meter->brief[c]);
        stft_destroy(meter->lengthy[c]);
    }
    free(meter->samples);
    free(meter->band_of);
    free(meter->long_power);
}

static bool add_hop(Meter *meter, const float *samples, size_t frames) {
    Fingerprint *print = meter->print;
    size_t width = print->channels;
    if (meter->hops == MOST_STEPS * meter->hops_a_step) {
        fingerprint_coarsen(print);
        meter->hops_a_step *= 2;
    }
    bool starts_step = meter->hops++ % meter->hops_a_step == 0;
    for (size_t c = 0; starts_step && c < width; c++)
        if (!ARRAY_PUSH(print->spans, (Span){}))
            return false;
    for (size_t c = 0; c < width; c++) {
        Span *span = &print->spans.items[print->spans.count - width + c];
        const float *power = stft_next(meter->brief[c], samples + c, width, frames);
        for (size_t k = 0; k < stft_bins(meter->brief[c]); k++)
            span->power[meter->band_of[k]] += power[k] / (float)meter->hops_a_step;
        span->peak = fmaxf(span->peak, meter->late_peaks[c]);
        meter->late_peaks[c] = 0;
        for (size_t n = 0; n < frames; n++) {
            float *peak = n < meter->hop / 2 ? &span->peak : &meter->late_peaks[c];
            *peak = fmaxf(*peak, fabsf(samples[n * width + c]));
        }
    }
    return true;
}

static void add_long_hop(Meter *meter, size_t frames) {
    size_t width = meter->print->channels;
    for (size_t c = 0; c < width; c++) {
        const float *power = stft_next(meter->lengthy[c], meter->samples + c, width, frames);
        for (size_t k = 0; k < stft_bins(meter->lengthy[c]); k++)
            meter->long_power[k] += power[k];
    }
    for (size_t i = 0; i < frames * width; i++) {
        meter->peak = fmax(meter->peak, fabsf(meter->samples[i]));
        meter->energy += (double)meter->samples[i] * meter->samples[i];
    }
    SHA256Update(&meter->hash, (const uint8_t *)meter->samples, frames * width * sizeof(float));
    meter->print->frames += (int64_t)frames;
}

static void sum_up(Meter *meter) {
    Fingerprint *print = meter->print;
    double samples = fmax((double)print->frames * (double)print->channels, 1);
    size_t bins = stft_bins(meter->lengthy[0]);
    double bin_hz = stft_bin_width(meter->lengthy[0]) * print->rate, total = 0, octaves = 0;
    for (size_t k = 0; k < bins; k++) {
        meter->long_power[k] *= (double)(meter->hop * HOPS_A_LONG_HOP) / samples;
        total += meter->long_power[k];
        octaves += meter->long_power[k] * maths_log2(fmax((double)k, 1) * bin_hz);
    }
    print->centre_hz = total > 0 ? maths_exp2(octaves / total) : 0;
    print->peak_db = db_of_power(meter->peak * meter->peak);
    print->rms_db = db_of_power(meter->energy / samples);
    print->line_count =
        lines_find(meter->long_power, bins, bin_hz, (LineSearch){MOST_LINES, 18, 40}, print->lines);
    SHA256End(&meter->hash, print->sha256);
}

static bool measure(Meter *meter, SoundReader *reader, Report *report) {
    size_t long_hop = meter->hop * HOPS_A_LONG_HOP, frames = long_hop;
    while (frames == long_hop) {
        if (!sound_reader_read(reader, meter->samples, &frames))
            return false;
        add_long_hop(meter, frames);
        for (size_t n = 0; n < frames; n += meter->hop)
            if (!add_hop(meter, meter->samples + n * meter->print->channels,
                         smaller(meter->hop, frames - n)))
                return report_no_memory(report);
    }
    add_long_hop(meter, 0); /* the windows that hold the end */
    if (!add_hop(meter, meter->samples, 0))
        return report_no_memory(report);
    sum_up(meter);
    return true;
}

bool fingerprint_measure(Fingerprint *print, SoundReader *reader, const SoundInfo *info,
                         Report *report) {
    *print = (Fingerprint){
        .rate = info->rate, .channels = info->channels, .step_seconds = first_step_seconds};
    if (info->channels < 1 || info->channels > MOST_CHANNELS || info->rate < 1000 ||
        info->rate > 768000)
        return report_error(report, NOWHERE,
                            "%s has %zu channels at %d Hz; a fingerprint takes up to %d, at 1000 "
                            "to 768000 Hz",
                            info->name, info->channels, info->rate, MOST_CHANNELS);
    Meter meter = {
        .print = print, .hop = (size_t)(first_step_seconds * info->rate + 0.5), .hops_a_step = 1};
    bool ok = meter_start(&meter) ? measure(&meter, reader, report) : report_no_memory(report);
    meter_free(&meter);
    return ok;
}
