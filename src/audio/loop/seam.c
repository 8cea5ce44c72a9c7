#include "audio/loop/seam.h"

#include "base/array.h"
#include "base/maths.h"

/* Distances from the seam. A codec spreads its click, so what is beside it starts after a gap. */
static const double at_seconds = 0.003, gap_seconds = 0.01, beside_seconds = 0.05;

static constexpr double settling_seconds = 0.02;

typedef struct {
    double gain, a1, a2, s1, s2;
} HighPass;

static HighPass high_pass(double k, double q) {
    double gain = 1 / (1 + k / q + k * k);
    return (HighPass){gain, 2 * (k * k - 1) * gain, (1 - k / q + k * k) * gain};
}

static double filtered(HighPass *filter, double sample) {
    double in = sample * filter->gain, out = in + filter->s1;
    filter->s1 = filter->s2 - 2 * in - filter->a1 * out;
    filter->s2 = in - filter->a2 * out;
    return out;
}

/* Through an eighth-order Butterworth filter. The treble beside the seam is that of its quieter
 * side, so that a hit on the first beat does not hide a click. */
Seam seam_measure(Loop loop, size_t channel, double treble_hz) {
    enum { SECTIONS = 4 };
    double turns = treble_hz / loop.rate / 2, k = maths_sin_turns(turns) / maths_cos_turns(turns);
    HighPass filters[SECTIONS];
    for (int i = 0; i < SECTIONS; i++)
        filters[i] = high_pass(k, 0.5 / maths_cos_turns((2 * i + 1) / (8.0 * SECTIONS)));
    double at = 0, sides[2] = {};
    size_t lead = (size_t)((beside_seconds + settling_seconds) * loop.rate);
    for (size_t n = 0; n < lead + (size_t)(beside_seconds * loop.rate); n++) {
        size_t frame = (n + loop.frames - lead % loop.frames) % loop.frames;
        double treble = loop.samples[frame * loop.channels + channel];
        for (int i = 0; i < SECTIONS; i++)
            treble = filtered(&filters[i], treble);
        double seconds = fabs((double)n - (double)lead) / loop.rate;
        double *peak = seconds <= at_seconds ? &at : &sides[n > lead];
        if (seconds <= at_seconds || (seconds >= gap_seconds && seconds <= beside_seconds))
            *peak = fmax(*peak, fabs(treble));
    }
    return (Seam){at, fmin(sides[0], sides[1])};
}
