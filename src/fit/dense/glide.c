#include "fit/dense/glide.h"

#include <kiss_fftr.h>

enum { STRIDE = 16, SIZE = 8192, REFINEMENTS = 24 };

static const double searched_seconds = 1.2, most_semitones = 24, quickest_seconds = 0.05,
                    slowest_seconds = 4;

static const double level_seconds = 0.04, faintest_lifted = 3e-4;

/* A glide must make the spectrum this many times sharper. */
static const double least_gain = 1.25;

/* With less of its energy at low frequencies, a sound is no drum. */
static const double least_low_share = 0.15;

/* Catmull-Rom's cubic. */
static float sample_at(Wave wave, double position) {
    size_t n = (size_t)position;
    double x = position - (double)n, y[4];
    for (size_t i = 0; i < 4; i++)
        y[i] = n + i >= 1 && n + i <= wave.frames ? wave.samples[n + i - 1] : 0;
    double cubic = 3 * (y[1] - y[2]) + y[3] - y[0], square = 2 * y[0] - 5 * y[1] + 4 * y[2] - y[3];
    return (float)(y[1] + x * (y[2] - y[0] + x * (square + x * cubic)) / 2);
}

static Wave warped(Wave wave, Glide glide, size_t stride, bool keeps_energy) {
    Wave out = wave_new(wave.frames / stride, wave.rate / (double)stride);
    double position = 0, step = (double)stride, loss = NEPERS_OF_60_DB / wave.rate;
    loss /= glide.semitones != 0 ? glide.decay_seconds : 1;
    for (size_t n = 0; out.samples && n < out.frames; n++) {

        if (n * stride % STRIDE == 0 && glide.semitones != 0) {
            double middle = position + step / (double)stride * STRIDE / 2;
            step = (double)stride * maths_exp2(-glide.semitones / 12 * maths_exp(-loss * middle));
        }
        out.samples[n] =
            sample_at(wave, position) * (keeps_energy ? sqrtf((float)(step / (double)stride)) : 1);
        position += step;
    }
    return out;
}

Wave glide_removed(Wave wave, Glide glide, bool keeps_energy) {
    return warped(wave, glide, 1, keeps_energy);
}

typedef struct {
    Wave low;
    kiss_fftr_cfg plan;
    bool has_failed;
} Search;

/* How much of the spectrum is in sharp lines: the sum of its squared powers over their squared
 * sum, times the same of the wave, so that a mere stretch of time gains nothing. */
static double sharpness(Search *search, Glide glide) {
    Wave steady = warped(search->low, glide, STRIDE, true);
    search->has_failed |= !steady.samples;
    if (!steady.samples)
        return 0;
    float frame[SIZE] = {};
    kiss_fft_cpx bins[SIZE / 2 + 1];
    memcpy(frame, steady.samples, smaller(steady.frames, SIZE) * sizeof *frame);
    free(steady.samples);
    kiss_fftr(search->plan, frame, bins);
    double sum = 1e-30, squares = 0, energy = 1e-30, fourths = 0;
    for (size_t n = 0; n < SIZE; n++) {
        double power = (double)frame[n] * frame[n];
        energy += power;
        fourths += power * power;
    }
    for (size_t k = SIZE / 100; k < SIZE / 3; k++) {
        sum += bin_power(bins[k]);
        squares += bin_power(bins[k]) * bin_power(bins[k]);
    }
    return squares / (sum * sum) * fourths / (energy * energy);
}

/* Undoes half of its decay in dB, so that the pitch that it settles at counts too. */
static void level_out(Wave wave) {
    double power = 0, loudest = wave_peak(wave) * wave_peak(wave);
    for (size_t n = wave.frames; n-- > 0;) {
        power = lerp(power, wave.samples[n] * wave.samples[n], 1 / (level_seconds * wave.rate));
        double held = fmax(power, wave.samples[n] * wave.samples[n] / 4);
        wave.samples[n] /= (float)sqrt(sqrt(held / loudest + faintest_lifted));
    }
}

/* Two running means of STRIDE frames, with no delay. */
static Wave low_part(Wave wave) {
    wave = wave_part(wave, 0, wave_frames_of(wave, searched_seconds));
    Wave low = wave_new(wave.frames, wave.rate);
    for (size_t n = 0; low.samples && n < wave.frames; n++)
        for (size_t k = n - smaller(n, STRIDE - 1); k < smaller(n + STRIDE, wave.frames); k++)
            low.samples[n] +=
                wave.samples[k] * (float)(STRIDE - (k > n ? k - n : n - k)) / (STRIDE * STRIDE);
    return low;
}

static bool improve(Search *search, Glide tried, Glide *glide, double *best) {
    double sharp = tried.semitones <= most_semitones && tried.decay_seconds >= quickest_seconds &&
                           tried.decay_seconds <= slowest_seconds
                       ? sharpness(search, tried)
                       : 0;
    if (sharp <= *best)
        return false;
    *glide = tried;
    *best = sharp;
    return true;
}

static void search_glides(Search *search, Glide *glide) {
    double kept_seconds = glide->decay_seconds, plain = sharpness(search, (Glide){}), best = 0;
    for (int depth = 0; depth < 12; depth++)
        for (int length = 0; length < (kept_seconds > 0 ? 1 : 7); length++) {
            double seconds = kept_seconds > 0 ? kept_seconds : 0.06 * maths_exp2(length);
            improve(search, (Glide){0.35 * maths_exp2(depth / 2.0), seconds}, glide, &best);
        }
    /* Depth and length trade against each other, so the search also steps along that ridge. */
    static const double moves[][2] = {{1, 0}, {-1, 0}, {0, 1}, {0, -1}, {1, -1}, {-1, 1}};
    double octaves = 0.3;
    for (int i = 0; i < REFINEMENTS && octaves > 0.02; i++) {
        bool has_moved = false;
        for (size_t m = 0; m < (kept_seconds > 0 ? 2 : COUNT_OF(moves)); m++)
            has_moved |= improve(search,
                                 (Glide){glide->semitones * maths_exp2(octaves * moves[m][0]),
                                         glide->decay_seconds * maths_exp2(octaves * moves[m][1])},
                                 glide, &best);
        octaves /= has_moved ? 1 : 2;
    }
    if (best < least_gain * plain)
        *glide = (Glide){0, kept_seconds};
}

bool glide_find(Wave wave, Glide *glide) {
    Search search = {low_part(wave), kiss_fftr_alloc(SIZE, 0, nullptr, nullptr)};
    search.has_failed = !search.low.samples || !search.plan;
    glide->semitones = 0;
    if (!search.has_failed && wave_energy(search.low) > least_low_share * wave_energy(wave)) {
        level_out(search.low);
        search_glides(&search, glide);
    }
    kiss_fftr_free(search.plan);
    free(search.low.samples);
    return !search.has_failed;
}
