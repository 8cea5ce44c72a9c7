#include "support/measure.h"

#include <complex.h>
#include <kiss_fftr.h>

enum { STEPS_A_SECOND = 4000, MOST_STEPS = 100 * STEPS_A_SECOND };

double decibels(double amplitude) {
    return 20 * log10(amplitude + 1e-30);
}

double cents(double from_hz, double to_hz) {
    return 1200 * log2(to_hz / from_hz);
}

Sound part_of(Sound sound, double from_seconds, double to_seconds) {
    size_t end = (size_t)fmin(round(to_seconds * sound.rate), (double)sound.frames);
    size_t start = smaller((size_t)round(from_seconds * sound.rate), end);
    return (Sound){sound.left + start, sound.right + start, end - start, sound.channels,
                   sound.rate};
}

Sound right_of(Sound sound) {
    return (Sound){sound.right, sound.right, sound.frames, 1, sound.rate};
}

double seconds_of(Sound sound) {
    return (double)sound.frames / sound.rate;
}

double peak_of(Sound sound) {
    float peak = 0;
    for (size_t n = 0; n < sound.frames; n++)
        if (__builtin_expect(!(fabsf(sound.left[n]) <= peak), 0))
            peak = isnan(sound.left[n]) ? INFINITY : fabsf(sound.left[n]);
    return peak;
}

double energy_of(Sound sound) {
    double sum = 0;
    for (size_t n = 0; n < sound.frames; n++)
        sum += (double)sound.left[n] * sound.left[n];
    return sum / sound.rate;
}

double rms_of(Sound sound) {
    return sound.frames > 0 ? sqrt(energy_of(sound) / seconds_of(sound)) : 0;
}

double mean_of(Sound sound) {
    double sum = 0;
    for (size_t n = 0; n < sound.frames; n++)
        sum += sound.left[n];
    return sum / (double)sound.frames;
}

Sound mixed(Sound a, Sound b, double gain, size_t delay) {
    Sound sum = sound_new(a.frames > b.frames + delay ? a.frames : b.frames + delay, a.rate);
    memcpy(sum.left, a.left, a.frames * sizeof(float));
    for (size_t n = 0; n < b.frames; n++)
        sum.left[n + delay] += (float)(gain * b.left[n]);
    return sum;
}

double amplitude_at(Sound sound, double hz) {
    double complex turn = cexp(-2 * I * M_PI * hz / sound.rate), phase = 1, sum = 0;
    double complex window_turn = cexp(2 * I * M_PI / (double)sound.frames), window_phase = 1;
    for (size_t n = 0; n < sound.frames; n++) {
        double c = creal(window_phase);
        double window =
            0.35875 - 0.48829 * c + 0.14128 * (2 * c * c - 1) - 0.01168 * (4 * c * c - 3) * c;
        sum += phase * (window * sound.left[n]);
        phase *= turn;
        window_phase *= window_turn;
    }
    return 2 * cabs(sum) / (0.35875 * (double)sound.frames);
}

double frequency_near(Sound sound, double hz, double share) {
    double step = 1.5 / seconds_of(sound), best = hz, strongest = amplitude_at(sound, hz);
    int reach = (int)(hz * share / step);
    for (int k = -reach; k <= reach; k++) {
        double amplitude = amplitude_at(sound, hz + k * step);
        if (amplitude > strongest) {
            strongest = amplitude;
            best = hz + k * step;
        }
    }
    for (int round = 0; round < 3; round++) {
        double below = log(amplitude_at(sound, best - step)), top = log(amplitude_at(sound, best));
        double above = log(amplitude_at(sound, best + step));
        best += step * fmax(-1, fmin(1, 0.5 * (below - above) / (below - 2 * top + above)));
        step /= 3;
    }
    return best;
}

double decay_at(Sound sound, double hz) {
    double half = seconds_of(sound) / 2;
    return 60 * half /
           decibels(amplitude_at(part_of(sound, 0, half), hz) /
                    amplitude_at(part_of(sound, half, 2 * half), hz));
}

