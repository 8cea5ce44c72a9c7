#include "fit/dense/atom.h"

enum { TRIED_TOGETHER = 4, MOST_SHORTENINGS = 3 };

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

/* Goertzel's recurrence, run from the end; several at once cost what one does. */
static void measure(Wave wave, Atom atoms[TRIED_TOGETHER], size_t frames) {
    double twice[TRIED_TOGETHER], keep[TRIED_TOGETHER];
    double now[TRIED_TOGETHER] = {}, last[TRIED_TOGETHER] = {};
    Phasor poles[TRIED_TOGETHER];
    for (size_t i = 0; i < TRIED_TOGETHER; i++) {
        poles[i] = pole_power(&atoms[i], wave.rate, 1);
        twice[i] = 2 * poles[i].re;
        keep[i] = phasor_power(poles[i]);
    }
    for (size_t n = frames; n-- > 0;) {
#pragma GCC unroll 4
        for (size_t i = 0; i < TRIED_TOGETHER; i++) {
            double next = (wave.samples[n] - keep[i] * last[i]) + twice[i] * now[i];
            last[i] = now[i];
            now[i] = next;
        }
    }
    for (size_t i = 0; i < TRIED_TOGETHER; i++)
        project(&atoms[i], (Phasor){now[i] - poles[i].re * last[i], poles[i].im * last[i]},
                wave.rate, frames);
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
        Atom tried[TRIED_TOGETHER] = {moved(atom, step / 2, 0), moved(atom, -step / 2, 0),
                                      moved(atom, 0, step), moved(atom, 0, -step)};
        measure(wave, tried, frames_of_decay(wave, atom.decay_seconds, FOLLOWED_SHARE));
        double before = atom.energy;
        for (size_t t = 0; t < TRIED_TOGETHER; t++)
            atom = tried[t].energy > atom.energy ? tried[t] : atom;
        step /= atom.energy > before * 1.0005 ? 1 : 2;
    }
    return atom;
}

void atom_add(Wave wave, const Atom *atom, double sign) {
    Phasor pole = pole_power(atom, wave.rate, 1);
    double now = sign * atom->amplitude.re, next = sign * phasor_times(atom->amplitude, pole).re;
    double twice = 2 * pole.re, keep = phasor_power(pole);
    for (size_t n = 0, end = frames_of_decay(wave, atom->decay_seconds, 2); n < end; n++) {
        wave.samples[n] += (float)now;
        double after = twice * next - keep * now;
        now = next;
        next = after;
    }
}

bool atom_is_there_at_once(Wave wave, const Atom *atom) {
    Atom early[TRIED_TOGETHER] = {*atom, *atom, *atom, *atom};
    double seconds = fmin(atom->decay_seconds * FOLLOWED_SHARE, wave_seconds(wave));
    measure(wave, early, frames_of_decay(wave, fmax(seconds / 12, 2 / atom->hz), 1));
    return phasor_over(early[0].amplitude, atom->amplitude).re > least_early_share;
}

/* A long sinusoid can be fitted to a short burst of noise, and would ring on after it. So a
 * partial must be found again in its own tail, where the wave lasts that long. */
static bool lasts(Wave wave, const Atom *atom) {
    size_t first =
        smaller(frames_of_decay(wave, atom->decay_seconds, tail_share), wave.frames * 6 / 10);
    Wave tail = wave_part(wave, first, SIZE_MAX);
    Atom late[TRIED_TOGETHER] = {*atom, *atom, *atom, *atom};
    measure(tail, late, frames_of_decay(tail, atom->decay_seconds, FOLLOWED_SHARE));
    Phasor claimed = phasor_times(atom->amplitude, pole_power(atom, wave.rate, (double)first));
    return phasor_power(late[0].amplitude) >
           least_late_share * least_late_share * phasor_power(claimed);
}

Atom atom_cut_to_last(Wave wave, Atom atom) {
    for (int i = 0; i < MOST_SHORTENINGS; i++) {
        if (lasts(wave, &atom))
            return atom;
        atom = moved(atom, 0, -0.5);
        Atom shorter[TRIED_TOGETHER] = {atom, atom, atom, atom};
        measure(wave, shorter, frames_of_decay(wave, atom.decay_seconds, FOLLOWED_SHARE));
        atom = shorter[0];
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
    Atom tried[TRIED_TOGETHER], best = {};
    for (size_t t = 0; t < TRIED_TOGETHER; t++)
        tried[t] = moved((Atom){atom->hz, longest_seconds}, 0, -1.3 * (double)t);
    measure(wave, tried, frames_of_decay(wave, longest_seconds, 1));
    Phasor opposite = phasor_scaled(atom->amplitude, -1);
    for (size_t t = 0; t < TRIED_TOGETHER; t++) {
        double miss = phasor_power(phasor_minus(tried[t].amplitude, opposite));
        double saved = tried[t].energy * (1 - miss / (phasor_power(tried[t].amplitude) + 1e-30));
        if (saved > best.energy)
            best = (Atom){atom->hz, tried[t].decay_seconds, saved, opposite};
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
