#include "fit/prediction.h"

/* A band's ringing is near enough a delay and then an exponential, both over its width in radians.
 */
static const double band_delay = 1.3, band_lag = 0.9;

void frequency_axis_start(FrequencyAxis *axis) {
    memset(axis, 0, sizeof *axis);
    for (size_t k = 0; k < SPECTRUM_POINTS; k++) {
        axis->hz[k] = 31.25 * maths_exp2((double)k / POINTS_AN_OCTAVE);
        axis->delays[k] = phasor_polar(1, -axis->hz[k] / ANALYSIS_RATE);
        double tangent = tangent_of(axis->hz[k]);
        for (size_t b = 0; b < GRID_BANDS; b++) {
            axis->gains[b][k] = (float)grid_band_gain(b, tangent);
            if (axis->gains[b][k] > 3e-6)
                axis->end[b] = k + 1;
            else if (axis->end[b] == 0)
                axis->first[b] = k + 1;
        }
    }
}

void frequency_axis_bands(const FrequencyAxis *axis, const double *powers,
                          double bands[GRID_BANDS]) {
    for (size_t b = 0; b < GRID_BANDS; b++) {
        double sum = 0;
        for (size_t k = axis->first[b]; k < axis->end[b]; k++)
            sum += axis->gains[b][k] * powers[k];
        bands[b] = sum;
    }
}

/* The share of a slice's energy that has come out of a band by this time. */
static double share_by(double from, double to, double radians, double seconds) {
    enum { PLACES = 6 };
    double sum = 0;
    for (int i = 0; i < PLACES; i++) {
        double wait = (seconds - lerp(from, to, (i + 0.5) / PLACES)) * radians - band_delay;
        sum += wait <= 0 ? 0 : wait > 20 ? 1 : 1 - maths_exp(-wait / band_lag);
    }
    return sum / PLACES;
}

void slicing_start(Slicing *slicing, const Extent *extent) {
    *slicing = (Slicing){.extent = *extent, .count = extent->spans * SLICES_A_SPAN};
    for (size_t i = 0; i < slicing->count; i++) {
        size_t span = i / SLICES_A_SPAN;
        const double *edges = extent->edges + span;
        double from = slicing->edges[i];
        double to = slicing->edges[i + 1] =
            lerp(edges[0], edges[1], (double)(i % SLICES_A_SPAN + 1) / SLICES_A_SPAN);
        for (size_t b = 0; b < extent->bands; b++) {
            double radians = PI * BAND_WIDTH * grid_band_hz(b), before = 0;
            for (size_t s = 0; s < SPANS_REACHED && span + s < extent->spans; s++) {
                double share = share_by(from, to, radians, edges[s + 1]);
                slicing->shares[b][i][s] = (float)(share - before);
                before = share;
            }
        }
    }
}

void prediction_add(const Slicing *slicing, Grid *grid, size_t band, double gain,
                    const double *energies) {
    for (size_t span = 0; span < slicing->extent.spans; span++) {
        double sums[SPANS_REACHED] = {};
        for (size_t i = span * SLICES_A_SPAN; i < (span + 1) * SLICES_A_SPAN; i++)
            for (size_t s = 0; s < SPANS_REACHED; s++)
                sums[s] += slicing->shares[band][i][s] * energies[i];
        for (size_t s = 0; s < SPANS_REACHED && span + s < GRID_SPANS; s++)
            grid->cells[band][span + s] += gain * sums[s];
    }
}

void prediction_add_all(const Slicing *slicing, Grid *grid, const double gains[GRID_BANDS],
                        const double *energies) {
    for (size_t b = 0; b < slicing->extent.bands; b++)
        if (gains[b] > 1e-7)
            prediction_add(slicing, grid, b, gains[b], energies);
}

void slices_of_levels(const Slicing *slicing, const double *levels_db, double *energies) {
    const double nepers_a_db = 0.230258509;
    double from = amplitude_of_db(2 * fmax(levels_db[0], -300));
    for (size_t i = 0; i < slicing->count; i++) {
        double to = amplitude_of_db(2 * fmax(levels_db[i + 1], -300));
        double fall = (levels_db[i] - levels_db[i + 1]) * nepers_a_db;
        energies[i] = (slicing->edges[i + 1] - slicing->edges[i]) *
                      (fabs(fall) < 1e-4 ? (from + to) / 2 : (from - to) / fall);
        from = to;
    }
}

void slices_ring(const Slicing *slicing, double bandwidth_hz, double *energies) {
    double stored = 0, kept = 0, share = 0;
    for (size_t i = 0; i < slicing->count; i++) {
        if (i % SLICES_A_SPAN == 0) {
            double lags = 2 * PI * bandwidth_hz * (slicing->edges[i + 1] - slicing->edges[i]);
            kept = lags > 50 ? 0 : maths_exp(-lags);
            share = (1 - kept) / lags;
        }
        double next = stored * kept + energies[i] * share;
        energies[i] += stored - next;
        stored = next < 1e-40 ? 0 : next;
    }
}