/* Windows of about half a second, whose squares add up to 1. */
void spectrum_add(Spectrum *spectrum, Sound sound) {
    size_t hop = (size_t)kiss_fft_next_fast_size(sound.rate / 4), size = 2 * hop;
    if (!spectrum->energy) {
        size_t plan_size = 0;
        kiss_fftr_alloc((int)size, 0, nullptr, &plan_size);
        *spectrum =
            (Spectrum){scratch((hop + 1) * sizeof(double)), hop + 1, sound.rate / (double)size,
                       kiss_fftr_alloc((int)size, 0, scratch(plan_size), &plan_size),
                       scratch(size * sizeof(float))};
        for (size_t n = 0; n < size; n++)
            spectrum->window[n] =
                (float)sin(M_PI / 2 * pow(sin(M_PI * ((double)n + 0.5) / (double)size), 2));
    }
    float *frame = malloc((size + 1) * sizeof *frame);
    kiss_fft_cpx *bins = malloc((hop + 1) * sizeof *bins);
    if (!frame || !bins)
        abort();
    for (size_t centre = 0; centre < sound.frames + hop; centre += hop) {
        for (size_t n = 0; n < size; n++) {
            bool is_inside = centre + n >= hop && centre + n - hop < sound.frames;
            frame[n] = is_inside ? sound.left[centre + n - hop] * spectrum->window[n] : 0;
        }
        kiss_fftr(spectrum->plan, frame, bins);
        for (size_t k = 0; k <= hop; k++)
            spectrum->energy[k] +=
                2.0 * (bins[k].r * bins[k].r + bins[k].i * bins[k].i) / (double)size / sound.rate;
    }
    free(frame);
    free(bins);
}

Spectrum spectrum_of(Sound sound) {
    Spectrum spectrum = {};
    spectrum_add(&spectrum, sound);
    return spectrum;
}

static double moment_between(Spectrum spectrum, double low_hz, double high_hz, bool is_weighted) {
    double sum = 0;
    for (size_t k = 0; k < spectrum.bins; k++) {
        double hz = (double)k * spectrum.bin_hz;
        double inside =
            fmin(hz + spectrum.bin_hz / 2, high_hz) - fmax(hz - spectrum.bin_hz / 2, low_hz);
        if (inside > 0)
            sum += spectrum.energy[k] * inside / spectrum.bin_hz * (is_weighted ? hz : 1);
    }
    return sum;
}

double energy_between(Spectrum spectrum, double low_hz, double high_hz) {
    return moment_between(spectrum, low_hz, high_hz, false);
}

double centroid_between(Spectrum spectrum, double low_hz, double high_hz) {
    return moment_between(spectrum, low_hz, high_hz, true) /
           energy_between(spectrum, low_hz, high_hz);
}

double third_octave_db(Spectrum spectrum, int band) {
    return decibels(energy_between(spectrum, 1000 * exp2((band - 0.5) / 3),
                                   1000 * exp2((band + 0.5) / 3))) /
           2;
}

void envelope_add(Envelope *envelope, Sound sound, size_t period_frames) {
    if (!envelope->energy)
        envelope->energy = scratch(MOST_STEPS * sizeof(double));
    for (size_t n = 0; n < sound.frames; n++) {
        size_t step = (period_frames ? n % period_frames : n) * STEPS_A_SECOND / (size_t)sound.rate;
        step = smaller(step, MOST_STEPS - 1);
        envelope->energy[step] += (double)sound.left[n] * sound.left[n];
        envelope->steps = step >= envelope->steps ? step + 1 : envelope->steps;
    }
}

static double time_of_level(Envelope envelope, double db) {
    double total = 0, to_come = 0;
    for (size_t step = 0; step < envelope.steps; step++)
        total += envelope.energy[step];
    double wanted = total * pow(10, db / 10);
    for (size_t step = envelope.steps; step-- > 0;) {
        if (to_come + envelope.energy[step] >= wanted)
            return ((double)step + 1 - (wanted - to_come) / envelope.energy[step]) / STEPS_A_SECOND;
        to_come += envelope.energy[step];
    }
    return 0;
}

double envelope_decay(Envelope envelope, double from_db, double to_db) {
    return (time_of_level(envelope, to_db) - time_of_level(envelope, from_db)) * 60 /
           (from_db - to_db);
}
