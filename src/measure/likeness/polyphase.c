#include "measure/likeness/polyphase.h"

enum { ZERO_CROSSINGS = 10 }; /* on each side */

static const double kaiser_beta = 5;

static size_t greatest_common_divisor(size_t a, size_t b) {
    return b == 0 ? a : greatest_common_divisor(b, a % b);
}

/* By its power series, which for x up to the window's beta has converged by then. */
static double bessel_i0(double x) {
    double term = 1, sum = 1;
    for (int k = 1; k <= 14; k++) {
        term *= x * x / (4 * k * k);
        sum += term;
    }
    return sum;
}

/* Makes the centre and one side of the filter, whose zeros are `period` taps apart. */
static float *half_filter(size_t period, double gain) {
    size_t reach = ZERO_CROSSINGS * period;
    float *taps = malloc((reach + 1) * sizeof *taps);
    double scale = gain / (double)period / bessel_i0(kaiser_beta);
    for (size_t i = 0; taps && i <= reach; i++) {
        double x = (double)i / (double)period, share = x / ZERO_CROSSINGS;
        double sinc = i == 0 ? 1 : maths_sin_turns(x / 2) / (PI * x);
        taps[i] = (float)(scale * sinc * bessel_i0(kaiser_beta * sqrt(1 - share * share)));
    }
    return taps;
}

Wave polyphase_resampled(Wave wave, size_t rate) {
    if (wave.rate == (double)rate)
        return wave_resampled(wave, wave.rate);
    size_t divisor = greatest_common_divisor(rate, (size_t)wave.rate);
    uint64_t up = rate / divisor, down = (size_t)wave.rate / divisor;
    if (up == 0 || down == 0)
        return (Wave){};
    size_t period = (size_t)(up > down ? up : down), reach = ZERO_CROSSINGS * period;
    float *taps = half_filter(period, (double)up);
    if (!taps)
        return (Wave){};
    Wave out = wave_new((size_t)((wave.frames * up + down - 1) / down), (double)rate);
    for (size_t m = 0; out.samples && m < out.frames; m++) {
        uint64_t centre = m * down, n = centre > reach ? (centre - reach + up - 1) / up : 0;
        double sum = 0;
        for (; n < wave.frames && n * up <= centre + reach; n++)
            sum += wave.samples[n] * taps[n * up > centre ? n * up - centre : centre - n * up];
        out.samples[m] = (float)sum;
    }
    free(taps);
    return out;
}
