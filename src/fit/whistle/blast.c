#include "fit/whistle/blast.h"

#include "dsp/phasor.h"

enum { TRACK_HOP = 24, TRACK_RATE = ANALYSIS_RATE / TRACK_HOP, SMOOTHED_HOPS = 60 };

static const double longest_seconds = 4, harmonic_reach = 0.13;

static double power_between(const kiss_fft_cpx *bins, size_t size, double low_hz, double high_hz) {
    double sum = 1e-30, scale = (double)size / ANALYSIS_RATE;
    for (size_t k = (size_t)(low_hz * scale); (double)k < high_hz * scale && k <= size / 2; k++)
        sum += bin_power(bins[k]);
    return sum;
}

/* The strongest narrow band, unless the one at a half or a third of it is nearly as strong. */
static double fundamental_of(const kiss_fft_cpx *bins, size_t size) {
    double best_hz = 0, most = 0;
    for (int step = 0; step < 240; step++) {
        double hz = 200 * maths_exp2(step / 40.0),
               power = power_between(bins, size, 0.97 * hz, 1.03 * hz);
        best_hz = power > most ? hz : best_hz;
        most = fmax(most, power);
    }
    for (int k = 3; k > 1; k--)
        if (power_between(bins, size, 0.96 * best_hz / k, 1.04 * best_hz / k) > most / 10)
            return best_hz / k;
    return best_hz;
}

static void measure_spectrum(const kiss_fft_cpx *bins, size_t size, double hz, Blast *blast) {
    double first = 0;
    for (size_t h = 0; h < BLAST_HARMONICS; h++) {
        double centre = hz * (double)(h + 1), reach = fmin(harmonic_reach * centre, 0.3 * hz);
        double power = power_between(bins, size, centre - reach, centre + reach);
        first = h == 0 ? power : first;
        blast->harmonics_db[h] = fmax(db_of_amplitude(power / first) / 2, -100);
    }
    double between = power_between(bins, size, 0.5 * hz, 0.75 * hz) +
                     power_between(bins, size, 1.25 * hz, 1.6 * hz);
    blast->noise_db = db_of_amplitude(between / first) / 2;
    blast->concentration = first / power_between(bins, size, 100, ANALYSIS_RATE);
}

/* The fundamental is brought down to 0 Hz, and smoothed. Then its size is the level, and how fast
 * it turns is the pitch. */
static void track(Wave take, double hz, Wave powers, Wave pitches) {
    Phasor turn = phasor_polar(1, -hz / ANALYSIS_RATE), angle = {1, 0}, stages[4] = {}, last = {};
    double share = 1 - maths_exp(-2 * PI * 0.2 * hz / ANALYSIS_RATE);
    for (size_t i = 0; i < powers.frames; i++) {
        Phasor turned = {0, 0};
        for (size_t n = i * TRACK_HOP; n < (i + 1) * TRACK_HOP; n++) {
            Phasor in = phasor_scaled(angle, take.samples[n] + 1e-20);
            angle = phasor_times(angle, turn);
            for (size_t s = 0; s < COUNT_OF(stages); s++)
                in = stages[s] =
                    phasor_plus(stages[s], phasor_scaled(phasor_minus(in, stages[s]), share));
            turned = phasor_plus(turned, phasor_times(in, phasor_conjugate(last)));
            last = in;
        }
        powers.samples[i] = (float)(turned.re / TRACK_HOP);
        pitches.samples[i] = (float)(hz + clamp(turned.im / (fabs(turned.re) + 1e-60), -1, 1) *
                                              ANALYSIS_RATE / (2 * PI));
    }
}

static double smoothed(Wave powers, size_t i) {
    size_t first = i - smaller(i, SMOOTHED_HOPS / 2);
    return wave_mean(wave_part(powers, first, i + SMOOTHED_HOPS / 2 - first));
}

