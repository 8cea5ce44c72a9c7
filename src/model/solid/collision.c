#include "model/solid/collision.h"

#include "base/maths.h"
#include "model/solid/params.h"

/* Slower contacts than this, in m/s, do not part again. */
static const double least_chattering_speed = 0.3;
constexpr uint64_t CHATTERS = 3;

/* The sound of loose parts has the energy of this long at the level of the blow's onset. */
static const double loose_seconds = 0.007;

/* Of a grain of loose ground. */
static const double grain_contact_seconds = 1e-4;

enum { DRAW_FORCE = 10, DRAW_TIME, DRAW_LENGTH, DRAW_SCUFF, DRAW_LOOSE, DRAW_CHATTER = 20 };

static bool push_both(Scene *scene, const Partner *partner, SurfacePoint point, Impact impact,
                      int64_t delay_frames, Key key) {
    Vibration *other = scene_company(scene, partner);
    return other && vibration_push(scene->own, point, impact, delay_frames) &&
           vibration_push(other, any_point(nullptr, ~key), impact, delay_frames);
}

/* Two things that collide part and meet again, more weakly, within 50 ms (Zheng and James 2011). */
static bool chatter(Scene *scene, const Collision *collision, double level) {
    double seconds = 0, speed = collision->speed;
    bool ok = true;
    for (uint64_t n = 0; ok && n < CHATTERS; n++) {
        Key key = key_for(collision->key, DRAW_CHATTER + n);
        seconds += 0.002 + 0.014 * random_unit(key, DRAW_TIME);
        speed *= n == 0 ? collision->chatter * (0.3 + 0.7 * random_unit(key, DRAW_FORCE)) : 0.55;
        SurfacePoint point =
            collision->stays ? collision->point : any_point(scene->specimen.solution.set, key);
        ok = push_both(scene, collision->partner, point,
                       impact_scaled(scene_impact(scene, collision->partner, speed), level),
                       collision->delay_frames + (int64_t)(seconds * scene->setup.rate), key);
    }
    return ok;
}

static bool scuff(Scene *scene, Crowd *crowd, const Collision *collision, double impulse) {
    const Partner *partner = collision->partner;
    double roughness = scene->values[SOLID_PARTS + PART_ROUGHNESS],
           share = 0.6 * roughness * impulse;
    CrowdPlan plan = {
        partner, scene_impact(scene, partner, usual_speed_of(partner)).pulses[0].seconds / 2, 3000,
        0.04 + 0.2 * roughness * roughness, key_for(collision->key, DRAW_SCUFF)};
    if (!crowd_plan(crowd, scene, plan))
        return false;
    crowd->stays = collision->stays;
    crowd->point = collision->stays ? collision->point : crowd->point;
    shot_noise_shake(&crowd->noise, share * share);
    return true;
}

/* A thing that is held is knocked against the ground, with the speed that the blow gives it.
 * That contact is hard, so it does not take the lift that a soft stick's level has. */
static bool pass_on(Scene *scene, Impact blow, double level, double gain, Key key) {
    double share = fmin(1.2 * scene->values[SOLID_HELD], 0.5);
    if (share == 0)
        return true;
    double speed = impact_spectrum(blow, 0) / thing_mass_kg(&scene->specimen.thing);
    Impact knock = scene_impact(scene, scene_ground(scene), speed);
    Vibration *ground = scene_company(scene, scene_ground(scene));
    if (!ground)
        return false;
    double loudest = level_for(vibration_energy(ground, knock, ONSET_SECONDS),
                               thing_mass_kg(&scene->specimen.thing));
    return vibration_push(ground, any_point(nullptr, key),
                          impact_scaled(knock, share * gain * fmin(level, loudest)), 0);
}

static bool shake(Scene *scene, Crowd *crowd, const Partner *grains, double energy, Key key) {
    if (energy == 0 || grains->grains_a_second == 0)
        return true;
    double seconds = isfinite(grains->mass_kg) ? scene_impact(scene, grains, 0.5).pulses[0].seconds
                                               : grain_contact_seconds;
    CrowdPlan plan = {grains, seconds, grains->grains_a_second, grains->settle_seconds, key};
    if (!crowd_plan(crowd, scene, plan))
        return false;
    crowd_shake(crowd, energy);
    return true;
}

/* `strength` is the contact's beside a usual one, and `ground_share` what of it reaches the ground.
 */
static bool shake_loose_parts(Scene *scene, Stirred *stirred, double strength, double ground_share,
                              Key key) {
    double rms = strength * scene_usual_rms(scene);
    double energy = loose_seconds * rms * rms, rattle = scene->values[SOLID_RATTLE];
    size_t inside = (size_t)scene->values[SOLID_CONTENTS];
    return shake(scene, &stirred->rattle, &contents[LOOSE_PARTS], 2 * rattle * rattle * energy,
                 key_for(key, DRAW_LOOSE)) &&
           shake(scene, &stirred->contents, &contents[inside], inside > 0 ? energy : 0,
                 key_for(key, DRAW_LOOSE + 1)) &&
           shake(scene, &stirred->ground, scene_ground(scene), ground_share * energy,
                 key_for(key, DRAW_LOOSE + 2));
}

bool collide(Scene *scene, Stirred *stirred, const Collision *collision) {
    const Partner *partner = collision->partner;
    double speed = fmax(collision->speed, 1e-12), level = scene_level(scene, partner);
    double gain = collision->gain * headroom_at(partner, speed);
    Impact impact = scene_impact(scene, partner, speed),
           first = impact_scaled(impact, level * gain);
    /* It meets on a corner, an edge or a face, and so for less time or for more. */
    first.pulses[0].seconds *=
        maths_exp2(2 * collision->chatter * random_signed(collision->key, DRAW_LENGTH));
    bool lands = partner == scene_ground(scene), is_clean = collision->chatter == 0;
    return level > 0 &&
           push_both(scene, partner, collision->point, first, collision->delay_frames,
                     collision->key) &&
           (is_clean || scuff(scene, &stirred->scuff, collision, first.pulses[0].impulse)) &&
           (is_clean || speed < least_chattering_speed ||
            chatter(scene, collision, level * gain)) &&
           (lands || pass_on(scene, impact, level, gain, collision->key)) &&
           shake_loose_parts(scene, stirred, gain * speed / usual_speed_of(partner),
                             lands ? 1 : 0.1 * scene->values[SOLID_HELD], collision->key);
}

bool stirred_feed(Stirred *stirred, Scene *scene, size_t frames, double *bound) {
    return crowd_feed(&stirred->scuff, scene, frames, bound) &&
           crowd_feed(&stirred->rattle, scene, frames, bound) &&
           crowd_feed(&stirred->contents, scene, frames, bound) &&
           crowd_feed(&stirred->ground, scene, frames, bound);
}
