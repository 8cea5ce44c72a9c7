/* A hit is a peak of the spectral flux: the mean rise of level, in bands a semitone wide, over the
 * most that each band and its neighbours held just before. Beats and glides only move power about
 * within that, and between the partials of a ring even a soft hit stands out. The flux places a hit
 * within a window; linear prediction then finds its frame. */
#include "measure/recording/hits.h"

#include "dsp/phasor.h"

#include <kiss_fftr.h>

/* In frames. */
enum { WINDOW = 2048, HOP = 256, BINS = WINDOW / 2 + 1 };

enum { BANDS_AN_OCTAVE = 12, MOST_BANDS = 96 };
static const double highest_hz = 16000; /* lossy files end near here */

/* In hops: a spectrum is compared with the most of HELD_HOPS that end LAG_HOPS before it. A peak
 * of the flux is the highest within PEAK_HOPS, and is judged by the median within MEDIAN_HOPS. */
enum { LAG_HOPS = 2, HELD_HOPS = 4, PEAK_HOPS = 7, MEDIAN_HOPS = 15 };

/* A surge is a rise by this ratio of powers over all the hops that are kept but the latest,
 * and adds up to so much flux. */
enum { SURGE_LAG_HOPS = 4, KEPT_HOPS = 20 };
static const double surge_rise = 16, surge_db = 2;

/* The share of a band's power that may move to its neighbour and be no rise. */
static const double neighbour_share = 0.6;

/* Chance lifts one bin of noise by about `chance_db`, and a band by less as it has more bins. */
static const double chance_db = 3, most_rise_db = 20;

/* A band counts by this power of its number of bins. */
static const double width_exponent = 0.6;

/* What a peak of the flux must pass: a level, a multiple of the median that noise keeps up, and a
 * share of the highest nearby, whose bloom or rattle it may be. */
static const double least_flux_db = 0.17, median_factor = 4, echo_share = 0.02;

/* As ratios of power: the floor of every band, under the square of the wave's peak and under the
 * whole spectrum; and the most that is left after a click that only ends a sound. */
static const double floor_of_peak = 3e-10, floor_of_spectrum = 1e-8, left_after_cut = 0.01;

/* Shares of the strongest hit's amplitude: -48 dB, and -30 dB where a file starts, since that
 * alone may click. */
static const double faintest = 0.004, faintest_at_start = 0.03;

typedef struct {
    float power[MOST_BANDS];
} Bands;

typedef struct {
    Wave wave;
    kiss_fftr_cfg plan;
    float window[WINDOW];
    size_t count, edges[MOST_BANDS + 1]; /* of the bands, in bins */
    double weight[MOST_BANDS];           /* in the flux; they add up to 1 */
    double chance[MOST_BANDS];           /* the ratio of powers that is no rise yet */
    double loudness[MOST_BANDS];         /* the gain in power of K-weighting */
    double peak;                         /* of the wave, to which the window scales every power */
    Bands background;                    /* stands for what came before the wave */
} Finder;

static double width_of(const Finder *finder, size_t band) {
    return (double)(finder->edges[band + 1] - finder->edges[band]);
}

/* Within half a decibel of the filters of ITU-R BS.1770, but for their gain. */
static double k_weight(double hz) {
    double pass = hz * hz / (hz * hz + 38 * 38), shelf = maths_pow(hz / 1680, 4);
    return pass * pass * (1 + 1.5 * shelf / (1 + shelf));
}

static void lay_out_bands(Finder *finder, double top_hz) {
    double bin_hz = (double)ANALYSIS_RATE / WINDOW, sum = 0;
    size_t *edges = finder->edges, b = 0;
    for (edges[0] = 1; b < MOST_BANDS && (double)edges[b] * bin_hz < top_hz; b++) {
        double next = (double)edges[b] * maths_exp2(1.0 / BANDS_AN_OCTAVE) + 0.5;
        edges[b + 1] = (size_t)fmax(next, (double)edges[b] + 1);
        double width = width_of(finder, b);
        sum += finder->weight[b] = maths_pow(width, width_exponent);
        finder->chance[b] = amplitude_of_db(2 * chance_db / sqrt(width));
        finder->loudness[b] = k_weight(((double)edges[b] + (width - 1) / 2) * bin_hz);
    }
    finder->count = b;
    while (b-- > 0)
        finder->weight[b] /= sum;
}