/* Between the first and last moments at which the level is within 6 dB of the usual. */
static Wave held_part(Wave powers, double *values, Blast *blast) {
    double top = 0;
    size_t loud = 0, first = 0, end = powers.frames;
    for (size_t i = 0; i < powers.frames; i++)
        top = fmax(top, smoothed(powers, i));
    for (size_t i = 0; i < powers.frames; i++)
        if (smoothed(powers, i) >= top / 10)
            values[loud++] = smoothed(powers, i);
    double usual = loud > 0 ? quantile(values, loud, 0.6) : 0;
    while (first + 1 < end && powers.samples[first] < usual / 4)
        first++;
    while (end > first + 1 && smoothed(powers, end - 1) < usual / 4)
        end--;
    blast->rise_seconds = fmax(2.0 * (double)first / TRACK_RATE, 0.005);
    blast->hold_seconds = fmax((double)(end - first) / TRACK_RATE - blast->rise_seconds, 0.01);
    return wave_part(powers, first, end - first);
}

/* The strongest swing of the pitch, from 8 to 200 times a second. Whole multiples of a trill are
 * nearly as strong, so a faster one has to be clearly so. */
static double trill_of(Wave pitches) {
    double best_hz = 45, most = 0;
    float mean = (float)wave_mean(pitches);
    for (size_t i = 0; i < pitches.frames; i++)
        pitches.samples[i] -= mean;
    for (int step = 0; step < 185; step++) {
        double hz = 8 * maths_exp2(step / 40.0), swing = 0;
        size_t frames = wave_frames_of(pitches, 8 / hz);
        for (size_t first = 0; first < pitches.frames; first += frames) {
            Wave part = wave_part(pitches, first, frames);
            swing += wave_magnitude_at(part, hz);
        }
        best_hz = swing > most ? hz : best_hz;
        most = fmax(most, swing);
    }
    return best_hz;
}

static void measure_tracks(Wave powers, Wave pitches, double *values, Blast *blast) {
    Wave held = held_part(powers, values, blast);
    size_t first = (size_t)(held.samples - powers.samples), third = held.frames / 3 + 1, count = 0;
    pitches = wave_part(pitches, first, held.frames);
    double sum = 0;
    for (size_t i = 0; i < held.frames; i++) {
        double ratio = fmax(held.samples[i], 1e-30) / (fabs(smoothed(powers, first + i)) + 1e-30);
        sum += db_of_amplitude(ratio + 0.003) / 2;
        if (ratio > 0.3 || count == 0)
            values[count++] = pitches.samples[i];
    }
    blast->roughness_db = -sum / (double)held.frames;
    blast->sag_db =
        db_of_amplitude((fabs(wave_mean(wave_part(held, 0, third))) + 1e-30) /
                        (fabs(wave_mean(wave_part(held, held.frames - third, third))) + 1e-30)) /
        2;
    blast->high_hz = quantile(values, count, 0.8);
    double low_hz = quantile(values, count, 0.08);
    blast->dip = 1 - low_hz / blast->high_hz;
    for (size_t i = 0; i < pitches.frames; i++)
        pitches.samples[i] = (float)clamp(pitches.samples[i], low_hz, blast->high_hz);
    blast->trill_hz = trill_of(pitches);
}

bool blast_measure(Wave take, Blast *blast) {
    take = wave_part(take, 0, wave_frames_of(take, longest_seconds));
    size_t size = fast_size_within(take.frames + take.frames / 8 + 2),
           hops = take.frames / TRACK_HOP;
    kiss_fft_cpx *bins = wave_transform(take, size, false);
    Wave powers = wave_new(hops, TRACK_RATE), pitches = wave_new(hops, TRACK_RATE);
    double *values = calloc(hops + 1, sizeof *values);
    bool ok = bins && powers.samples && pitches.samples && values;
    *blast = (Blast){.high_hz = 1000, .trill_hz = 45, .rise_seconds = 0.01, .hold_seconds = 0.01};
    if (ok && hops > 2) {
        double hz = fundamental_of(bins, size);
        measure_spectrum(bins, size, hz, blast);
        track(take, hz, powers, pitches);
        measure_tracks(powers, pitches, values, blast);
    }
    free(bins);
    free(powers.samples);
    free(pitches.samples);
    free(values);
    return ok;
}
