#include "fit/dense/pursuit.h"

#include "fit/dense/atom.h"
#include "model/dense/bands.h"

#include <kiss_fftr.h>

enum { DECAYS = 7, MOST_PASSES = 14, MOST_REFUSED = 96, MOST_A_PASS = 16 };

/* For the whole hit, for its tail, and for a first look. */
enum { MOST_IN_HIT = 72, MOST_IN_TAIL = 36, MOST_PROMISING = 8 };

static const double decays_seconds[DECAYS] = {0.02, 0.055, 0.15, 0.4, 1.1, 3, 8};

/* A partial's power over the geometric mean of its neighbourhood; noise reaches about 10. */
static const double least_prominence = 16, waveform_hz = 450;

/* Its energy, as a share of the whole sound's and of the octave's round it. */
static const double least_share = 2e-5, least_local_share = 1.5e-3;

/* One with this share of its octave may swell. In a tail, nothing with less is taken. */
static const double strong_local_share = 0.025;

/* A faint partial that would outlast the recording this many times is its hum. */
static const double hum_lengths = 8, loudest_hum_share = 0.02;

/* The tail starts where the power has fallen by this ratio, and must hold this much energy. */
static const double tail_fall = 3e-3, faintest_tail = 1e-7, tail_hop_seconds = 0.02;

typedef struct {
    size_t size;
    kiss_fftr_cfg plan;
} Window;

typedef struct {
    Wave wave;
    Window windows[DECAYS];
    float *frame;
    kiss_fft_cpx *bins;
    double energy, local_energies[DENSE_BANDS];
    Atom atoms[MOST_FITTED_PARTIALS], refused[MOST_REFUSED];
    bool swells[MOST_FITTED_PARTIALS]; /* it is one of a pair, which is not fitted again */
    size_t count, most, refused_count;
    bool is_tail;
} Pursuit;

static bool is_near(const Atom *atoms, size_t count, double hz, double decay_seconds,
                    bool at_any_decay) {
    for (const Atom *atom = atoms; atom < atoms + count; atom++)
        if (at_any_decay
                ? fabs(atom->hz - hz) < 2 * decay_width_hz(fmin(decay_seconds, atom->decay_seconds))
                : atom->decay_seconds == decay_seconds &&
                      fabs(atom->hz - hz) < decay_width_hz(decay_seconds))
            return true;
    return false;
}

static bool stands_out(const Pursuit *pursuit, size_t size, size_t bin, double decay_seconds) {
    double resolution_hz = fmax(decay_width_hz(decay_seconds), 1 / wave_seconds(pursuit->wave));
    size_t stride = (size_t)(resolution_hz * (double)size / pursuit->wave.rate) + 1;
    double octaves = 0, count = 0;
    for (size_t k = bin - smaller(bin / stride, 12) * stride;
         k <= bin + 12 * stride && k < size / 2; k += stride) {
        octaves += maths_log2(bin_power(pursuit->bins[k]) + 1e-30);
        count++;
    }
    return bin_power(pursuit->bins[bin]) > least_prominence * maths_exp2(octaves / count);
}

/* Returns the factor from a bin's power to its sinusoid's energy. */
static double transform(Pursuit *pursuit, const Window *window, double decay_seconds) {
    Wave wave = pursuit->wave;
    size_t frames = smaller(frames_of_decay(wave, decay_seconds, FOLLOWED_SHARE), window->size);
    double factor = decay_factor(decay_seconds, wave.rate), weight = 1, norm = 0;
    for (size_t n = 0; n < frames; n++) {
        pursuit->frame[n] = (float)(wave.samples[n] * weight);
        norm += weight * weight;
        weight *= factor;
    }
    memset(pursuit->frame + frames, 0, (window->size - frames) * sizeof *pursuit->frame);
    kiss_fftr(window->plan, pursuit->frame, pursuit->bins);
    return 2 / norm;
}

