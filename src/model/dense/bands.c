#include "model/dense/bands.h"

#include "dsp/phasor.h"
#include "dsp/resonator.h"

#include <string.h>

/* The ERB number is the logarithm of the frequency plus an offset. A band spans this many octaves
 * of that sum, which brings the last to 20 kHz. */
static const double erb_offset_hz = 228.8, lowest_hz = 30, octaves_a_band = 0.196513416;

/* A float cannot hold the losses of a narrower band. */
static const double narrowest_turns = 4e-6;

double band_place_hz(double place) {
    return (lowest_hz + erb_offset_hz) * maths_exp2(place * octaves_a_band) - erb_offset_hz;
}

double band_place_of(double frequency_hz) {
    return maths_log2((frequency_hz + erb_offset_hz) / (lowest_hz + erb_offset_hz)) /
           octaves_a_band;
}

size_t band_of(double frequency_hz) {
    return (size_t)clamp(band_place_of(frequency_hz), 0, DENSE_BANDS - 1);
}

/* The energy of the impulse response of (1 - 1/z)^2 over four poles, by partial fractions. */
static double response_energy(const Phasor poles[4]) {
    const Phasor one = {1, 0};
    Phasor residues[4];
    for (size_t i = 0; i < 4; i++) {
        Phasor zero = phasor_minus(one, phasor_over(one, poles[i]));
        residues[i] = phasor_times(zero, zero);
        for (size_t j = 0; j < 4; j++)
            if (j != i)
                residues[i] =
                    phasor_over(residues[i], phasor_minus(one, phasor_over(poles[j], poles[i])));
    }
    double energy = 0;
    for (size_t i = 0; i < 4; i++)
        for (size_t j = 0; j < 4; j++)
            energy +=
                phasor_over(phasor_times(residues[i], phasor_conjugate(residues[j])),
                            phasor_minus(one, phasor_times(poles[i], phasor_conjugate(poles[j]))))
                    .re;
    return energy;
}

static double tune_band(NoiseBands *bands, size_t b, double low, double high) {
    double stagger = (high - low) / sqrt(8), radius = maths_exp(-2 * PI * stagger);
    Phasor poles[4];
    for (size_t s = 0; s < 2; s++) {
        poles[s] = phasor_polar(radius, (low + high) / 2 + (s ? stagger : -stagger));
        poles[s + 2] = phasor_conjugate(poles[s]);
        bands->sections[s].retention[b] = (float)(radius * radius);
        bands->sections[s].stiffness[b] =
            (float)phasor_power(phasor_minus((Phasor){1, 0}, poles[s]));
    }
    return UNIT_NOISE / sqrt(response_energy(poles));
}

void bands_tune(NoiseBands *bands, float gains[DENSE_BANDS], double turns_a_hertz) {
    double high = band_place_hz(0) * turns_a_hertz;
    for (size_t b = 0; b < DENSE_BANDS; b++) {
        double low = high;
        high = band_place_hz((double)b + 1) * turns_a_hertz;
        double top = fmin(high, HIGHEST_TURNS), share = (top - low) / (high - low);
        if (share > 0.05 && top - low > narrowest_turns) {
            gains[b] = (float)(tune_band(bands, b, low, top) * sqrt(share));
            continue;
        }
        gains[b] = 0;
        for (BandSection *section = bands->sections; section < bands->sections + 2; section++)
            section->y[b] = section->d[b] = section->retention[b] = section->stiffness[b] = 0;
        bands->smooth[b] = bands->rough[b] = bands->smooth_slopes[b] = bands->rough_slopes[b] = 0;
    }
}

void bands_follow(float powers[DENSE_BANDS], const float edges_hz[DENSE_BANDS + 1], float ratio) {
    float heard[DENSE_BANDS], from_hz = edges_hz[0];
    memcpy(heard, powers, sizeof heard);
    memset(powers, 0, sizeof heard);
    for (size_t b = 0, other = 0; b < DENSE_BANDS && other < DENSE_BANDS;) {
        float own_hz = edges_hz[b + 1] * ratio, other_hz = edges_hz[other + 1];
        float to_hz = own_hz < other_hz ? own_hz : other_hz;
        if (to_hz > from_hz) {
            powers[b] += heard[other] * ((to_hz - from_hz) / (other_hz - edges_hz[other]));
            from_hz = to_hz;
        }
        b += own_hz < other_hz;
        other += own_hz >= other_hz;
    }
}

void bands_blur(double values[DENSE_BANDS], double reach) {
    double blurred[DENSE_BANDS];
    size_t most = (size_t)reach;
    for (size_t b = 0; b < DENSE_BANDS; b++) {
        double sum = 0, weights = 0;
        for (size_t other = b - smaller(b, most); other <= b + most && other < DENSE_BANDS;
             other++) {
            double weight = reach - fabs((double)other - (double)b);
            sum += weight * values[other];
            weights += weight;
        }
        blurred[b] = sum / weights;
    }
    memcpy(values, blurred, sizeof blurred);
}