/* Silence stands for frames outside the wave. */
static void copy_frames(Wave wave, int64_t first, Wave out) {
    for (size_t n = 0; n < out.frames; n++, first++)
        out.samples[n] = first >= 0 && first < (int64_t)wave.frames ? wave.samples[first] : 0;
}

static void copy_windowed(const Finder *finder, int64_t end, float frame[WINDOW]) {
    copy_frames(finder->wave, end - WINDOW, (Wave){frame, WINDOW});
    for (size_t n = 0; n < WINDOW; n++)
        frame[n] *= finder->window[n];
}

/* Of the window that ends at this frame. */
static void transform_until(const Finder *finder, int64_t end, kiss_fft_cpx bins[BINS]) {
    float frame[WINDOW];
    copy_windowed(finder, end, frame);
    kiss_fftr(finder->plan, frame, bins);
}

static Bands bands_until(const Finder *finder, int64_t end) {
    kiss_fft_cpx bins[BINS];
    transform_until(finder, end, bins);
    Bands bands = {};
    for (size_t b = 0; b < finder->count; b++)
        for (size_t k = finder->edges[b]; k < finder->edges[b + 1]; k++)
            bands.power[b] += (float)bin_power(bins[k]);
    return bands;
}

static void raise_to(Bands *bands, const Bands *other) {
    for (size_t b = 0; b < MOST_BANDS; b++)
        bands->power[b] = bands->power[b] > other->power[b] ? bands->power[b] : other->power[b];
}

/* A loop may start on a hit, and a recording on hum or hiss. What tells them apart is that the
 * second never gets much quieter, so take each band's lowest level in the first seconds. */
static void measure_background(Finder *finder) {
    enum { STRETCH = 2 * WINDOW, LEAST_FRAMES = 3 * STRETCH, MOST_FRAMES = 24 * STRETCH };
    constexpr float usual_over_lowest = 2;
    int64_t frames = (int64_t)smaller(finder->wave.frames, MOST_FRAMES);
    for (int64_t first = 0; frames >= LEAST_FRAMES && first + STRETCH <= frames; first += STRETCH) {
        Bands most = {};
        for (int64_t end = first + WINDOW; end <= first + STRETCH; end += WINDOW / 4) {
            Bands bands = bands_until(finder, end);
            raise_to(&most, &bands);
        }
        float *lowest = finder->background.power;
        for (size_t b = 0; b < finder->count; b++)
            lowest[b] = fminf(first ? lowest[b] : INFINITY, usual_over_lowest * most.power[b]);
    }
}

static double total_power(const Bands *bands) {
    double sum = 0;
    for (size_t b = 0; b < MOST_BANDS; b++)
        sum += bands->power[b];
    return sum;
}

/* The power that a band could have with nothing new. */
static double usual_power(const Finder *finder, const Bands *held, size_t b) {
    double power = held->power[b], share = neighbour_share * width_of(finder, b);
    if (b > 0)
        power = fmax(power, share * held->power[b - 1] / width_of(finder, b - 1));
    if (b + 1 < finder->count)
        power = fmax(power, share * held->power[b + 1] / width_of(finder, b + 1));
    return power;
}

static double flux_db(const Finder *finder, const Bands *held, const Bands *now) {
    double floor = floor_of_peak + floor_of_spectrum * total_power(held), sum = 0;
    for (size_t b = 0; b < finder->count; b++) {
        double rise =
            (now->power[b] + floor) / ((usual_power(finder, held, b) + floor) * finder->chance[b]);
        if (rise > 1)
            sum += finder->weight[b] * fmin(db_of_amplitude(rise) / 2, most_rise_db);
    }
    return sum;
}

/* A dull drum in a cymbal's wash lifts too few bands for their mean to show it. This is the share
 * of all the power that is a leap which no beat could make. */
static double surge(const Finder *finder, const Bands *held, const Bands *now) {
    double sum = 0;
    for (size_t b = 0; b < finder->count; b++)
        sum += fmax(0, now->power[b] - surge_rise * usual_power(finder, held, b));
    return sum / (total_power(now) + floor_of_peak * MOST_BANDS);
}

/* The most of each band in so many hops, of which the last is `lag` before hop i. */
static Bands held_before(const Finder *finder, const Bands recent[KEPT_HOPS], size_t i, size_t lag,
                         size_t hops) {
    Bands held = i < WINDOW / HOP + lag + hops ? finder->background : (Bands){};
    for (size_t age = lag; age < lag + hops; age++)
        raise_to(&held, &recent[(i + KEPT_HOPS - age) % KEPT_HOPS]);
    return held;
}

