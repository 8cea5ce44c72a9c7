#include "model/dense/noise.h"

#include "base/maths.h"
#include "model/dense/bands.h"

#include <string.h>

/* More grains than this are drawn as this many, with less depth and so the same variance. */
static const double most_grains_a_second = 5000;

/* With fewer objects than this share of the note's, a grain gets no louder, or it would clip. */
static const double fewest_at_full_level = 0.25;

/* A flow that is gentler than this gets softer, and no sparser. */
static const double sparsest_flow = 0.02;

/* In bands: the shortest and longest period of a grain's colour, and a narrow grain's reach. */
static const double shortest_period = 16, longest_period = 64, narrow_reach = 3;

enum { KEY_SAMPLES, KEY_GRAINS };
enum { DRAW_WAIT, DRAW_SIZE, DRAW_PLACE, DRAW_PERIOD, DRAW_SIGN };

void dense_noise_start(DenseNoise *noise, const Record *note, const Setup *setup) {
    *noise =
        (DenseNoise){.note = note, .kernels = setup->kernels, .rate = setup->rate, .along = -1};
    dense_noise_rekey(noise, setup->key);
}

void dense_noise_rekey(DenseNoise *noise, Key key) {
    noise->bands.key = key_for(key, KEY_SAMPLES);
    noise->key = key_for(key, KEY_GRAINS);
    noise->bands.counter = noise->grains = 0;
    noise->wait_frames = -1;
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
        noise->bands.grain[b] *= (float)sqrt(noise->flow_share / share);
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
    double factor = decay_factor(values[DENSE_COLLISION_DECAY], noise->rate);
    double c = 1 / (amplitude_of_db(2 * values[DENSE_GRAIN_RANGE]) - 0.999);
    double a_frame = deepest > 0 ? drawn / noise->rate : 0;
    if (noise->wait_frames > 0 && a_frame != noise->grains_a_frame)
        noise->wait_frames =
            a_frame > 0 ? noise->wait_frames * noise->grains_a_frame / a_frame : -1;
    noise->bands.grain_factor = (float)factor;
    noise->grains_a_frame = a_frame;
    noise->smallest_chance = c;
    noise->grain_size = (1 - factor * factor) * noise->rate / drawn /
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
    NoiseBands *bands = &noise->bands;
    float share = 1 / (float)frames;
    for (size_t b = 0; b < DENSE_BANDS; b++) {
        float rough = powers[b] * noise->depths[b];
        bool is_off = powers[b] == 0 && fabsf(bands->smooth[b]) + fabsf(bands->rough[b]) < 1e-14F;
        if (is_off)
            bands->smooth[b] = bands->rough[b] = 0;
        bands->smooth_slopes[b] =
            (noise->gains[b] * sqrtf(powers[b] - rough) - bands->smooth[b]) * share;
        bands->rough_slopes[b] = (noise->gains[b] * sqrtf(rough) - bands->rough[b]) * share;
    }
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
        add_impulse(&noise->bands, b, noise->gains[b] * (float)sqrt(energies[b] * noise->rate / 3));
}

/* How a grain's power is shared out, with a mean of 1 in every band. A broad one has a colour of
 * its own: a triangle wave across the bands, squared. */
static void draw_colour(const DenseNoise *noise, Key key, float weights[DENSE_BANDS]) {
    bool follows = noise->excite == DENSE_EXCITE_ALONG && noise->along >= 0;
    float place = (float)(follows ? noise->along : random_unit(key, DRAW_PLACE));
    if (noise->excite == DENSE_EXCITE_ALL) {
        float step =
            (float)(1 / lerp(shortest_period, longest_period, random_unit(key, DRAW_PERIOD)));
        for (int b = 0; b < DENSE_BANDS; b++) {
            float turns = place + step * (float)b;
            float height = 0.25F + 1.5F * fabsf(turns - (float)(int)turns - 0.5F);
            weights[b] = height * height / 0.4375F;
        }
        return;
    }
    float reach = (float)narrow_reach, span = DENSE_BANDS - 1 + 2 * reach;
    for (int b = 0; b < DENSE_BANDS; b++)
        weights[b] = fmaxf(1 - fabsf((float)b + reach - place * span) / reach, 0) * span / reach;
}

static void add_grain(DenseNoise *noise, Key key) {
    NoiseBands *bands = &noise->bands;
    float weights[DENSE_BANDS];
    draw_colour(noise, key, weights);
    double size = noise->grain_size / (random_unit(key, DRAW_SIZE) + noise->smallest_chance);
    float noisy = (float)(size * (1 - noise->click));
    for (size_t b = 0; b < DENSE_BANDS; b++)
        bands->grain[b] = sqrtf(bands->grain[b] * bands->grain[b] + noisy * weights[b]);
    if (noise->click == 0)
        return;
    double factor = bands->grain_factor, sign = random_signed(key, DRAW_SIGN);
    float click = (float)copysign(sqrt(size * noise->click / (1 - factor * factor) / 3), sign);
    for (size_t b = 0; b < DENSE_BANDS; b++)
        add_impulse(bands, b, click * bands->rough[b] * sqrtf(weights[b]));
}

static double draw_wait(const DenseNoise *noise) {
    double chance = 1 - random_unit(key_for(noise->key, noise->grains), DRAW_WAIT);
    return -db_of_amplitude(chance) * (NEPERS_OF_60_DB / 60) / noise->grains_a_frame;
}

void dense_noise_render(DenseNoise *noise, float *out, size_t frames) {
    if (noise->grains_a_frame == 0) {
        noise->kernels->dense->noise_bands(out, &noise->bands, frames);
        return;
    }
    if (noise->wait_frames < 0)
        noise->wait_frames = draw_wait(noise);
    for (size_t n = 0, run; n < frames; n += run) {
        while (noise->wait_frames < 1) {
            add_grain(noise, key_for(noise->key, noise->grains++));
            noise->wait_frames += draw_wait(noise);
        }
        run = (size_t)fmin(noise->wait_frames, (double)(frames - n));
        noise->kernels->dense->noise_bands(out + n, &noise->bands, run);
        noise->wait_frames -= (double)run;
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
