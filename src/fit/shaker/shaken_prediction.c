#include "fit/shaker/shaken.h"
#include "model/shaker/shell.h"

enum { TICKS_A_SECOND = 1000, MOST_TICKS = 4000 };

/* Noise first reaches a twentieth of its peak when its envelope is at about this share of its top.
 */
static const double onset_share = 0.075;

static const double sawtooth_rms = 0.577;

/* Close to the integral of a raised cosine, from 0 to 1. */
static double pushed(double share) {
    share = clamp(share, 0, 1);
    return share * share * share * (10 + share * (6 * share - 15));
}

static void trace(const Motion *motion, double *levels, size_t ticks) {
    memset(levels, 0, ticks * sizeof *levels);
    for (const Push *push = motion->pushes; push < motion->pushes + motion->push_count; push++) {
        double first = push->start_seconds * TICKS_A_SECOND,
               amount = amplitude_of_db(push->level_db);
        double length = maths_exp2(push->over) * TICKS_A_SECOND, before = 0;
        for (size_t n = (size_t)first; n < ticks && before < 1; n++) {
            double share = pushed(((double)n + 1 - first) / length);
            levels[n] += amount * (share - before);
            before = share;
        }
    }
    double keep = decay_factor(maths_exp2(motion->decay), TICKS_A_SECOND);
    for (size_t n = 1; n < ticks; n++)
        levels[n] += levels[n - 1] < 1e-15 ? 0 : keep * levels[n - 1];
    for (size_t part = 0; part < motion->scrape_parts; part++) {
        double length =
            maths_exp2(motion->scrape_over) * TICKS_A_SECOND / (double)motion->scrape_parts;
        double first = length * (double)part, end = first + length;
        double level = sawtooth_rms * amplitude_of_db(motion->scrape_db[part]);
        for (size_t n = (size_t)first; n < ticks && (double)n < end; n++)
            levels[n] += level * (fmin((double)n + 1, end) - fmax((double)n, first));
    }
    keep = decay_factor(motion->collision_decay_seconds, TICKS_A_SECOND);
    for (size_t n = 1; n < ticks; n++)
        levels[n] += levels[n - 1] < 1e-15 ? 0 : keep * levels[n - 1];
}

static double tick_reaching(const double *levels, double level) {
    size_t n = 0;
    while (levels[n] < level)
        n++;
    double before = n > 0 ? levels[n - 1] : 0;
    return (double)n + (level - before) / (levels[n] - before + 1e-300);
}

/* Returns the time within which the onset may fall. */
static double predict_motion(const Motion *motion, const Slicing *slicing, double *energies) {
    double levels[MOST_TICKS], top = 0;
    size_t ticks =
        smaller((size_t)(slicing->edges[slicing->count] * TICKS_A_SECOND) + 400, MOST_TICKS);
    trace(motion, levels, ticks);
    for (size_t n = 0; n < ticks; n++)
        top = levels[n] > top ? levels[n] : top;
    double onset = tick_reaching(levels, onset_share * top);
    for (size_t i = 0; i < slicing->count; i++) {
        double from = fmax(onset - 1.5 + slicing->edges[i] * TICKS_A_SECOND, 0);
        double to = onset - 1.5 + slicing->edges[i + 1] * TICKS_A_SECOND;
        energies[i] = 0;
        for (size_t n = (size_t)from; n < ticks && (double)n < to; n++) {
            double covered =
                ((double)n + 1 < to ? (double)n + 1 : to) - ((double)n > from ? (double)n : from);
            energies[i] += covered * levels[n] * levels[n];
        }
    }
    return (tick_reaching(levels, 1.3 * onset_share * top) -
            tick_reaching(levels, 0.6 * onset_share * top)) /
           TICKS_A_SECOND;
}

/* A peak that is narrower than the points are apart is widened, with its power and its skirts kept.
 */
