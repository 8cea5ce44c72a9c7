#include "measure/wave.h"

#include "dsp/phasor.h"

#include <kiss_fftr.h>
#include <samplerate.h>

enum { PREDICTION_ORDER = 24, ABREAST = 64 };

/* Whitening lifts nothing by more than this, so that it does not bring up the hiss. */
static const double whitening_floor = 1e-4;

Wave wave_new(size_t frames, double rate) {
    return (Wave){calloc(frames + 1, sizeof(float)), frames, rate};
}

/* The quicker filter passes 90% of the band, which is all that is heard from 44,100 Hz up. */
Wave wave_resampled(Wave wave, double rate) {
    Wave out = wave_new((size_t)((double)wave.frames * rate / wave.rate), rate);
    if (out.samples && rate == wave.rate)
        memcpy(out.samples, wave.samples, out.frames * sizeof(float));
    SRC_DATA data = {.data_in = wave.samples,
                     .data_out = out.samples,
                     .input_frames = (long)wave.frames,
                     .output_frames = (long)out.frames,
                     .src_ratio = rate / wave.rate};
    int quality = wave.rate < 44100 ? SRC_SINC_BEST_QUALITY : SRC_SINC_MEDIUM_QUALITY;
    if (out.samples && rate != wave.rate && src_simple(&data, quality, 1) != 0) {
        free(out.samples);
        out.samples = nullptr;
    }
    return out;
}

/* Levinson's recursion. */
static void predict(const double *correlations, double filter[PREDICTION_ORDER + 1]) {
    double error = correlations[0] * (1 + whitening_floor) + 1e-300;
    for (size_t order = 1; order <= PREDICTION_ORDER; order++) {
        double sum = 0, before[PREDICTION_ORDER + 1];
        memcpy(before, filter, sizeof before);
        for (size_t k = 0; k < order; k++)
            sum += before[k] * correlations[order - k];
        double reflection = -sum / error;
        for (size_t k = 1; k <= order; k++)
            filter[k] += reflection * before[order - k];
        error *= 1 - reflection * reflection;
    }
}

/* Makes a copy with silence on both sides, which starts PREDICTION_ORDER frames into it. */
static Wave padded_copy(Wave wave) {
    Wave padded = wave_new(PREDICTION_ORDER + wave.frames + ABREAST, wave.rate);
    if (padded.samples)
        memcpy(padded.samples + PREDICTION_ORDER, wave.samples, wave.frames * sizeof(float));
    return padded;
}

static bool fit_prediction(Wave wave, double filter[PREDICTION_ORDER + 1]) {
    Wave padded = padded_copy(wave);
    if (!padded.samples)
        return false;
    const float *in = padded.samples + PREDICTION_ORDER;
    double correlations[PREDICTION_ORDER + 1] = {};
    for (size_t n = 0; n < wave.frames; n += ABREAST)
        for (size_t k = 0; k <= PREDICTION_ORDER; k++) {
            float sums[8] = {};
            for (size_t i = 0; i < ABREAST; i += 8)
                for (size_t lane = 0; lane < 8; lane++)
                    sums[lane] += in[n + i + lane] * (in - k)[n + i + lane];
            for (size_t lane = 0; lane < 8; lane++)
                correlations[k] += sums[lane];
        }
    free(padded.samples);
    predict(correlations, filter);
    return true;
}

Wave wave_whitened(Wave wave) {
    return wave_whitened_as(wave, wave);
}

Wave wave_whitened_as(Wave wave, Wave model) {
    double filter[PREDICTION_ORDER + 1] = {1};
    Wave padded = fit_prediction(model, filter) ? padded_copy(wave) : (Wave){};
    if (!padded.samples)
        return padded;
    const float *in = padded.samples + PREDICTION_ORDER;
    for (size_t n = 0; n < wave.frames; n += ABREAST) {
        float sums[ABREAST] = {};
        for (size_t k = 0; k <= PREDICTION_ORDER; k++)
            for (size_t i = 0; i < ABREAST; i++)
                sums[i] += (float)filter[k] * (in - k)[n + i];
        memcpy(padded.samples + n, sums, sizeof sums); /* over what has been read */
    }
    padded.frames = wave.frames;
    return padded;
}