/* Each band's best peak at one decay replaces `best`, if it has more energy. */
static void find_peaks(Pursuit *pursuit, size_t d, Atom best[DENSE_BANDS]) {
    const Window *window = &pursuit->windows[d];
    double decay = decays_seconds[d], scale = transform(pursuit, window, decay);
    double bin_hz = pursuit->wave.rate / (double)window->size;
    const kiss_fft_cpx *bins = pursuit->bins;
    for (size_t b = 0; b < DENSE_BANDS; b++) {
        size_t end = (size_t)(fmin(band_place_hz((double)b + 1), HIGHEST_ATOM_HZ) / bin_hz),
               top = 0;
        double most = best[b].energy / scale;
        for (size_t k = (size_t)(band_place_hz((double)b) / bin_hz) + 1; k <= end; k++) {
            double power = bin_power(bins[k]);
            if (power > most && power >= bin_power(bins[k - 1]) &&
                power >= bin_power(bins[k + 1]) &&
                !is_near(pursuit->refused, pursuit->refused_count, (double)k * bin_hz, decay,
                         false)) {
                most = power;
                top = k;
            }
        }
        double hz = (double)top * bin_hz;
        if (top > 0 && ((hz < waveform_hz && !pursuit->is_tail) ||
                        stands_out(pursuit, window->size, top, decay)))
            best[b] = (Atom){hz, decay, most * scale};
    }
}

/* Faint regions of the spectrum count for more than their energy, as they do in hearing. */
static double worth_of(const Pursuit *pursuit, const Atom *atom) {
    double local = pursuit->local_energies[band_of(atom->hz)];
    double least = pursuit->is_tail ? strong_local_share : least_local_share;
    return atom->energy > least_share * pursuit->energy && atom->energy > least * local
               ? atom->energy / sqrt(local + 1e-30)
               : 0;
}

static bool is_hum(const Pursuit *pursuit, const Atom *atom) {
    return atom->decay_seconds > hum_lengths * wave_seconds(pursuit->wave) &&
           (pursuit->is_tail || atom->energy < loudest_hum_share * pursuit->energy);
}

static void take_out(Pursuit *pursuit, Atom atom) {
    atom_add(pursuit->wave, &atom, -1);
    pursuit->atoms[pursuit->count++] = atom;
}

/* Keeps only the first `count`. */
static void put_back(Pursuit *pursuit, size_t count) {
    while (pursuit->count > count) {
        pursuit->swells[--pursuit->count] = false;
        atom_add(pursuit->wave, &pursuit->atoms[pursuit->count], 1);
    }
}

/* Makes the last atom swell, if that fits better. */
static bool add_swell(Pursuit *pursuit, double longest_seconds) {
    Atom swell = atom_swell(pursuit->wave, &pursuit->atoms[pursuit->count - 1], longest_seconds);
    if (swell.energy == 0 || pursuit->count == MOST_FITTED_PARTIALS)
        return false;
    pursuit->swells[pursuit->count - 1] = pursuit->swells[pursuit->count] = true;
    take_out(pursuit, swell);
    return true;
}

/* A mode that swells is fitted where it has done so. */
static bool take_swelling(Pursuit *pursuit, Atom atom) {
    Wave wave = pursuit->wave;
    size_t wait = frames_of_decay(wave, fmin(atom.decay_seconds, wave_seconds(wave)), 0.12);
    Wave later = wave_part(wave, wait, SIZE_MAX);
    atom = atom_cut_to_last(later, atom_refined(later, atom, 0.5));
    if (worth_of(pursuit, &atom) == 0 || (double)wait > 0.25 * atom.decay_seconds * wave.rate)
        return false;
    double before = wave_energy(wave);
    size_t count = pursuit->count;
    take_out(pursuit, atom_from_earlier(atom, wave.rate, wait));
    if (add_swell(pursuit, atom.decay_seconds / 2) &&
        before - wave_energy(wave) > atom.energy * 0.8)
        return true;
    put_back(pursuit, count);
    return false;
}

