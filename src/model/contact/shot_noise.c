#include "model/contact/shot_noise.h"

#include "base/maths.h"

#include <string.h>

/* The energies of the collisions follow a power law, over this range. */
static const double energy_range = 100, nepers_of_energy_range = 4.615;

/* What is left of the pulses is dropped this often, long before it could be denormal. */
enum { FLUSH_FRAMES = 8 };

enum { DRAW_SIZE, DRAW_WAIT };

void shot_noise_shake(ShotNoise *noise, double energy) {
    noise->power += energy * 2 * NEPERS_OF_60_DB / noise->decay_seconds;
}

static void add_collisions(ShotNoise *noise, float *impulses, double rate, size_t frames) {
    double chance = noise->collisions_a_second / rate, frame = noise->wait / chance;
    double loss = noise->decay_seconds > 0 ? NEPERS_OF_60_DB / (noise->decay_seconds * rate) : 0;
    double usual = sqrt(noise->power / (noise->collisions_a_second * nepers_of_energy_range));
    while (frame < (double)frames) {
        Key key = key_for(noise->key, noise->count++);
        double draw = random_signed(key, DRAW_SIZE);
        impulses[(size_t)frame] += (float)copysign(
            usual / (sqrt(fabs(draw) + 1 / energy_range) * (1 + loss * frame)), draw);
        frame -= 0.693147 * maths_log2(1 - random_unit(key, DRAW_WAIT)) / chance;
    }
    noise->wait = (frame - (double)frames) * chance;
    noise->power *= maths_exp(-2 * loss * (double)frames);
}

/* Two poles stand for the spectrum of each collision's pulse. Sampled poles pass too much near half
 * the rate, which a zero takes off again. */
void shot_noise_render(ShotNoise *noise, float *impulses, double rate, size_t frames) {
    memset(impulses, 0, frames * sizeof *impulses);
    if (noise->power > 0 && noise->collisions_a_second > 0)
        add_collisions(noise, impulses, rate, frames);
    float share = (float)(1 - maths_exp(-2 * PI * 0.8 / (noise->contact_seconds * rate)));
    float early = 1 - 0.21F * (1 - share * share * share);
    float first = noise->smoothed[0], second = noise->smoothed[1];
    for (size_t n = 0; n < frames; n++) {
        if (n % FLUSH_FRAMES == 0 && fabsf(first) + fabsf(second) < 1e-15F)
            first = second = 0;
        first += share * (impulses[n] - first);
        float change = share * (first - second);
        impulses[n] = second + early * change;
        second += change;
    }
    noise->smoothed[0] = first;
    noise->smoothed[1] = second;
}
