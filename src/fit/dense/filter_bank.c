#include "fit/dense/filter_bank.h"

#include "model/dense/bands.h"

#include <kiss_fftr.h>

/* The lowest band spreads a click over about this many hops either way. */
enum { MARGIN_HOPS = 64 };

/* In bands: a slope reaches this far either side of its edge. */
static const double slope_reach = 0.45;

static size_t bin_at(const FilterBank *bank, double place) {
    double bin = band_place_hz(place) * (double)bank->size / ANALYSIS_RATE;
    return smaller((size_t)fmax(bin, 1), bank->size / 2);
}

static void lay_out_slopes(FilterBank *bank) {
    for (size_t edge = 0; edge <= DENSE_BANDS; edge++) {
        size_t first = bank->first_bins[edge] = bin_at(bank, (double)edge - slope_reach);
        size_t last = bank->last_bins[edge] = bin_at(bank, (double)edge + slope_reach);
        for (size_t k = first; k < last; k++)
            bank->rises[k] = (float)sqrt(((double)(k - first) + 0.5) / (double)(last - first));
    }
}

bool filter_bank_start(FilterBank *bank, size_t frames) {
    *bank = (FilterBank){.frames = frames, .hops = frames / BANK_HOP + 1};
    size_t points = (size_t)kiss_fft_next_fast_size((int)bank->hops + 2 * MARGIN_HOPS);
    bank->size = points * BANK_HOP;
    bank->powers = calloc(bank->hops, sizeof *bank->powers);
    bank->forward = kiss_fftr_alloc((int)bank->size, 0, nullptr, nullptr);
    bank->padded = calloc(bank->size, sizeof *bank->padded);
    bank->rises = calloc(bank->size / 2 + 1, sizeof *bank->rises);
    bank->bins = calloc(bank->size / 2 + 1, sizeof *bank->bins);
    bank->band = calloc(points << BANK_SIZES, sizeof *bank->band);
    bank->signal = calloc(points << BANK_SIZES, sizeof *bank->signal);
    bool ok = bank->powers && bank->forward && bank->padded && bank->rises && bank->bins &&
              bank->band && bank->signal;
    for (size_t i = 0; i < BANK_SIZES; i++)
        ok &= (bank->inverses[i] = kiss_fft_alloc((int)(points << i), 1, nullptr, nullptr)) !=
              nullptr;
    if (ok)
        lay_out_slopes(bank);
    return ok;
}

void filter_bank_free(FilterBank *bank) {
    free(bank->powers);
    kiss_fftr_free(bank->forward);
    for (size_t i = 0; i < BANK_SIZES; i++)
        kiss_fft_free(bank->inverses[i]);
    free(bank->padded);
    free(bank->rises);
    free(bank->bins);
    free(bank->band);
    free(bank->signal);
    *bank = (FilterBank){};
}

/* The band's bins, moved down to 0 Hz, are its analytic signal at a low rate. */
static void run_band(FilterBank *bank, size_t b) {
    size_t first = bank->first_bins[b], end = bank->last_bins[b + 1], doublings = 0;
    size_t points = bank->size / BANK_HOP;
    while (doublings + 1 < BANK_SIZES && points << doublings < end - first)
        doublings++;
    size_t count = points << doublings;
    memset(bank->band, 0, count * sizeof *bank->band);
    for (size_t k = first; k < end; k++) {
        float rise = bank->rises[k];
        float weight = k < bank->last_bins[b]         ? rise
                       : k >= bank->first_bins[b + 1] ? sqrtf(1 - rise * rise)
                                                      : 1;
        bank->band[k - first] = (kiss_fft_cpx){bank->bins[k].r * weight, bank->bins[k].i * weight};
    }
    kiss_fft(bank->inverses[doublings], bank->band, bank->signal);
    float scale = (float)(2 / ((double)bank->size * (double)bank->size * (1U << doublings)));
    size_t folded = smaller(MARGIN_HOPS, bank->hops) << doublings;
    for (size_t n = 0; n < bank->hops << doublings; n++) {
        double power = bin_power(bank->signal[n]);
        if (n < folded)
            power += bin_power(bank->signal[count - 1 - n]);
        bank->powers[n >> doublings][b] += (float)power * scale;
    }
}

void filter_bank_run(FilterBank *bank, Wave wave) {
    wave = wave_part(wave, 0, bank->frames);
    memset(bank->padded, 0, bank->size * sizeof *bank->padded);
    memcpy(bank->padded, wave.samples, wave.frames * sizeof *wave.samples);
    kiss_fftr(bank->forward, bank->padded, bank->bins);
    memset(bank->powers, 0, bank->hops * sizeof *bank->powers);
    for (size_t b = 0; b < DENSE_BANDS; b++)
        run_band(bank, b);
}

static size_t hop_at(const FilterBank *bank, double seconds) {
    return smaller((size_t)(fmax(seconds, 0) / HOP_SECONDS), bank->hops - 1);
}

void filter_bank_mean(const FilterBank *bank, double from, double to, double powers[DENSE_BANDS]) {
    size_t first = hop_at(bank, from), last = hop_at(bank, to);
    memset(powers, 0, DENSE_BANDS * sizeof *powers);
    for (size_t h = first; h <= last; h++)
        for (size_t b = 0; b < DENSE_BANDS; b++)
            powers[b] += bank->powers[h][b] / (double)(last - first + 1);
}

void filter_bank_contours(const FilterBank *bank, Contours *contours) {
    double weights[MOST_FITTED_TIMES] = {};
    memset(contours->powers, 0, sizeof contours->powers);
    const double *times = contours->times;
    for (size_t h = 0, k = 0; h < bank->hops; h++) {
        double seconds = ((double)h + 0.5) * HOP_SECONDS;
        while (k + 2 < contours->count && times[k + 1] <= seconds)
            k++;
        double way = (seconds - times[k]) / (times[k + 1] - times[k]);
        if (way > 1)
            break;
        weights[k] += 1 - way;
        weights[k + 1] += way;
        for (size_t b = 0; b < DENSE_BANDS; b++) {
            contours->powers[k][b] += (1 - way) * bank->powers[h][b];
            contours->powers[k + 1][b] += way * bank->powers[h][b];
        }
    }
    for (size_t k = 0; k < contours->count; k++)
        for (size_t b = 0; b < DENSE_BANDS; b++)
            contours->powers[k][b] /= weights[k] + 1e-30;
}
