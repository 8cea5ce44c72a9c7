#include "model/solid/crowd.h"

#include <math.h>

/* The time over which the sound of one collision is weighed. */
static const double weighed_seconds = 0.15;

/* Hertz's pulse of this share of a collision's time has about the collision's spectrum. */
static const double pulse_share = 0.75;

/* A collision's pulse is gone after this many times its length. */
static const double tail_lengths = 4;

static const double dwell_seconds = 0.015;

/* A crowd stops under this mean square, or 80 dB under the most that it has had, whatever the
 * voice's gain. */
static const double resting_power = 1e-16, faded_share = 1e-8;

/* The largest collision that is likely, over the RMS. */
static const double crest_factor = 30;

bool crowd_plan(Crowd *crowd, Scene *scene, CrowdPlan plan) {
    ShotNoise *noise = &crowd->noise;
    const Vibration *other = scene_company(scene, plan.partner);
    if (!other)
        return false;
    if (noise->power == 0) {
        noise->key = plan.key;
        crowd->point_seconds = INFINITY;
    }
    if (crowd->partner != plan.partner ||
        fabs(noise->contact_seconds / plan.contact_seconds - 1) > 0.02) {
        Impact unit = {{{pulse_share * plan.contact_seconds, 1}}};
        double energy = vibration_energy(scene->own, unit, weighed_seconds) +
                        vibration_energy(other, unit, weighed_seconds) + 1e-30;
        noise->power *= crowd->unit_energy / energy;
        noise->contact_seconds = plan.contact_seconds;
        crowd->unit_energy = energy;
        crowd->partner = plan.partner;
    }
    noise->collisions_a_second = plan.collisions_a_second;
    noise->decay_seconds = plan.decay_seconds;
    return true;
}

void crowd_shake(Crowd *crowd, double energy) {
    shot_noise_shake(&crowd->noise, energy / crowd->unit_energy);
}

void crowd_hold(Crowd *crowd, double power) {
    crowd->noise.power = power > 0 ? power / crowd->unit_energy : 0;
}

static void move_on(Crowd *crowd) {
    ShotNoise *noise = &crowd->noise;
    crowd->tail = (ShotNoise){.contact_seconds = noise->contact_seconds,
                              .smoothed = {noise->smoothed[0], noise->smoothed[1]}};
    crowd->tail_point = crowd->point;
    noise->smoothed[0] = noise->smoothed[1] = 0;
    crowd->point = any_point(nullptr, key_for(~noise->key, noise->count));
    crowd->point_seconds = 0;
}

static bool feed_both(const Crowd *crowd, Scene *scene, SurfacePoint point, const float *impulses) {
    return vibration_feed(scene->own, point, impulses) &&
           vibration_feed(scene_company(scene, crowd->partner), point, impulses);
}

bool crowd_feed(Crowd *crowd, Scene *scene, size_t frames, double *bound) {
    ShotNoise *noise = &crowd->noise;
    double rate = scene->setup.rate, tail_seconds = tail_lengths * noise->contact_seconds;
    double power = noise->power * crowd->unit_energy;
    crowd->most_power = noise->decay_seconds > 0 ? fmax(crowd->most_power, power) : 0;
    if (power < fmax(resting_power, faded_share * crowd->most_power))
        noise->power = crowd->most_power = 0;
    if (noise->power == 0 && noise->smoothed[1] == 0)
        return true;
    if (!crowd->stays && crowd->point_seconds >= fmax(dwell_seconds, tail_seconds))
        move_on(crowd);
    bool has_tail = crowd->point_seconds < tail_seconds && crowd->tail.smoothed[1] != 0;
    crowd->point_seconds += (double)frames / rate;
    *bound += crest_factor * sqrt(noise->power * crowd->unit_energy);
    shot_noise_render(noise, crowd->impulses, rate, frames);
    if (has_tail)
        shot_noise_render(&crowd->tail, crowd->tail_impulses, rate, frames);
    return feed_both(crowd, scene, crowd->point, crowd->impulses) &&
           (!has_tail || feed_both(crowd, scene, crowd->tail_point, crowd->tail_impulses));
}