Wave wave_power(Wave wave, size_t hop) {
    Wave power = wave_new((wave.frames + hop - 1) / hop, wave.rate / (double)hop);
    for (size_t i = 0; power.samples && i < power.frames; i++)
        power.samples[i] = (float)(wave_energy(wave_part(wave, i * hop, hop)) / (double)hop);
    return power;
}

Wave wave_whitened_power(Wave wave, size_t hop) {
    Wave white = wave_whitened(wave), power = white.samples ? wave_power(white, hop) : white;
    free(white.samples);
    return power;
}

Wave wave_part(Wave wave, size_t first, size_t frames) {
    first = smaller(first, wave.frames);
    return (Wave){wave.samples + first, smaller(frames, wave.frames - first), wave.rate};
}

double wave_peak(Wave wave) {
    float peak = 0;
    for (size_t n = 0; n < wave.frames; n++)
        peak = fabsf(wave.samples[n]) > peak ? fabsf(wave.samples[n]) : peak;
    return peak;
}

double wave_mean(Wave wave) {
    double sum = 0;
    for (size_t n = 0; n < wave.frames; n++)
        sum += wave.samples[n];
    return wave.frames > 0 ? sum / (double)wave.frames : 0;
}

double wave_energy(Wave wave) {
    double sum = 0;
    for (size_t n = 0; n < wave.frames; n++)
        sum += (double)wave.samples[n] * wave.samples[n];
    return sum;
}

size_t wave_first_reaching(Wave wave, double magnitude) {
    size_t n = 0;
    while (n < wave.frames && fabsf(wave.samples[n]) < magnitude)
        n++;
    return n;
}

void wave_high_pass(Wave wave, double corner_hz) {
    double k = PI * corner_hz / wave.rate, gain = 1 / (1 + sqrt(2) * k + k * k);
    double a1 = 2 * (k * k - 1) * gain, a2 = (1 - sqrt(2) * k + k * k) * gain, s1 = 0, s2 = 0;
    for (size_t n = 0; n < wave.frames; n++) {
        double in = wave.samples[n] * gain + 1e-30, out = in + s1;
        s1 = s2 - 2 * in - a1 * out;
        s2 = in - a2 * out;
        wave.samples[n] = fabs(out) < 1e-15 ? 0 : (float)out;
    }
}

double wave_magnitude_at(Wave wave, double frequency_hz) {
    Phasor turn = phasor_polar(1, frequency_hz / wave.rate), sum = {0, 0};
    for (size_t n = 0; n < wave.frames; n++) {
        sum = phasor_times(sum, turn);
        sum.re += wave.samples[n];
    }
    return sqrt(phasor_power(sum));
}

size_t fast_size_within(size_t frames) {
    size_t best = 2;
    for (size_t fives = 2; fives <= frames; fives *= 5)
        for (size_t threes = fives; threes <= frames; threes *= 3)
            for (size_t size = threes; size <= frames; size *= 2)
                best = size > best ? size : best;
    return best;
}

kiss_fft_cpx *wave_transform(Wave wave, size_t size, bool has_hann_window) {
    wave = wave_part(wave, 0, size);
    kiss_fftr_cfg plan = kiss_fftr_alloc((int)size, 0, nullptr, nullptr);
    Wave frame = wave_new(size, wave.rate);
    kiss_fft_cpx *bins = plan && frame.samples ? malloc((size / 2 + 1) * sizeof *bins) : nullptr;
    Phasor turn = phasor_polar(1, 1 / (double)size), angle = {1, 0};
    for (size_t n = 0; bins && n < wave.frames; n++) {
        frame.samples[n] = wave.samples[n] * (float)(has_hann_window ? 0.5 - 0.5 * angle.re : 1);
        angle = phasor_times(angle, turn);
    }
    if (bins)
        kiss_fftr(plan, frame.samples, bins);
    kiss_fftr_free(plan);
    free(frame.samples);
    return bins;
}

static int ascending(const void *left, const void *right) {
    double a = *(const double *)left, b = *(const double *)right;
    return (a > b) - (a < b);
}

double quantile(double *values, size_t count, double share) {
    qsort(values, count, sizeof *values, ascending);
    return values[(size_t)(share * (double)(count - 1) + 0.5)];
}