static void predict_peak(ShakenPrediction *prediction, const Peak *peak, size_t index,
                         bool has_both_zeros) {
    double softening = has_both_zeros ? shell_softening_pole(ANALYSIS_RATE) : 0;
    const FrequencyAxis *axis = &prediction->axis;
    double hz = maths_exp2(peak->frequency), share = maths_exp2(peak->bandwidth), sum = 0;
    double width = sqrt(share * share + 2 * POINT_WIDTH * POINT_WIDTH);
    Phasor pole = phasor_polar(radius_of_bandwidth(width * hz, ANALYSIS_RATE), hz / ANALYSIS_RATE);
    Phasor *response = prediction->responses[index];
    for (size_t k = 0; k < SPECTRUM_POINTS; k++) {
        Phasor delay = axis->delays[k];
        response[k] = phasor_over((Phasor){1 - delay.re, -delay.im}, pair_at(pole, delay));
        if (has_both_zeros)
            response[k] = phasor_over(phasor_times(response[k], (Phasor){1 + delay.re, delay.im}),
                                      (Phasor){1 - softening * delay.re, -softening * delay.im});
        double apart = (axis->hz[k] - hz) / (hz * width), near = 1 / (1 + apart * apart / 4);
        response[k] = phasor_scaled(response[k], sqrt(axis->hz[k] * lerp(share / width, 1, near)));
        sum += phasor_power(response[k]);
    }
    double gain = amplitude_of_db(peak->level_db), tangent = tangent_of(hz);
    for (size_t k = 0; k < SPECTRUM_POINTS; k++)
        response[k] = phasor_scaled(response[k], peak->sign * gain / sqrt(sum));
    double centre = 3 * (peak->frequency - maths_log2(grid_band_hz(0)));
    for (size_t b = 0; b < GRID_BANDS; b++)
        prediction->gains[index][b] =
            fabs((double)b - centre) < 3 ? gain * gain * grid_band_gain(b, tangent) : 0;
}

static void predict_spectrum(const Shaken *shaken, ShakenPrediction *prediction) {
    bool is_stale = shaken->peak_count != prediction->last.peak_count;
    for (size_t p = 0; p < shaken->peak_count; p++) {
        const Peak *peak = &shaken->peaks[p], *last = &prediction->last.peaks[p];
        if (p >= prediction->last.peak_count || peak->frequency != last->frequency ||
            peak->bandwidth != last->bandwidth || peak->level_db != last->level_db ||
            peak->sign != last->sign || shaken->has_both_zeros != prediction->last.has_both_zeros) {
            predict_peak(prediction, peak, p, shaken->has_both_zeros);
            is_stale = true;
        }
    }
    if (!is_stale)
        return;
    double apart[SPECTRUM_POINTS] = {};
    for (size_t k = 0; k < SPECTRUM_POINTS; k++) {
        Phasor sum = {0, 0};
        for (size_t p = 0; p < shaken->peak_count; p++) {
            sum = phasor_plus(sum, prediction->responses[p][k]);
            apart[k] += phasor_power(prediction->responses[p][k]);
        }
        prediction->powers[k] = phasor_power(sum);
    }
    frequency_axis_bands(&prediction->axis, prediction->powers, prediction->bands);
    frequency_axis_bands(&prediction->axis, apart, prediction->bands_apart);
}

static bool is_same_motion(const Motion *a, const Motion *b) {
    const unsigned char *a_bytes = (const unsigned char *)a, *b_bytes = (const unsigned char *)b;
    return memcmp(a_bytes, b_bytes, sizeof *a) == 0;
}

/* What a band has from a peak inside it rings on; the rest follows the collisions at once. */
void shaken_predict(const Shaken *shaken, ShakenPrediction *prediction) {
    const Slicing *slicing = prediction->slicing;
    if (!is_same_motion(&shaken->motion, &prediction->last.motion))
        prediction->onset_doubt_seconds =
            predict_motion(&shaken->motion, slicing, prediction->motion_energies);
    predict_spectrum(shaken, prediction);
    prediction->last = *shaken;
    double rung[MOST_PEAKS][MOST_SLICES];
    for (size_t p = 0; p < shaken->peak_count; p++) {
        const Peak *peak = &shaken->peaks[p];
        memcpy(rung[p], prediction->motion_energies, sizeof rung[p]);
        slices_ring(slicing, maths_exp2(peak->frequency + peak->bandwidth), rung[p]);
    }
    prediction->grid = (Grid){};
    memset(prediction->energies, 0, sizeof prediction->energies);
    for (size_t b = 0; b < slicing->extent.bands; b++) {
        double energies[MOST_SLICES] = {}, of_peaks = 0;
        for (size_t p = 0; p < shaken->peak_count; p++)
            of_peaks += prediction->gains[p][b];
        double scale = prediction->bands[b] / (fmax(of_peaks, prediction->bands[b]) + 1e-300);
        for (size_t i = 0; i < MOST_SLICES; i++)
            energies[i] = fmax(prediction->bands[b] - of_peaks, 0) * prediction->motion_energies[i];
        for (size_t p = 0; p < shaken->peak_count; p++)
            for (size_t i = 0; prediction->gains[p][b] > 0 && i < MOST_SLICES; i++)
                energies[i] += scale * prediction->gains[p][b] * rung[p][i];
        for (size_t i = 0; i < MOST_SLICES; i++)
            prediction->energies[i] += energies[i];
        prediction_add(slicing, &prediction->grid, b, 1, energies);
    }
}
