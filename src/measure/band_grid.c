#include "measure/band_grid.h"

#include "dsp/phasor.h"

/* Each band is a Butterworth band-pass of the third order: three sections. */
enum { SECTIONS = 3, BAND_AT_1000_HZ = 11 };

static const double range = 1e-4;

double grid_band_hz(size_t band) {
    return 1000 * maths_exp2(((double)band - BAND_AT_1000_HZ) / 3);
}

Extent extent_of(double seconds, double top_hz) {
    Extent extent = {.bands = 1, .spans = 1};
    seconds = fmin(seconds, GRID_SECONDS);
    while (extent.bands < GRID_BANDS && grid_band_hz(extent.bands) * HALF_BAND < top_hz)
        extent.bands++;
    for (; extent.spans < GRID_SPANS; extent.spans++) {
        extent.edges[extent.spans] = 0.0125 * (1 << extent.spans);
        if (extent.edges[extent.spans] >= 0.8 * seconds)
            break;
    }
    extent.edges[extent.spans] = seconds;
    return extent;
}

double warped_frequency(double frequency_hz, double rate) {
    double turns = frequency_hz / rate / 2;
    return maths_sin_turns(turns) / maths_cos_turns(turns);
}

/* Each section is gain (1 - z^-2) / (1 + a1 z^-1 + a2 z^-2). */
typedef struct {
    double gain[GRID_BANDS], a1[GRID_BANDS], a2[GRID_BANDS], s1[GRID_BANDS], s2[GRID_BANDS];
} Sections;

/* A low-pass pole p becomes the roots of s^2 - p width s + centre^2, and then the bilinear
 * transform is applied. */
static void design(Sections sections[SECTIONS], size_t band, double rate) {
    double low = warped_frequency(grid_band_hz(band) / HALF_BAND, rate);
    double high = warped_frequency(grid_band_hz(band) * HALF_BAND, rate);
    for (size_t i = 0; i < SECTIONS; i++) {
        Phasor half = phasor_polar((high - low) / 2, i == 0 ? 0.5 : 1.0 / 3);
        Phasor root =
            phasor_square_root(phasor_minus(phasor_times(half, half), (Phasor){low * high, 0}));
        Phasor pole = i == 2 ? phasor_minus(half, root) : phasor_plus(half, root);
        double square = phasor_power(pole), below = 1 - 2 * pole.re + square;
        sections[i].gain[band] = (high - low) / below;
        sections[i].a1[band] = 2 * (square - 1) / below;
        sections[i].a2[band] = (1 + 2 * pole.re + square) / below;
    }
}

static inline void filter(Sections *restrict sections, double *restrict signal) {
    for (size_t b = 0; b < GRID_BANDS; b++) {
        double in = signal[b] * sections->gain[b], out = in + sections->s1[b];
        sections->s1[b] = sections->s2[b] - sections->a1[b] * out;
        sections->s2[b] = -in - sections->a2[b] * out;
        signal[b] = out;
    }
}

void grid_measure(Grid *grid, const Extent *extent, Wave wave) {
    Sections sections[SECTIONS] = {};
    *grid = (Grid){};
    for (size_t b = 0; b < extent->bands; b++)
        design(sections, b, wave.rate);
    for (size_t span = 0, n = 0; span < extent->spans; span++) {
        double sums[GRID_BANDS] = {}, signal[GRID_BANDS];
        size_t end = smaller(wave_frames_of(wave, extent->edges[span + 1]),
                             wave.frames + wave_frames_of(wave, 0.25));
        for (; n < end; n++) {
            /* The faint buzz keeps the states from becoming denormal. */
            double in = (n < wave.frames ? wave.samples[n] : 0) + (n % 61 == 0 ? 1e-20 : 0);
            for (size_t b = 0; b < GRID_BANDS; b++)
                signal[b] = in;
            for (size_t i = 0; i < SECTIONS; i++)
                filter(&sections[i], signal);
            for (size_t b = 0; b < GRID_BANDS; b++)
                sums[b] += signal[b] * signal[b];
        }
        for (size_t b = 0; b < extent->bands; b++)
            grid->cells[b][span] = sums[b] / wave.rate;
    }
}

double grid_normalize(Grid *grid) {
    double sum = 1e-300;
    for (size_t b = 0; b < GRID_BANDS; b++)
        for (size_t s = 0; s < GRID_SPANS; s++)
            sum += grid->cells[b][s];
    for (size_t b = 0; b < GRID_BANDS; b++)
        for (size_t s = 0; s < GRID_SPANS; s++)
            grid->cells[b][s] *= 1 / sum;
    return sum;
}

double grid_largest(const Grid *grid) {
    double largest = 1e-300;
    for (size_t b = 0; b < GRID_BANDS; b++)
        for (size_t s = 0; s < GRID_SPANS; s++)
            largest = fmax(largest, grid->cells[b][s]);
    return largest;
}

double grid_distance(const Grid *real, const Grid *made) {
    double floor = range * grid_largest(real), sum = 0, count = 0;
    for (size_t b = 0; b < GRID_BANDS; b++)
        for (size_t s = 0; s < GRID_SPANS; s++) {
            double a = fmax(real->cells[b][s], floor), other = fmax(made->cells[b][s], floor);
            sum += fabs(db_of_amplitude(a / other) / 2);
            count += a > floor || other > floor;
        }
    return sum / fmax(count, 1);
}