static void try_atom(Pursuit *pursuit, Atom peak) {
    Atom atom = atom_cut_to_last(pursuit->wave, atom_refined(pursuit->wave, peak, 0.7));
    bool is_worthy = worth_of(pursuit, &atom) > 0 && !is_hum(pursuit, &atom);
    if (is_worthy && atom_is_there_at_once(pursuit->wave, &atom))
        take_out(pursuit, atom);
    else if (!is_worthy || pursuit->is_tail ||
             atom.energy < strong_local_share * pursuit->local_energies[band_of(atom.hz)] ||
             !take_swelling(pursuit, atom))
        pursuit->refused[pursuit->refused_count++] = peak;
}

static bool has_room(const Pursuit *pursuit) {
    return pursuit->count < pursuit->most && pursuit->refused_count < MOST_REFUSED;
}

/* Tries the best peaks that are too far apart to disturb each other. False when there is none. */
static bool take_pass(Pursuit *pursuit) {
    Atom peaks[DENSE_BANDS] = {}, tried[MOST_A_PASS];
    for (size_t d = 0; d < DECAYS && pursuit->windows[d].plan; d++)
        find_peaks(pursuit, d, peaks);
    size_t count = 0;
    for (double least = 0; count < MOST_A_PASS && has_room(pursuit);) {
        Atom *best = peaks;
        for (Atom *peak = peaks; peak < peaks + DENSE_BANDS; peak++)
            best = worth_of(pursuit, peak) > worth_of(pursuit, best) ? peak : best;
        if (worth_of(pursuit, best) <= least)
            break;
        least = fmax(least, worth_of(pursuit, best) / 12);
        if (!is_near(tried, count, best->hz, best->decay_seconds, true))
            try_atom(pursuit, tried[count++] = *best);
        best->energy = 0;
    }
    return count > 0;
}

/* Each in turn is put back and fitted again, now that the others are out of its way. */
static void refit(Pursuit *pursuit) {
    for (Atom *atom = pursuit->atoms; atom < pursuit->atoms + pursuit->count; atom++) {
        if (pursuit->swells[atom - pursuit->atoms])
            continue;
        atom_add(pursuit->wave, atom, 1);
        Atom again = atom_cut_to_last(pursuit->wave, atom_refined(pursuit->wave, *atom, 0.15));
        *atom = again.energy > 0 ? again : *atom;
        atom_add(pursuit->wave, atom, -1);
    }
}

static void weigh_regions(Pursuit *pursuit) {
    const Window *window = pursuit->windows;
    while (window + 1 < pursuit->windows + DECAYS && window[1].plan)
        window++;
    transform(pursuit, window, 1e4);
    double bin_hz = pursuit->wave.rate / (double)window->size;
    for (size_t b = 0; b < DENSE_BANDS; b++)
        for (size_t k = (size_t)(band_place_hz((double)b) / bin_hz),
                    end = (size_t)(band_place_hz((double)b + 1) / bin_hz);
             k < end; k++)
            pursuit->local_energies[b] += 8 * bin_power(pursuit->bins[k]) / (double)window->size;
    bands_blur(pursuit->local_energies, 4);
    pursuit->energy = wave_energy(pursuit->wave);
}

static bool start(Pursuit *pursuit) {
    size_t size = 0;
    for (size_t d = 0; d < DECAYS; d++) {
        if (d > 1 && decays_seconds[d - 1] > 2 * wave_seconds(pursuit->wave))
            break;
        size_t frames = frames_of_decay(pursuit->wave, decays_seconds[d], FOLLOWED_SHARE);
        size = (size_t)kiss_fftr_next_fast_size_real((int)frames * (d < 3 ? 3 : 1) + 1024);
        pursuit->windows[d] = (Window){size, kiss_fftr_alloc((int)size, 0, nullptr, nullptr)};
        if (!pursuit->windows[d].plan)
            return false;
    }
    for (size_t d = 0; d < DECAYS; d++)
        size = pursuit->windows[d].size > size ? pursuit->windows[d].size : size;
    pursuit->frame = calloc(size, sizeof *pursuit->frame);
    pursuit->bins = calloc(size / 2 + 1, sizeof *pursuit->bins);
    return pursuit->frame && pursuit->bins;
}

