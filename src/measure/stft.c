#include "measure/stft.h"

#include "base/maths.h"

#include <kiss_fftr.h>

struct Stft {
    size_t hop, size;
    kiss_fftr_cfg plan;
    float *rise, *previous, *frame, *power;
    kiss_fft_cpx *spectrum;
};

Stft *stft_create(size_t hop) {
    Stft *stft = calloc(1, sizeof *stft);
    if (!stft)
        return nullptr;
    stft->hop = hop;
    stft->size = 2 * (size_t)kiss_fft_next_fast_size((int)hop);
    stft->plan = kiss_fftr_alloc((int)stft->size, 0, nullptr, nullptr);
    stft->rise = calloc(hop, sizeof(float));
    stft->previous = calloc(hop, sizeof(float));
    stft->frame = calloc(stft->size, sizeof(float));
    stft->power = calloc(stft_bins(stft), sizeof(float));
    stft->spectrum = calloc(stft_bins(stft), sizeof(kiss_fft_cpx));
    if (!stft->plan || !stft->rise || !stft->previous || !stft->frame || !stft->power ||
        !stft->spectrum) {
        stft_destroy(stft);
        return nullptr;
    }
    for (size_t n = 0; n < hop; n++) { /* the Vorbis window */
        double sine = maths_sin_turns(((double)n + 0.5) / (double)hop / 4);
        stft->rise[n] = (float)maths_sin_turns(sine * sine / 4);
    }
    return stft;
}

void stft_destroy(Stft *stft) {
    if (!stft)
        return;
    kiss_fftr_free(stft->plan);
    free(stft->rise);
    free(stft->previous);
    free(stft->frame);
    free(stft->power);
    free(stft->spectrum);
    free(stft);
}

size_t stft_bins(const Stft *stft) {
    return stft->size / 2 + 1;
}

double stft_bin_width(const Stft *stft) {
    return 1 / (double)stft->size;
}

const float *stft_next(Stft *stft, const float *samples, size_t stride, size_t count) {
    size_t hop = stft->hop, last = stft_bins(stft) - 1;
    for (size_t n = 0; n < hop; n++) {
        stft->frame[n] = stft->previous[n] * stft->rise[n];
        stft->previous[n] = n < count ? samples[n * stride] : 0;
        stft->frame[hop + n] = stft->previous[n] * stft->rise[hop - 1 - n];
    }
    kiss_fftr(stft->plan, stft->frame, stft->spectrum);
    float scale = (float)(2 / ((double)stft->size * (double)hop));
    for (size_t k = 0; k <= last; k++) {
        kiss_fft_cpx bin = stft->spectrum[k];
        stft->power[k] =
            (bin.r * bin.r + bin.i * bin.i) * (k == 0 || k == last ? scale / 2 : scale);
    }
    return stft->power;
}
