#include "model/dense/partials.h"

#include "dsp/phasor.h"
#include "model/dense/bands.h"
#include "model/dense/colour.h"

#include <stdlib.h>

/* The most that a jitter of 1 moves a partial's level, and a high one's phase. A low one's moves
 * less, since a drum's first swing is much the same every time. */
static const double jitter_db = 6, jitter_turns = 0.4, steady_phases_hz = 1500, alike_bands = 0.7;

/* The most that a scatter of 1 moves a partial's level, beside its band's. */
static const double scatter_db = 7;

enum { KEY_LEVELS, KEY_PHASES, KEY_SCATTER };

/* The side is about a quarter of a turn from the usual sound, which makes the two microphones
 * differ in phase. Up to this much more or less makes them differ in level. */
static const double side_turns = 0.12;

/* Partials under the first have their steps cancelled, and those over the second their areas. */
static const double dull_hz = 600, thin_hz = 250, onset_seconds = 0.0006;

/* A step in what already rings is no part of the hit, so more of it is cancelled. */
static const double dull_correction_hz = 3000;

/* 16 dB: more than strikes that are out of step give a partial by chance. */
static const double most_excess = 40;

static const double slow_onset_seconds = 0.012;

static OnsetPulse pulse_of(double seconds, double rate) {
    OnsetPulse pulse = {.step = (float)(1 / (seconds * rate))};
    for (size_t n = 0; n <= OCTET; n++)
        pulse.factors[n] = (float)maths_exp(-(double)n / (seconds * rate));
    return pulse;
}

PartialOnset partial_onset_start(double rate) {
    return (PartialOnset){pulse_of(onset_seconds, rate), pulse_of(slow_onset_seconds, rate)};
}

static inline void pulse_on(OnsetPulse *restrict pulse, float *restrict out, int frames) {
    float slope = pulse->push * pulse->step;
    for (int n = 0; n < frames; n++)
        out[n] += (pulse->value + slope * (float)n) * pulse->factors[n];
    pulse->value = (pulse->value + slope * (float)frames) * pulse->factors[frames];
    pulse->push *= pulse->factors[frames];
}

static void render_pulse(OnsetPulse *pulse, float *out, size_t frames, float floor) {
    for (size_t n = 0; n < frames; n += OCTET) {
        if (fabsf(pulse->value) + fabsf(pulse->push) <= floor / 16) {
            pulse->value = pulse->push = 0;
            return;
        }
        if (frames - n >= OCTET)
            pulse_on(pulse, out + n, OCTET);
        else
            pulse_on(pulse, out + n, (int)(frames - n));
    }
}

void partial_onset_render(PartialOnset *onset, float *out, size_t frames, float floor) {
    render_pulse(&onset->brief, out, frames, floor);
    render_pulse(&onset->slow, out, frames, floor);
}

static double table(const Partials *partials, size_t list, size_t p) {
    return partials->strength->lists[list].numbers[partials->rows[p]];
}

/* The integral, in seconds, of what a state of partial p will sound. */
static double area_of(const Partials *partials, size_t p, Phasor state, double hz) {
    double loss = NEPERS_OF_60_DB * partials->damping / table(partials, STRENGTH_DECAYS, p);
    return phasor_over(state, (Phasor){loss, -2 * PI * hz}).re;
}

static void cancel(PartialOnset *onset, Phasor struck, double area, double hz, double corner_hz) {
    double dull = hz / corner_hz, thin = hz * hz / (thin_hz * thin_hz);
    double value = -struck.re / (1 + dull * dull);
    double whole = area + value * onset_seconds, share = thin * thin / (1 + thin * thin);
    onset->brief.value += (float)value;
    onset->brief.push -= (float)(whole * share / onset_seconds);
    onset->slow.push -= (float)(whole * (1 - share) / slow_onset_seconds);
}

/* From -1 to 1, and much the same for partials that are close: they may be one mode's swell or
 * glide, and cancel each other. */
static double chance_at(Key key, double hz) {
    double place = band_place_of(hz) / alike_bands + 8;
    uint64_t whole = (uint64_t)place;
    return lerp(random_signed(key, whole), random_signed(key, whole + 1), place - (double)whole);
}

static size_t octet_count(const Partials *partials) {
    return octets_of(partials->count);
}

/* The time that it takes to fall to about the floor of a render. */
static double lifetime_of(const Record *strength, size_t row) {
    return (strength->lists[STRENGTH_LEVELS].numbers[row] + 120) / 60 *
           strength->lists[STRENGTH_DECAYS].numbers[row];
}