/* Value i is that of the window which ends with hop i. None reaches past the wave, whose end may
 * be a click. */
static void measure_flux(const Finder *finder, Wave flux) {
    Bands recent[KEPT_HOPS] = {};
    for (size_t i = 0; i < flux.frames; i++) {
        Bands held = held_before(finder, recent, i, LAG_HOPS, HELD_HOPS),
              older = held_before(finder, recent, i, SURGE_LAG_HOPS, KEPT_HOPS - SURGE_LAG_HOPS),
              *now = &recent[i % KEPT_HOPS];
        *now = bands_until(finder, (int64_t)(i + 1) * HOP);
        flux.samples[i] =
            (float)(flux_db(finder, &held, now) + surge_db * surge(finder, &older, now));
    }
}

static Wave around(Wave wave, size_t middle, size_t reach) {
    size_t before = smaller(middle, reach);
    return wave_part(wave, middle - before, before + 1 + reach);
}

static bool is_peak(Wave flux, size_t i) {
    double value = flux.samples[i], values[2 * MEDIAN_HOPS + 1] = {};
    if (value < least_flux_db || value < wave_peak(around(flux, i, PEAK_HOPS)))
        return false;
    Wave near = around(flux, i, MEDIAN_HOPS);
    for (size_t n = 0; n < near.frames; n++)
        values[n] = near.samples[n];
    return value > least_flux_db + median_factor * quantile(values, COUNT_OF(values), 0.5) +
                       echo_share * wave_peak(near);
}

/* In frames: where a hit is looked for, and the stretches on each side of a frame that are
 * compared. The whitening filter needs a start before them. */
enum { SPAN = 3 * WINDOW / 4, BEFORE = 480, AFTER = 192, LEAD = BEFORE + 32 };
enum { SEARCHED = LEAD + SPAN + AFTER };

/* Multiplies in, for each frame of the span, the ratio of the energy after it to that before it. */
static void weigh_jumps(const float samples[SEARCHED], double jumps[SPAN]) {
    const double unheard_share = 0.02; /* of the attack's power, such as a codec's pre-echo */
    double sums[SEARCHED + 1] = {}, most = 0;
    for (size_t n = 0; n < SEARCHED; n++)
        sums[n + 1] = sums[n] + (double)samples[n] * samples[n];
    for (size_t n = LEAD; n < LEAD + SPAN; n++)
        most = fmax(most, sums[n + AFTER] - sums[n]);
    for (size_t n = LEAD; n < LEAD + SPAN; n++) {
        double before = (sums[n] - sums[n - BEFORE]) * AFTER / BEFORE;
        jumps[n - LEAD] *= (sums[n + AFTER] - sums[n]) / (before + unheard_share * most + 1e-300);
    }
}

/* Finds a hit's frame in the window that ends at `end`. The sound's own jump shows a drum's head,
 * which comes before its snares; that of its error of prediction shows a hit inside a loud ring. */
static bool locate(const Finder *finder, int64_t end, size_t *frame) {
    float past[WINDOW], samples[SEARCHED];
    int64_t first = end - SPAN;
    copy_windowed(finder, first, past);
    copy_frames(finder->wave, first - LEAD, (Wave){samples, SEARCHED});
    Wave error = wave_whitened_as((Wave){samples, SEARCHED}, (Wave){past, WINDOW});
    if (!error.samples)
        return false;
    double jumps[SPAN];
    for (size_t n = 0; n < SPAN; n++)
        jumps[n] = 1;
    weigh_jumps(samples, jumps);
    weigh_jumps(error.samples, jumps);
    free(error.samples);
    int64_t best = first < 0 ? -first : 0;
    for (int64_t n = best; n < SPAN; n++)
        best = jumps[n] > jumps[best] ? n : best;
    *frame = (size_t)(first + best);
    return true;
}

static Phasor phasor_of(kiss_fft_cpx bin) {
    return (Phasor){bin.r, bin.i};
}

/* A bar that is struck again may get louder or softer, as the phases fall. So a bin that turned
 * steadily in the hops before a hit is carried on, and the power that differs from that is new.
 * False for any other bin. */
