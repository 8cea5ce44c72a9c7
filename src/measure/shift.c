#include "measure/shift.h"

#include "measure/lines.h"
#include "measure/wave.h"

#include <kiss_fftr.h>
#include <stdlib.h>

enum { MOST_SAMPLES = 1 << 21, SAMPLES_AT_ONCE = 8192, LEAST_PARTIAL_FRAMES = 8, LAGS_TRIED = 5 };

static const double least_gain_db = 0.005;

bool excerpt_add(void *context, const float *const *channels, size_t frames) {
    Excerpt *excerpt = context;
    size_t taken = smaller(frames, (MOST_SAMPLES - excerpt->samples.count) / excerpt->channels);
    excerpt->is_cut |= taken < frames;
    if (!ARRAY_RESERVE(excerpt->samples, excerpt->samples.count + taken * excerpt->channels))
        return false;
    for (size_t n = 0; n < taken; n++)
        for (size_t c = 0; c < excerpt->channels; c++)
            excerpt->samples.items[excerpt->samples.count++] = channels[c][n];
    return true;
}

bool excerpt_read(Excerpt *excerpt, SoundReader *reader, Report *report) {
    for (size_t frames = 1; frames > 0;) {
        size_t room = smaller(MOST_SAMPLES - excerpt->samples.count, SAMPLES_AT_ONCE);
        frames = room / excerpt->channels;
        if ((excerpt->is_cut = frames == 0))
            break;
        if (!ARRAY_RESERVE(excerpt->samples, excerpt->samples.count + room))
            return report_no_memory(report);
        if (!sound_reader_read(reader, excerpt->samples.items + excerpt->samples.count, &frames))
            return false;
        excerpt->samples.count += frames * excerpt->channels;
    }
    return true;
}

void shift_add_phrase(int64_t frames, int rate, double gain_db, StringBuilder *phrase) {
    bool has_gain = fabs(gain_db) >= least_gain_db;
    if (frames != 0)
        builder_printf(phrase, "is %.2f ms %s (%lld frame%s)%s", 1e3 * fabs((double)frames) / rate,
                       frames > 0 ? "later" : "earlier", llabs(frames),
                       llabs(frames) == 1 ? "" : "s", has_gain ? " and " : "");
    if (has_gain)
        builder_printf(phrase, "%s%.2f dB %s", frames ? "" : "is ", fabs(gain_db),
                       gain_db > 0 ? "louder" : "quieter");
}

static Wave wave_of(const Excerpt *excerpt) {
    return (Wave){excerpt->samples.items, excerpt->samples.count, excerpt->rate};
}

/* The lag in samples, a whole number of frames, at which `b` is most like `a`. Each frequency is
 * weighed by the root of its strength, so that a ringing tone does not give a row of like peaks. A
 * lag of under `least` is passed over, and so is a match that is inverted unless `least` is 0. */
static bool find_lag(Wave a, Wave b, int64_t channels, int64_t least, int64_t *lag) {
    size_t size = 2;
    while (size < a.frames + b.frames)
        size *= 2;
    kiss_fft_cpx *x = wave_transform(a, size, false), *y = wave_transform(b, size, false);
    kiss_fftr_cfg inverse = kiss_fftr_alloc((int)size, 1, nullptr, nullptr);
    Wave match = wave_new(size, a.rate);
    bool ok = x && y && inverse && match.samples;
    for (size_t k = 0; ok && k <= size / 2; k++) {
        double weight = 1 / (sqrt(sqrt(bin_power(x[k]) * bin_power(y[k]))) + 1e-20);
        y[k] = (kiss_fft_cpx){(float)(weight * (y[k].r * x[k].r + y[k].i * x[k].i)),
                              (float)(weight * (y[k].i * x[k].r - y[k].r * x[k].i))};
    }
    if (ok)
        kiss_fftri(inverse, y, match.samples);
    float best = 0;
    *lag = 0;
    for (int64_t at = channels - (int64_t)a.frames; ok && at < (int64_t)b.frames; at += channels) {
        float value = match.samples[(size_t)(at + (int64_t)size) % size];
        value = least == 0 ? fabsf(value) : value;
        if (llabs(at) >= least && value > best) {
            best = value;
            *lag = at;
        }
    }
    free(x);
    free(y);
    free(match.samples);
    kiss_fftr_free(inverse);
    return ok;
}

typedef struct {
    int64_t lag;
    double gain, left_share; /* the latter of the energy where the two overlap */
} Fit;