static void sort_rows(Partials *partials) {
    for (size_t row = 0; row < partials->count; row++) {
        double lifetime = lifetime_of(partials->strength, row);
        size_t p = row;
        for (; p > 0 && lifetime_of(partials->strength, partials->rows[p - 1]) < lifetime; p--)
            partials->rows[p] = partials->rows[p - 1];
        partials->rows[p] = (uint8_t)row;
    }
}

bool partials_start(Partials *partials, const Record *strength, double rate) {
    *partials = (Partials){strength, strength->lists[STRENGTH_FREQUENCIES].count};
    sort_rows(partials);
    for (size_t p = 0; p < partials->count; p++)
        partials->excess[p] = 1;
    partials->octets = calloc(octet_count(partials) + 1, sizeof *partials->octets);
    for (size_t i = 0; partials->octets && i < octet_count(partials) * OCTET; i++) {
        size_t p = smaller(i, partials->count - 1);
        ModeOctet *octet = &partials->octets[i / OCTET];
        octet->turns[i % OCTET] = (float)(table(partials, STRENGTH_FREQUENCIES, p) / rate);
        octet->losses[i % OCTET] =
            (float)(NEPERS_OF_60_DB / table(partials, STRENGTH_DECAYS, p) / rate);
    }
    return partials->octets;
}

void partials_stretch(Partials *partials, double pitch_hz, double power) {
    for (size_t p = 0; power != 1 && p < partials->count; p++)
        partials->octets[p / OCTET].turns[p % OCTET] *= (float)maths_pow(
            fmax(table(partials, STRENGTH_FREQUENCIES, p) / pitch_hz, 1), power - 1);
}

void partials_free(Partials *partials) {
    free(partials->octets);
}

/* Another point of contact shares the same energy out in another way. */
static void scatter(const Partials *partials, const PartialDrive *drive, float *amplitudes) {
    double before = 1e-30, after = 1e-30;
    for (size_t p = 0; p < partials->count; p++) {
        double chance =
            chance_at(key_for(drive->key, KEY_SCATTER), table(partials, STRENGTH_FREQUENCIES, p));
        double gain = amplitude_of_db(drive->scatter * scatter_db * chance);
        double energy = amplitudes[p] * amplitudes[p] * table(partials, STRENGTH_DECAYS, p);
        before += energy;
        after += energy * gain * gain;
        amplitudes[p] *= (float)gain;
    }
    for (size_t p = 0; p < partials->count; p++)
        amplitudes[p] *= (float)sqrt(before / after);
}

void partials_amplitudes(const Partials *partials, const PartialDrive *drive, float *amplitudes) {
    for (size_t p = 0; p < partials->count; p++) {
        double hz = table(partials, STRENGTH_FREQUENCIES, p);
        double db = table(partials, STRENGTH_LEVELS, p) + drive->level_db +
                    colour_at(drive->gains_db, hz) +
                    drive->jitter * jitter_db * chance_at(key_for(drive->key, KEY_LEVELS), hz);
        bool is_heard = partials->octets[p / OCTET].turns[p % OCTET] * drive->pitch < HIGHEST_TURNS;
        amplitudes[p] = is_heard ? (float)(amplitude_of_db(db) *
                                           position_gain(drive->position, hz / drive->pitch_hz))
                                 : 0;
    }
    if (drive->scatter > 0)
        scatter(partials, drive, amplitudes);
}

/* The state of partial p that is most like all that the strike will sound. Close partials may
 * cancel each other, so its own part of the strike would not do. */
static Phasor projected(const Partials *partials, const Phasor *struck, size_t p, double pitch) {
    const ModeOctet *own = &partials->octets[p / OCTET];
    double loss = own->losses[p % OCTET] * partials->damping;
    Phasor sum = {};
    for (size_t q = 0; q < partials->count; q++) {
        const ModeOctet *other = &partials->octets[q / OCTET];
        Phasor apart = {loss + other->losses[q % OCTET] * partials->damping,
                        2 * PI * pitch * (own->turns[p % OCTET] - other->turns[q % OCTET])};
        sum = phasor_plus(sum, phasor_over(struck[q], apart));
    }
    return phasor_times(sum, (Phasor){2 * loss, 0});
}

/* What to add to the sum of two states, so that they add in power whatever their phases. */
static Phasor power_correction(Phasor old, Phasor added) {
    Phasor sum = phasor_plus(old, added);
    double gain = sqrt((phasor_power(old) + phasor_power(added)) / (phasor_power(sum) + 1e-60));
    return phasor_times(sum, (Phasor){gain - 1, 0});
}

