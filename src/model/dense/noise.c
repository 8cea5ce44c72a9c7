#include "model/dense/noise.h"

#include "base/maths.h"
#include "model/dense/bands.h"
#include "model/parts/side.h"

#include <string.h>

/* More grains than this are drawn as this many, with less depth and so the same variance. */
static const double most_grains_a_second = 5000;

/* With fewer objects than this share of the note's, a grain gets no louder, or it would clip. */
static const double fewest_at_full_level = 0.25;

/* A flow that is gentler than this gets softer, and no sparser. */
static const double sparsest_flow = 0.02;

/* Of a broad grain's colour, in bands. */
static const float shortest_period = 16, longest_period = 64;

/* In one call of the kernel. */
enum { MOST_GRAINS = 64 };

enum { KEY_SAMPLES, KEY_GRAINS };
enum { DRAW_WAIT, DRAW_SIZE, DRAW_COLOUR };

void dense_noise_start(DenseNoise *noise, const Record *note, const Setup *setup) {
    *noise = (DenseNoise){.note = note,
                          .kernels = setup->kernels,
                          .rate = setup->rate,
                          .is_side = setup->is_side,
                          .along = -1};
    dense_noise_rekey(noise, setup->key);
}

void dense_noise_rekey(DenseNoise *noise, Key key) {
    noise->key = key;
    noise->grains = noise->aims = 0;
    noise->wait_holds = -1;
}

void dense_noise_transpose(DenseNoise *noise, double pitch) {
    if (pitch != noise->pitch)
        bands_tune(&noise->bands, noise->gains, pitch / noise->rate);
    noise->pitch = pitch;
}

/* A gentler flow has fewer grains, each with more of the power. When it grows, those that still
 * sound must not grow with it. */
static void thin_out(DenseNoise *noise, double flow) {
    double share = flow > 0 ? fmax(flow, sparsest_flow) : 1;
    for (size_t b = 0; share > noise->flow_share && b < DENSE_BANDS; b++)
        noise->bands.grain[b] *= (float)(noise->flow_share / share);
    noise->flow_share = share;
}

/* A grain's power is size / (u + c) for a uniform u: a power law, in which the grains of each
 * decibel have the same energy. The size makes the mean of the shot noise 1. */
void dense_noise_tune(DenseNoise *noise, const double *values) {
    thin_out(noise, values[DENSE_FLOW]);
    double plenty = values[DENSE_OBJECTS] / noise->note->values[NOTE_OBJECTS];
    double wanted = values[DENSE_OBJECTS] * COLLISIONS_A_SECOND_AN_OBJECT * noise->flow_share;
    double drawn = fmin(wanted, most_grains_a_second), deepest = 0;
    for (size_t b = 0; b < DENSE_BANDS; b++) {
        double smooth =
            (1 - note_band_value(noise->note, NOTE_GRAIN, b)) * fmin(plenty * plenty, 1);
        if (noise->flow_share < 1) /* the smooth noise is of grains too many to tell apart */
            smooth = smooth * noise->flow_share / (smooth * noise->flow_share + (1 - smooth));
        noise->depths[b] = (float)((1 - smooth) * sqrt(drawn / wanted));
        deepest = fmax(deepest, noise->depths[b]);
    }
    double holds_a_second = noise->rate / HOLD_FRAMES;
    double factor = decay_factor(values[DENSE_COLLISION_DECAY] / 2, holds_a_second);
    double c = 1 / (amplitude_of_db(2 * values[DENSE_GRAIN_RANGE]) - 0.999);
    double a_hold = deepest > 0 ? drawn / holds_a_second : 0;
    if (noise->wait_holds > 0 && a_hold != noise->grains_a_hold)
        noise->wait_holds = a_hold > 0 ? noise->wait_holds * noise->grains_a_hold / a_hold : -1;
    noise->bands.grain_factor = (float)factor;
    noise->grains_a_hold = a_hold;
    noise->smallest_chance = c;
    noise->grain_size = (1 - factor) * holds_a_second / drawn /
                        (db_of_amplitude(1 + 1 / c) * (NEPERS_OF_60_DB / 60)) *
                        fmin(plenty / fewest_at_full_level, 1);
    noise->click = values[DENSE_CLICK];
    noise->excite = values[DENSE_EXCITE];
}

void dense_noise_collide(DenseNoise *noise) {
    for (size_t b = 0; b < DENSE_BANDS; b++)
        noise->bands.grain[b] = fmaxf(noise->bands.grain[b], 1);
}

void dense_noise_aim(DenseNoise *noise, const float powers[DENSE_BANDS], size_t frames) {
    noise->kernels->dense->aim_bands(
        &noise->bands, powers, noise->gains, noise->depths,
        key_for(side_key(noise->is_side, key_for(noise->key, KEY_SAMPLES)), noise->aims++), frames);
}

