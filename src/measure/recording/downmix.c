#include "measure/recording/downmix.h"

#include <math.h>
#include <stdlib.h>

/* Spaced microphones may well have a correlation of -0.5 with nothing wrong. */
static constexpr double opposed_correlation = -0.75;

/* A mix cancels when it has under this share of the power of unrelated channels. */
static constexpr double cancelled_share = 0.25;

/* A channel with less than this share of the loudest one's power can cancel about 1 dB at most. */
static constexpr double faintest_share = 0.01;

bool covariance_start(Covariance *covariance, size_t channels) {
    *covariance = (Covariance){channels, calloc(channels * channels, sizeof(double))};
    return covariance->sums;
}

/* The pairs grow with the square of the channels, so a file with many gives only some frames. */
void covariance_add(Covariance *covariance, const float *const *channels, size_t frames) {
    size_t width = covariance->channels, stride = width / 32 * 2 + 1;
    double means[MOST_CHANNELS] = {};
    for (size_t c = 0; c < width; c++)
        for (size_t n = 0; n < frames; n++)
            means[c] += channels[c][n] / (double)frames;
    for (size_t a = 0; a < width; a++)
        for (size_t b = a; b < width; b++) {
            double sum = 0;
            for (size_t n = 0; n < frames; n += stride)
                sum += (channels[a][n] - means[a]) * (channels[b][n] - means[b]);
            covariance->sums[b * width + a] = covariance->sums[a * width + b] += sum;
        }
}

/* The first channel keeps its polarity. */
Downmix downmix_for(const Covariance *covariance) {
    size_t width = covariance->channels, loudest = 0;
    const double *sums = covariance->sums;
    double mixed = 0, unrelated = 0;
    for (size_t c = 0; c < width; c++) {
        unrelated += sums[c * width + c];
        loudest = sums[c * width + c] > sums[loudest * width + loudest] ? c : loudest;
        for (size_t other = 0; other < width; other++)
            mixed += sums[c * width + other];
    }
    double least = mixed < cancelled_share * unrelated ? 0 : opposed_correlation;
    Downmix downmix = {width};
    for (size_t c = 0; c < width; c++)
        downmix.is_inverted[c] =
            sums[c * width + c] > faintest_share * sums[loudest * width + loudest] &&
            sums[loudest * width + c] <
                least * sqrt(sums[loudest * width + loudest] * sums[c * width + c]);
    for (size_t c = width; c-- > 0;)
        downmix.is_inverted[c] ^= downmix.is_inverted[0];
    return downmix;
}

void downmix_apply(const Downmix *downmix, const float *interleaved, size_t frames, float *mono) {
    for (size_t n = 0; n < frames; n++) {
        double sum = 0;
        for (size_t c = 0; c < downmix->channels; c++, interleaved++)
            sum += downmix->is_inverted[c] ? -*interleaved : *interleaved;
        mono[n] = (float)(sum / (double)downmix->channels);
    }
}