/* What to add to partial p after a strike, so that it adds in power to what rang.
 *
 * A faint, long partial beside a loud, short one sees a strike far larger than its own part of it.
 * Strikes that come in step with it would then pump it up into a pure tone. Once that begins, it
 * is held to the sum of its own parts' powers. */
static Phasor correction_of(Partials *partials, const Phasor *struck, size_t p, Phasor old,
                            double pitch) {
    Phasor sum = phasor_plus(old, struck[p]);
    Phasor correction = power_correction(old, projected(partials, struck, p, pitch));
    double own_power = phasor_power(old) / partials->excess[p] + phasor_power(struck[p]);
    double excess = phasor_power(phasor_plus(sum, correction)) / (own_power + 1e-60);
    partials->is_pumped[p] |= excess > most_excess;
    partials->excess[p] = partials->is_pumped[p] ? 1 : (float)fmax(excess, 1 / most_excess);
    return partials->is_pumped[p]
               ? phasor_scaled(sum, sqrt(own_power / (phasor_power(sum) + 1e-60)) - 1)
               : correction;
}

void partials_strike(Partials *partials, const PartialDrive *drive, PartialOnset *onset) {
    float amplitudes[MOST_PARTIALS];
    Phasor struck[MOST_PARTIALS];
    partials_amplitudes(partials, drive, amplitudes);
    for (size_t p = 0; p < partials->count; p++) {
        double hz = table(partials, STRENGTH_FREQUENCIES, p);
        double chance = fmax(drive->jitter, drive->scatter) * jitter_turns * hz /
                        (hz + steady_phases_hz) * chance_at(key_for(drive->key, KEY_PHASES), hz);
        chance += drive->is_side ? 0.25 + side_turns * chance_at(KEY_PHASES, hz) : 0;
        struck[p] = phasor_polar(amplitudes[p], table(partials, STRENGTH_PHASES, p) + chance);
    }
    for (size_t p = 0; p < partials->count; p++) {
        ModeOctet *octet = &partials->octets[p / OCTET];
        double hz = table(partials, STRENGTH_FREQUENCIES, p) * drive->pitch;
        Phasor old = {octet->re[p % OCTET], octet->im[p % OCTET]},
               sum = phasor_plus(old, struck[p]);
        cancel(onset, struck[p], area_of(partials, p, struck[p], hz), hz, dull_hz);
        if (phasor_power(old) > 0) {
            Phasor correction = correction_of(partials, struck, p, old, drive->pitch);
            cancel(onset, correction, area_of(partials, p, correction, hz), hz, dull_correction_hz);
            sum = phasor_plus(sum, correction);
        } else {
            partials->excess[p] = 1;
            partials->is_pumped[p] = false;
        }
        octet->re[p % OCTET] = (float)sum.re;
        octet->im[p % OCTET] = (float)sum.im;
        octet->power += (float)phasor_power(sum);
    }
}

void partials_stir(Partials *partials, const float *amplitudes, double share, double pitch, Key key,
                   PartialOnset *onset) {
    double size = sqrt(3 * share);
    for (size_t p = 0; p < partials->count; p++) {
        ModeOctet *octet = &partials->octets[p / OCTET];
        float kick = (float)(amplitudes[p] * size * random_signed(key, p));
        octet->im[p % OCTET] += kick;
        octet->power += kick * kick;
        onset->slow.push -= (float)(area_of(partials, p, (Phasor){0, kick},
                                            table(partials, STRENGTH_FREQUENCIES, p) * pitch) /
                                    slow_onset_seconds);
    }
}

void partials_damp(Partials *partials, double damping) {
    partials->damping = damping;
    for (size_t p = 0; p < partials->count; p++)
        partials->damping =
            fmax(partials->damping, table(partials, STRENGTH_DECAYS, p) / LIMIT_DECAY_SECONDS);
}

size_t partials_ringing(Partials *partials, double glide, float floor, ModeOctet **ringing) {
    size_t count = 0;
    for (ModeOctet *octet = partials->octets; octet < partials->octets + octet_count(partials);
         octet++) {
        octet->damping = (float)(partials->damping * glide);
        if (octet->power > floor)
            ringing[count++] = octet;
        else if (octet->power > 0)
            for (size_t i = 0; i < OCTET; i++)
                octet->re[i] = octet->im[i] = octet->power = 0;
    }
    return count;
}
