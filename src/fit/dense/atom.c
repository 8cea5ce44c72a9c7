#include "fit/dense/atom.h"

enum { TRIES = 4, MOST_SHORTENINGS = 3 };

static const double shortest_decay_seconds = 0.008, longest_decay_seconds = 40, lowest_hz = 25;

/* Its start and its tail must have this much of the amplitude that it claims. The tail begins
 * after this share of 60 dB. */
static const double least_early_share = 0.45, least_late_share = 0.55, tail_share = 0.42;

double decay_width_hz(double decay_seconds) {
    return NEPERS_OF_60_DB / (PI * decay_seconds);
}

size_t frames_of_decay(Wave wave, double decay_seconds, double share) {
    return smaller(wave.frames, wave_frames_of(wave, share * decay_seconds) + 2);
}

static Phasor pole_power(const Atom *atom, double rate, double frames) {
    return phasor_polar(maths_exp(-NEPERS_OF_60_DB * frames / (atom->decay_seconds * rate)),
                        atom->hz * frames / rate);
}

/* The least squares of Re(a p^n), from the sum c of the wave times p^n. */
static void project(Atom *atom, Phasor c, double rate, size_t frames) {
    const Phasor one = {1, 0};
    Phasor square = pole_power(atom, rate, 2), last = pole_power(atom, rate, 2 * (double)frames);
    double plain = (1 - sqrt(phasor_power(last))) / (1 - sqrt(phasor_power(square)));
    Phasor mirrored = phasor_over(phasor_minus(one, last), phasor_minus(one, square));
    Phasor a = phasor_minus(phasor_scaled(phasor_conjugate(c), plain),
                            phasor_times(c, phasor_conjugate(mirrored)));
    atom->amplitude = phasor_scaled(a, 2 / (plain * plain * 1.000001 - phasor_power(mirrored)));
    atom->energy = phasor_times(atom->amplitude, c).re;
}

/* Four frames, at any address. */
typedef float Quad __attribute__((vector_size(16), aligned(4), may_alias));

/* A pole's powers over one block of frames. */
enum { QUADS = 32, BLOCK = 4 * QUADS };
typedef struct {
    Quad re[QUADS], im[QUADS];
    Phasor stride; /* from one block to the next */
} Powers;

static void take_powers(Powers *powers, const Atom *atom, double rate) {
    Phasor pole = pole_power(atom, rate, 1), step = {1, 0}, row = {1, 0};
    Quad re = {}, im = {};
    for (size_t i = 0; i < 4; i++, step = phasor_times(step, pole)) {
        re[i] = (float)step.re;
        im[i] = (float)step.im;
    }
    for (size_t q = 0; q < QUADS; q++, row = phasor_times(row, step)) {
        powers->re[q] = re * (float)row.re - im * (float)row.im;
        powers->im[q] = re * (float)row.im + im * (float)row.re;
    }
    powers->stride = row;
}

static inline Phasor block_sum(const Powers *powers, const float samples[BLOCK]) {
    const Quad *quads = (const Quad *)samples;
    Quad re = {}, im = {}, odd_re = {}, odd_im = {};
#pragma GCC unroll 16
    for (size_t q = 0; q < QUADS; q += 2) {
        re += quads[q] * powers->re[q];
        im += quads[q] * powers->im[q];
        odd_re += quads[q + 1] * powers->re[q + 1];
        odd_im += quads[q + 1] * powers->im[q + 1];
    }
    re += odd_re;
    im += odd_im;
    return (Phasor){(re[0] + re[2]) + (re[1] + re[3]), (im[0] + im[2]) + (im[1] + im[3])};
}

/* With its best amplitude over these frames. Horner's rule joins the blocks, from the end. */
static Atom measured(Wave wave, Atom atom, size_t frames) {
    Powers powers;
    take_powers(&powers, &atom, wave.rate);
    float last[BLOCK] = {};
    size_t n = frames - frames % BLOCK;
    memcpy(last, wave.samples + n, (frames - n) * sizeof *last);
    Phasor sum = block_sum(&powers, last);
    for (; n > 0; n -= BLOCK)
        sum = phasor_plus(phasor_times(sum, powers.stride),
                          block_sum(&powers, wave.samples + n - BLOCK));
    project(&atom, sum, wave.rate, frames);
    return atom;
}

static Atom moved(Atom atom, double widths, double octaves) {
    double hz =
        clamp(atom.hz + widths * decay_width_hz(atom.decay_seconds), lowest_hz, HIGHEST_ATOM_HZ);
    double shortest = fmax(shortest_decay_seconds, 1.5 / hz);
    return (Atom){hz,
                  clamp(atom.decay_seconds * maths_exp2(octaves), shortest, longest_decay_seconds)};
}

