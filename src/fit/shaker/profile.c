#include "fit/shaker/profile.h"

enum { FIRST_POINT = 45, POINTS_JUDGED_TOGETHER = 2 };

/* How far down each is followed, as a share of its top. */
static const double spectrum_floor = 3e-3, envelope_floor = 2e-5;
/* The variance of an error, in dB squared: of the prediction, and of noise with one degree of
 * freedom. */
static const double spectrum_variance = 4, envelope_variance = 2.5, noise_variance = 19;

/* A bin's power is shared between the points by how far it overlaps each. */
static void add_spectrum(Profile *profile, const FrequencyAxis *axis, const kiss_fft_cpx *bins,
                         size_t size, double energy) {
    for (size_t k = 0; k < SPECTRUM_POINTS; k++) {
        double centre = axis->hz[k] / ANALYSIS_RATE * (double)size + 0.5;
        double reach = (centre - 0.5) * POINT_WIDTH / 2, from = centre - reach, to = centre + reach;
        for (size_t bin = (size_t)from; (double)bin < to && bin <= size / 2; bin++)
            profile->powers[k] += (fmin(to, (double)bin + 1) - fmax(from, (double)bin)) *
                                  bin_power(bins[bin]) / (double)size / energy;
    }
}

bool profile_add(Profile *profile, const FrequencyAxis *axis, const Slicing *slicing, Wave take) {
    take = wave_part(take, 0, wave_frames_of(take, slicing->edges[slicing->count]));
    size_t size = fast_size_within(take.frames + take.frames / 8 + 2);
    Wave heard = wave_resampled(take, take.rate);
    if (heard.samples)
        wave_high_pass(heard, grid_band_hz(0));
    kiss_fft_cpx *bins = heard.samples ? wave_transform(heard, size, false) : nullptr;
    bool ok = bins;
    double peakedness = 0.1, energy = ok ? wave_energy(heard) + 1e-300 : 0;
    if (ok)
        add_spectrum(profile, axis, bins, size, energy);
    for (size_t i = 0; ok && i < slicing->count; i++) {
        size_t first = wave_frames_of(take, slicing->edges[i]);
        size_t frames = wave_frames_of(take, slicing->edges[i + 1]) - first;
        Wave part = wave_part(heard, first, frames);
        double share = wave_energy(part) / energy;
        profile->energies[i] += share;
        peakedness += share * share / (slicing->edges[i + 1] - slicing->edges[i]);
        profile->counts[i] += frames > 0 ? (double)part.frames / (double)frames : 0;
    }
    profile->seconds += 1 / peakedness;
    free(bins);
    free(heard.samples);
    return ok;
}

static void judge(const double *wanted, const double *found, const double *widths, size_t count,
                  double floor_share, const double *variances, Solver *solver) {
    double wanted_sum = 1e-300, found_sum = 1e-300, top = 1e-300;
    for (size_t i = 0; i < count; i++) {
        wanted_sum += wanted[i];
        found_sum += found[i];
        top = fmax(top, wanted[i] / widths[i]);
    }
    for (size_t i = 0; i < count; i++) {
        double floor = floor_share * top * widths[i];
        double ratio = (found[i] * wanted_sum / found_sum + floor) / (wanted[i] + floor);
        solver_add_error(solver, db_of_amplitude(ratio) / 2 / sqrt(variances[i]));
    }
}

void profile_judge_spectrum(const Profile *profile, const FrequencyAxis *axis, double top_hz,
                            const double *powers, Solver *solver) {
    double wanted[SPECTRUM_POINTS] = {}, found[SPECTRUM_POINTS] = {}, widths[SPECTRUM_POINTS] = {},
           variances[SPECTRUM_POINTS];
    size_t count = 0;
    for (size_t k = FIRST_POINT; k < SPECTRUM_POINTS && axis->hz[k] < fmin(top_hz, 21000); k++) {
        size_t i = (k - FIRST_POINT) / POINTS_JUDGED_TOGETHER;
        wanted[i] += profile->powers[k];
        found[i] += powers[k];
        widths[i]++;
        variances[i] = spectrum_variance +
                       noise_variance / (widths[i] * POINT_WIDTH * axis->hz[k] * profile->seconds);
        count = i + 1;
    }
    judge(wanted, found, widths, count, spectrum_floor, variances, solver);
}

/* What is left at the quietest late moment may be hiss, so nothing under that is followed. */
void profile_judge_envelope(const Profile *profile, const Slicing *slicing, const double *energies,
                            Solver *solver) {
    double wanted[MOST_SLICES], widths[MOST_SLICES], variances[MOST_SLICES], top = 1e-300,
                                                                             quietest = INFINITY;
    size_t count = 0;
    for (; count < slicing->count && profile->counts[count] > 0.2; count++) {
        widths[count] = slicing->edges[count + 1] - slicing->edges[count];
        variances[count] = envelope_variance;
        wanted[count] = profile->energies[count] / profile->counts[count];
        top = fmax(top, wanted[count] / widths[count]);
        if (count + SLICES_A_SPAN >= slicing->count)
            quietest = fmin(quietest, wanted[count] / widths[count]);
    }
    judge(wanted, energies, widths, count, clamp(3 * quietest / top, envelope_floor, 0.003),
          variances, solver);
}