/* A fixed length cuts off what a shift pushes past it, so the end of the longer does not count.
 * What a shift leaves at the start does. */
static Fit fit_at(Wave a, Wave b, int64_t lag) {
    size_t first_a = lag < 0 ? (size_t)-lag : 0, first_b = lag > 0 ? (size_t)lag : 0;
    Wave x = wave_part(a, first_a, a.frames), y = wave_part(b, first_b, b.frames);
    x.frames = y.frames = smaller(x.frames, y.frames);
    double product = 0;
    for (size_t n = 0; n < x.frames; n++)
        product += (double)x.samples[n] * y.samples[n];
    double energy_a = wave_energy(wave_part(a, 0, first_a + x.frames)),
           energy_b = wave_energy(wave_part(b, 0, first_b + y.frames));
    if (!(energy_a > 0.9 * wave_energy(a) && energy_b > 0.9 * wave_energy(b)))
        return (Fit){lag, 0, 1};
    return (Fit){lag, product / energy_a, 1 - product * product / (energy_a * energy_b)};
}

/* The energy that is left when pieces of this many samples are laid over each other and added. */
static double folded_energy(Wave wave, size_t period) {
    double energy = 0;
    for (size_t start = 0; start < period; start++) {
        double sum = 0;
        for (size_t n = start; n < wave.frames; n += period)
            sum += wave.samples[n];
        energy += sum * sum;
    }
    return energy;
}

/* When a part s moves by k, the difference is s(n - k) - s(n). Folded by k, and by nothing near it,
 * that cancels. */
static void describe_moved_part(const Excerpt *a, const Excerpt *b, StringBuilder *phrase) {
    size_t channels = a->channels,
           longer = a->samples.count > b->samples.count ? a->samples.count : b->samples.count;
    Wave change = wave_new(longer, a->rate);
    for (size_t n = 0; change.samples && n < longer; n++)
        change.samples[n] = (n < b->samples.count ? b->samples.items[n] : 0) -
                            (n < a->samples.count ? a->samples.items[n] : 0);
    int64_t lag = 0;
    phrase->has_failed |=
        !change.samples || !find_lag(wave_of(a), change, (int64_t)channels,
                                     LEAST_PARTIAL_FRAMES * (int64_t)channels, &lag);
    size_t period = (size_t)llabs(lag);
    if (lag != 0 && !phrase->has_failed &&
        100 * folded_energy(change, period) < fmin(folded_energy(change, period - 4 * channels),
                                                   folded_energy(change, period + 4 * channels))) {
        size_t first = wave_first_reaching(change, 0.01 * wave_peak(change)) / channels;
        builder_printf(phrase, "has a part, from %.3f s, that ", (double)first / a->rate);
        shift_add_phrase(lag / (int64_t)channels, a->rate, 0, phrase);
    }
    free(change.samples);
}

void shift_describe(const Excerpt *a, const Excerpt *b, double clearance_db, double least_db,
                    StringBuilder *phrase) {
    int64_t channels = (int64_t)a->channels, lag;
    if (a->rate != b->rate || a->channels != b->channels || !a->samples.count || !b->samples.count)
        return;
    if (!find_lag(wave_of(a), wave_of(b), channels, 0, &lag)) {
        phrase->has_failed = true;
        return;
    }
    Fit best = {.left_share = 1};
    for (int64_t step = 0; step < LAGS_TRIED; step++) {
        Fit fit = fit_at(wave_of(a), wave_of(b), lag + (step - LAGS_TRIED / 2) * channels);
        best = fit.left_share < best.left_share ? fit : best;
    }
    size_t before = phrase->bytes.count;
    if (db_of_power(fmax(best.left_share, 1e-20)) <= -clearance_db) {
        double gain_db = db_of_amplitude(fabs(best.gain));
        shift_add_phrase(best.lag / channels, a->rate, fabs(gain_db) < least_db ? 0 : gain_db,
                         phrase);
        if (best.gain < 0)
            builder_printf(phrase, "%sis inverted", phrase->bytes.count > before ? ", and " : "");
    } else {
        describe_moved_part(a, b, phrase);
    }
    size_t frames = smaller(a->samples.count, b->samples.count) / a->channels;
    if (phrase->bytes.count > before && (a->is_cut || b->is_cut))
        builder_printf(phrase, ", as far as its first %.0f s show", (double)frames / a->rate);
}