/* A compass search over frequency and decay. */
Atom atom_refined(Wave wave, Atom atom, double step) {
    atom.energy = 0;
    for (int i = 0; i < 16 && step > 0.04; i++) {
        Atom tried[TRIES] = {moved(atom, step / 2, 0), moved(atom, -step / 2, 0),
                             moved(atom, 0, step), moved(atom, 0, -step)};
        size_t frames = frames_of_decay(wave, atom.decay_seconds, FOLLOWED_SHARE);
        double before = atom.energy;
        for (size_t t = 0; t < TRIES; t++) {
            Atom other = measured(wave, tried[t], frames);
            atom = other.energy > atom.energy ? other : atom;
        }
        step /= atom.energy > before * 1.0005 ? 1 : 2;
    }
    return atom;
}

void atom_add(Wave wave, const Atom *atom, double sign) {
    Powers powers;
    take_powers(&powers, atom, wave.rate);
    Phasor start = phasor_scaled(atom->amplitude, sign);
    size_t end = frames_of_decay(wave, atom->decay_seconds, 2);
    for (size_t n = 0; n < end; n += BLOCK, start = phasor_times(start, powers.stride)) {
        float re = (float)start.re, im = (float)start.im, *samples = wave.samples + n;
        size_t frames = smaller(end - n, BLOCK);
        for (size_t q = 0; q < frames / 4; q++)
            ((Quad *)samples)[q] += re * powers.re[q] - im * powers.im[q];
        for (size_t i = frames - frames % 4; i < frames; i++)
            samples[i] += re * powers.re[i / 4][i % 4] - im * powers.im[i / 4][i % 4];
    }
}

bool atom_is_there_at_once(Wave wave, const Atom *atom) {
    double seconds = fmin(atom->decay_seconds * FOLLOWED_SHARE, wave_seconds(wave));
    Atom early = measured(wave, *atom, frames_of_decay(wave, fmax(seconds / 12, 2 / atom->hz), 1));
    return phasor_over(early.amplitude, atom->amplitude).re > least_early_share;
}

/* A long sinusoid can be fitted to a short burst of noise, and would ring on after it. So a
 * partial must be found again in its own tail, where the wave lasts that long. */
static bool lasts(Wave wave, const Atom *atom) {
    size_t first =
        smaller(frames_of_decay(wave, atom->decay_seconds, tail_share), wave.frames * 6 / 10);
    Wave tail = wave_part(wave, first, SIZE_MAX);
    Atom late = measured(tail, *atom, frames_of_decay(tail, atom->decay_seconds, FOLLOWED_SHARE));
    Phasor claimed = phasor_times(atom->amplitude, pole_power(atom, wave.rate, (double)first));
    return phasor_power(late.amplitude) >
           least_late_share * least_late_share * phasor_power(claimed);
}

Atom atom_cut_to_last(Wave wave, Atom atom) {
    for (int i = 0; i < MOST_SHORTENINGS; i++) {
        if (lasts(wave, &atom))
            return atom;
        atom = moved(atom, 0, -0.5);
        atom = measured(wave, atom, frames_of_decay(wave, atom.decay_seconds, FOLLOWED_SHARE));
    }
    atom.amplitude = (Phasor){};
    atom.energy = 0;
    return atom;
}

Atom atom_from_earlier(Atom atom, double rate, size_t frames) {
    atom.amplitude = phasor_over(atom.amplitude, pole_power(&atom, rate, (double)frames));
    return atom;
}

/* Taking out b p^n, where a p^n would be best, saves the energy of a times 1 - |1 - b / a|^2. */
Atom atom_swell(Wave wave, const Atom *atom, double longest_seconds) {
    Atom best = {};
    Phasor opposite = phasor_scaled(atom->amplitude, -1);
    for (size_t t = 0; t < TRIES; t++) {
        Atom tried = measured(wave, moved((Atom){atom->hz, longest_seconds}, 0, -1.3 * (double)t),
                              frames_of_decay(wave, longest_seconds, 1));
        double miss = phasor_power(phasor_minus(tried.amplitude, opposite));
        double saved = tried.energy * (1 - miss / (phasor_power(tried.amplitude) + 1e-30));
        if (saved > best.energy)
            best = (Atom){atom->hz, tried.decay_seconds, saved, opposite};
    }
    return best;
}

/* By bisection, since the maths has no arctangent. */
static double turns_of(Phasor phasor) {
    double turns = 0;
    for (int halving = 2; halving < 18; halving++)
        turns += copysign(1.0 / (1 << halving), phasor_times(phasor, phasor_polar(1, -turns)).im);
    return turns;
}

FittedPartial atom_partial(const Atom *atom) {
    return (FittedPartial){atom->hz, atom->decay_seconds, sqrt(phasor_power(atom->amplitude)),
                           turns_of(atom->amplitude)};
}