static bool ring_gains(const kiss_fft_cpx past[3], kiss_fft_cpx after, double *power) {
    const double most_wobble = 0.05, error_share = 0.1;
    if (bin_power(past[0]) == 0 || bin_power(past[1]) == 0)
        return false;
    Phasor ring = phasor_of(past[2]), step = phasor_over(ring, phasor_of(past[1]));
    Phasor wobble = phasor_minus(step, phasor_over(phasor_of(past[1]), phasor_of(past[0])));
    if (phasor_power(wobble) > most_wobble * most_wobble)
        return false;
    step = phasor_scaled(step, 1 / sqrt(fmax(1, phasor_power(step))));
    for (size_t hop = 1; hop < WINDOW / HOP; hop++)
        ring = phasor_times(ring, step);
    *power = fmax(0, phasor_power(phasor_minus(phasor_of(after), ring)) -
                         error_share * bin_power(past[2]));
    return true;
}

/* From the window that starts a hop before the frame, against those that end there. A band of noise
 * counts only where it clearly rises, or a wash would add its own swings to every hit in it. */
static double strength_at(const Finder *finder, size_t frame) {
    const double clear_rise = 2;
    kiss_fft_cpx past[3][BINS], after[BINS];
    for (int64_t i = 0; i < 3; i++)
        transform_until(finder, (int64_t)frame - (2 - i) * HOP, past[i]);
    transform_until(finder, (int64_t)frame + WINDOW - HOP, after);
    double added = 0;
    for (size_t b = 0; b < finder->count; b++) {
        double rings = 0, was = frame < WINDOW / 2 ? finder->background.power[b] : 0, is = 0;
        for (size_t k = finder->edges[b]; k < finder->edges[b + 1]; k++) {
            double gained;
            if (frame >= WINDOW && ring_gains((kiss_fft_cpx[]){past[0][k], past[1][k], past[2][k]},
                                              after[k], &gained)) {
                rings += gained;
            } else {
                was += bin_power(past[2][k]);
                is += bin_power(after[k]);
            }
        }
        added += finder->loudness[b] * (rings + (is > clear_rise * was ? is - was : 0));
    }
    return finder->peak * sqrt(added);
}

/* A sound that is cut off clicks too. */
static bool is_cut(const Finder *finder, size_t frame) {
    Wave before =
        wave_part(finder->wave, frame - smaller(frame, WINDOW / 4), smaller(frame, WINDOW / 4));
    Wave after = wave_part(finder->wave, frame, WINDOW),
         later = wave_part(after, WINDOW / 2, WINDOW / 4);
    return wave_energy(later) < left_after_cut * wave_energy(before) &&
           wave_peak(after) < 1.5 * wave_peak(before);
}

static bool add_peaks(const Finder *finder, Wave flux, Hits *hits) {
    for (size_t i = 0; i < flux.frames; i++) {
        if (!is_peak(flux, i))
            continue;
        Hit hit = {};
        if (!locate(finder, (int64_t)(i + 1) * HOP, &hit.frame))
            return false;
        hit.strength = is_cut(finder, hit.frame) ? 0 : strength_at(finder, hit.frame);
        if (hit.strength > 0 && !ARRAY_PUSH(*hits, hit))
            return false;
        i += PEAK_HOPS;
    }
    return true;
}

bool hits_find(Wave wave, double top_hz, Hits *hits) {
    double peak = wave_peak(wave);
    Finder finder = {wave, kiss_fftr_alloc(WINDOW, 0, nullptr, nullptr), .peak = peak};
    Wave flux = wave_new(wave.frames / HOP, wave.rate / HOP);
    bool ok = finder.plan && flux.samples;
    if (ok && peak > 0) {
        for (size_t n = 0; n < WINDOW; n++)
            finder.window[n] =
                (float)((0.5 - 0.5 * maths_cos_turns((double)n / WINDOW)) / (WINDOW * peak));
        lay_out_bands(&finder, fmin(top_hz, highest_hz));
        measure_background(&finder);
        measure_flux(&finder, flux);
        ok = add_peaks(&finder, flux, hits);
    }
    kiss_fftr_free(finder.plan);
    free(flux.samples);
    return ok;
}

void hits_normalize(Hits *hits) {
    double strongest = 0;
    for (size_t i = 0; i < hits->count; i++)
        strongest = fmax(strongest, hits->items[i].strength);
    size_t kept = 0;
    for (size_t i = 0; i < hits->count; i++)
        if (hits->items[i].strength >=
            (hits->items[i].frame < HOP ? faintest_at_start : faintest) * strongest)
            hits->items[kept++] = (Hit){hits->items[i].frame, hits->items[i].strength / strongest};
    hits->count = kept;
}