static int by_frequency(const void *left, const void *right) {
    const Atom *a = left, *b = right;
    return a->hz != b->hz
               ? (a->hz > b->hz) - (a->hz < b->hz)
               : (a->decay_seconds > b->decay_seconds) - (a->decay_seconds < b->decay_seconds);
}

static void finish(Pursuit *pursuit) {
    for (size_t d = 0; d < DECAYS; d++)
        kiss_fftr_free(pursuit->windows[d].plan);
    free(pursuit->frame);
    free(pursuit->bins);
}

static bool run(Pursuit *pursuit, int passes) {
    bool ok = pursuit->wave.samples && start(pursuit);
    if (ok)
        weigh_regions(pursuit);
    for (int pass = 0; ok && pass < passes && has_room(pursuit) && take_pass(pursuit); pass++)
        if (pass == 1 || pass == 3)
            refit(pursuit);
    finish(pursuit);
    return ok;
}

double pursuit_promise(Wave wave) {
    Pursuit pursuit = {wave_resampled(wave, wave.rate), .most = MOST_PROMISING};
    double energy = run(&pursuit, MOST_PROMISING / 2)
                        ? fmax(pursuit.energy - wave_energy(pursuit.wave), 0)
                        : -1;
    free(pursuit.wave.samples);
    return energy;
}

static size_t tail_start(Wave wave) {
    size_t hop = wave_frames_of(wave, tail_hop_seconds), first = 0;
    double loudest = 0;
    for (size_t n = 0; n < wave.frames * 2 / 5; n += hop) {
        double energy = wave_energy(wave_part(wave, n, hop));
        loudest = fmax(loudest, energy);
        first = energy > tail_fall * loudest ? n + hop : first;
    }
    return first;
}

/* The modes that outlast the rest are too faint to be found under the attack. So they are found
 * after it, and carried back to the start if they fit there too. */
static bool pursue_tail(Pursuit *hit) {
    size_t first = tail_start(hit->wave);
    Wave part = wave_part(hit->wave, first, SIZE_MAX);
    if (part.frames < first || wave_energy(part) <= faintest_tail * hit->energy)
        return true;
    Pursuit tail = {wave_resampled(part, part.rate), .most = MOST_IN_TAIL, .is_tail = true};
    bool ok = run(&tail, MOST_PASSES / 2);
    double seconds = (double)first / part.rate;
    for (size_t i = 0; ok && i < tail.count && hit->count + 2 <= MOST_FITTED_PARTIALS; i++) {
        if (tail.atoms[i].decay_seconds < 1.5 * seconds)
            continue;
        size_t count = hit->count;
        double before = wave_energy(hit->wave);
        take_out(hit, atom_from_earlier(tail.atoms[i], part.rate, first));
        add_swell(hit, 3 * seconds);
        if (wave_energy(hit->wave) > before)
            put_back(hit, count);
    }
    free(tail.wave.samples);
    return ok;
}

bool pursue_partials(Wave wave, FittedStrength *strength) {
    Pursuit pursuit = {wave, .most = MOST_IN_HIT};
    bool ok = run(&pursuit, MOST_PASSES);
    refit(&pursuit);
    ok = ok && pursue_tail(&pursuit);
    qsort(pursuit.atoms, pursuit.count, sizeof *pursuit.atoms, by_frequency);
    strength->partial_count = pursuit.count;
    for (size_t p = 0; p < pursuit.count; p++)
        strength->partials[p] = atom_partial(&pursuit.atoms[p]);
    return ok;
}
