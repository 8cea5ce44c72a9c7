#include "model/dense/partials.h"

#include "dsp/phasor.h"
#include "model/dense/bands.h"
#include "model/dense/colour.h"

#include <stdlib.h>

/* The most that a jitter of 1 moves a partial's level, and a high one's phase. A low one's moves
 * less, since a drum's first swing is much the same every time. */
static const double jitter_db = 6, jitter_turns = 0.4, steady_phases_hz = 1500, alike_bands = 0.7;

enum { KEY_LEVELS, KEY_PHASES };

/* Partials under the first have their steps cancelled, and those over the second their areas. */
static const double dull_hz = 600, thin_hz = 250, onset_seconds = 0.0006;

/* A step in what already rings is no part of the hit, so more of it is cancelled. */
static const double dull_correction_hz = 3000;

static const double slow_onset_seconds = 0.012;

static OnsetPulse pulse_of(double seconds, double rate) {
    double step = 1 / (seconds * rate);
    return (OnsetPulse){.step = (float)step, .factor = (float)maths_exp(-step)};
}

PartialOnset partial_onset_start(double rate) {
    return (PartialOnset){pulse_of(onset_seconds, rate), pulse_of(slow_onset_seconds, rate)};
}

static void render_pulse(OnsetPulse *pulse, float *out, size_t frames, float floor) {
    for (size_t n = 0; n < frames && (pulse->value != 0 || pulse->push != 0); n++) {
        out[n] += pulse->value;
        float factor = fabsf(pulse->value) + fabsf(pulse->push) > floor / 16 ? pulse->factor : 0;
        pulse->value = (pulse->value + pulse->push * pulse->step) * factor;
        pulse->push *= factor;
    }
}

void partial_onset_render(PartialOnset *onset, float *out, size_t frames, float floor) {
    render_pulse(&onset->brief, out, frames, floor);
    render_pulse(&onset->slow, out, frames, floor);
}

/* The integral, in seconds, of what a state of partial p will sound. */
static double area_of(const Partials *partials, size_t p, Phasor state, double hz) {
    double loss =
        NEPERS_OF_60_DB * partials->damping / partials->strength->lists[STRENGTH_DECAYS].numbers[p];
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

static size_t tile_count(const Partials *partials) {
    return whole_tiles(partials->count) / TILE;
}

static double table(const Partials *partials, size_t list, size_t index) {
    return partials->strength->lists[list].numbers[index];
}

bool partials_start(Partials *partials, const Record *strength, double rate) {
    *partials = (Partials){strength, strength->lists[STRENGTH_FREQUENCIES].count};
    partials->tiles = calloc(tile_count(partials) + 1, sizeof *partials->tiles);
    for (size_t i = 0; partials->tiles && i < tile_count(partials) * TILE; i++) {
        size_t p = smaller(i, partials->count - 1);
        ModeTile *tile = &partials->tiles[i / TILE];
        tile->turns[i % TILE] = (float)(table(partials, STRENGTH_FREQUENCIES, p) / rate);
        tile->losses[i % TILE] =
            (float)(NEPERS_OF_60_DB / table(partials, STRENGTH_DECAYS, p) / rate);
    }
    return partials->tiles;
}

void partials_stretch(Partials *partials, double pitch_hz, double power) {
    for (size_t p = 0; power != 1 && p < partials->count; p++)
        partials->tiles[p / TILE].turns[p % TILE] *= (float)maths_pow(
            fmax(table(partials, STRENGTH_FREQUENCIES, p) / pitch_hz, 1), power - 1);
}

void partials_free(Partials *partials) {
    free(partials->tiles);
}

void partials_amplitudes(const Partials *partials, const Touch *touch, float *amplitudes) {
    for (size_t p = 0; p < partials->count; p++) {
        double hz = table(partials, STRENGTH_FREQUENCIES, p);
        double db = table(partials, STRENGTH_LEVELS, p) + touch->level_db +
                    colour_at(touch->gains_db, hz) +
                    touch->jitter * jitter_db * chance_at(key_for(touch->key, KEY_LEVELS), hz);
        bool is_heard = partials->tiles[p / TILE].turns[p % TILE] * touch->pitch < HIGHEST_TURNS;
        amplitudes[p] = is_heard ? (float)(amplitude_of_db(db) *
                                           position_gain(touch->position, hz / touch->pitch_hz))
                                 : 0;
    }
}

/* The state of partial p that is most like all that the strike will sound. Close partials may
 * cancel each other, so its own part of the strike would not do. */
static Phasor projected(const Partials *partials, const Phasor *struck, size_t p, double pitch) {
    const ModeTile *own = &partials->tiles[p / TILE];
    double loss = own->losses[p % TILE] * partials->damping;
    Phasor sum = {0};
    for (size_t q = 0; q < partials->count; q++) {
        const ModeTile *other = &partials->tiles[q / TILE];
        Phasor apart = {loss + other->losses[q % TILE] * partials->damping,
                        2 * PI * pitch * (own->turns[p % TILE] - other->turns[q % TILE])};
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

void partials_strike(Partials *partials, const Touch *touch, PartialOnset *onset) {
    float amplitudes[MOST_PARTIALS];
    Phasor struck[MOST_PARTIALS];
    partials_amplitudes(partials, touch, amplitudes);
    for (size_t p = 0; p < partials->count; p++) {
        double hz = table(partials, STRENGTH_FREQUENCIES, p);
        double chance = touch->jitter * jitter_turns * hz / (hz + steady_phases_hz) *
                        chance_at(key_for(touch->key, KEY_PHASES), hz);
        struck[p] = phasor_polar(amplitudes[p], table(partials, STRENGTH_PHASES, p) + chance);
    }
    for (size_t p = 0; p < partials->count; p++) {
        ModeTile *tile = &partials->tiles[p / TILE];
        double hz = table(partials, STRENGTH_FREQUENCIES, p) * touch->pitch;
        Phasor old = {tile->re[p % TILE], tile->im[p % TILE]}, sum = phasor_plus(old, struck[p]);
        cancel(onset, struck[p], area_of(partials, p, struck[p], hz), hz, dull_hz);
        if (phasor_power(old) > 0) {
            Phasor correction = power_correction(old, projected(partials, struck, p, touch->pitch));
            cancel(onset, correction, area_of(partials, p, correction, hz), hz, dull_correction_hz);
            sum = phasor_plus(sum, correction);
        }
        tile->re[p % TILE] = (float)sum.re;
        tile->im[p % TILE] = (float)sum.im;
        tile->power += (float)phasor_power(sum);
    }
}

void partials_stir(Partials *partials, const float *amplitudes, double share, double pitch, Key key,
                   PartialOnset *onset) {
    double size = sqrt(3 * share);
    for (size_t p = 0; p < partials->count; p++) {
        ModeTile *tile = &partials->tiles[p / TILE];
        float kick = (float)(amplitudes[p] * size * random_signed(key, p));
        tile->im[p % TILE] += kick;
        tile->power += kick * kick;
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

size_t partials_ringing(Partials *partials, double glide, float floor, ModeTile **ringing) {
    size_t count = 0;
    for (ModeTile *tile = partials->tiles; tile < partials->tiles + tile_count(partials); tile++) {
        tile->damping = (float)(partials->damping * glide);
        if (tile->power > floor)
            ringing[count++] = tile;
        else if (tile->power > 0)
            for (size_t i = 0; i < TILE; i++)
                tile->re[i] = tile->im[i] = tile->power = 0;
    }
    return count;
}