void dense_noise_jump(DenseNoise *noise, const float powers[DENSE_BANDS]) {
    NoiseBands *bands = &noise->bands;
    for (size_t b = 0; b < DENSE_BANDS; b++) {
        float power = powers[b] * noise->gains[b] * noise->gains[b],
              rough = power * noise->depths[b];
        bands->smooth[b] = sqrtf(bands->smooth[b] * bands->smooth[b] + (power - rough));
        bands->rough[b] = sqrtf(bands->rough[b] * bands->rough[b] + rough);
    }
}

/* Neighbouring bands are in opposite phase where they cross, so their signs alternate. */
static void add_impulse(NoiseBands *bands, size_t b, float height) {
    BandSection *first = bands->sections;
    if (first->retention[b] > 0)
        first->d[b] += (b % 2 ? height : -height) / first->retention[b];
}

void dense_noise_click(DenseNoise *noise, const double energies[DENSE_BANDS]) {
    for (size_t b = 0; b < DENSE_BANDS; b++)
        add_impulse(&noise->bands, b,
                    (noise->is_side && b / 3 % 2 ? -1.0F : 1.0F) * noise->gains[b] *
                        (float)sqrt(energies[b] * noise->rate / 3));
}

static Key grain_key(const DenseNoise *noise) {
    return key_for(key_for(noise->key, KEY_GRAINS), noise->grains);
}

static BandGrain draw_grain(const DenseNoise *noise) {
    Key key = grain_key(noise);
    uint64_t colour = key_for(key, DRAW_COLOUR);
    float period =
        shortest_period + (longest_period - shortest_period) * (float)(uint16_t)colour * 0x1p-16F;
    bool follows = noise->excite == DENSE_EXCITE_ALONG && noise->along >= 0;
    double size = noise->grain_size / (random_unit(key, DRAW_SIZE) + noise->smallest_chance);
    float click = sqrtf((float)(size * noise->click) * (HOLD_FRAMES / 3.0F) /
                        (1 - noise->bands.grain_factor));
    return (BandGrain){
        .hold = (size_t)noise->wait_holds,
        .place = follows ? (float)noise->along : (float)(uint16_t)(colour >> 16) * 0x1p-16F,
        .turns_a_band = noise->excite == DENSE_EXCITE_ALL ? 1 / period : 0,
        .power = (float)(size * (1 - noise->click)),
        .click = copysignf(click, (float)(int16_t)(colour >> (noise->is_side ? 48 : 32))),
    };
}

static double draw_wait(const DenseNoise *noise) {
    double chance = 1 - random_unit(grain_key(noise), DRAW_WAIT);
    return -db_of_amplitude(chance) * (NEPERS_OF_60_DB / 60) / noise->grains_a_hold;
}

/* Lists the grains of as many of `frames` as it has room for, and returns those frames. */
static size_t draw_grains(DenseNoise *noise, BandGrain grains[MOST_GRAINS], size_t *count,
                          size_t frames) {
    size_t holds = holds_begun(&noise->bands, frames);
    if (noise->wait_holds < 0)
        noise->wait_holds = draw_wait(noise);
    while (noise->wait_holds < (double)holds) {
        if (*count == MOST_GRAINS) {
            holds = grains[MOST_GRAINS - 1].hold + 1;
            frames = smaller(frames, noise->bands.held_frames + holds * HOLD_FRAMES);
            break;
        }
        grains[(*count)++] = draw_grain(noise);
        noise->grains++;
        noise->wait_holds += draw_wait(noise);
    }
    noise->wait_holds = clamp(noise->wait_holds - (double)holds, 0, INFINITY);
    return frames;
}

void dense_noise_render(DenseNoise *noise, float *out, size_t frames) {
    for (size_t n = 0, run; n < frames; n += run) {
        BandGrain grains[MOST_GRAINS];
        size_t count = 0;
        run = noise->grains_a_hold > 0 ? draw_grains(noise, grains, &count, frames - n) : frames;
        noise->kernels->dense->noise_bands(out + n, &noise->bands, grains, count, run);
    }
}

bool dense_noise_rings(const DenseNoise *noise, float floor) {
    float power = 0;
    for (const BandSection *section = noise->bands.sections; section < noise->bands.sections + 2;
         section++)
        for (size_t b = 0; b < DENSE_BANDS; b++) {
            float own = section->d[b] * section->d[b] +
                        section->stiffness[b] * section->y[b] * section->y[b];
            /* The second section lifts what the first holds by up to its own peak gain. */
            float loss = section == noise->bands.sections ? 1 - section->retention[b] : 1;
            power += own / (loss * loss);
        }
    return power > floor * floor;
}
