#include "model/contact/bow.h"

#include "model/parts/side.h"

#include "base/array.h"

/* Friction is 1 at rest, and falls towards `sliding_friction`, halfway at a slip of `falling_slip`
 * times the bow's speed. Under `sticking_slip` the bow holds on. */
static const double sliding_friction = 0.3, falling_slip = 0.6, sticking_slip = 0.06;

static const double easing_seconds = 0.012, turns_a_second = 0.9;

/* The roughness of the friction, as noise of this density in a root hertz. */
static const double friction_noise = 4e-4;

/* The tone starts at this share of the bow's speed. From noise alone, its onset would be chance. */
static const double first_catch = 0.025;

/* How loud the friction is by itself, which gives the tone its harmonics. */
static const double friction_heard = 0.025;

constexpr uint64_t COUPLING_FRAMES = 16;

static double friction_at(double slip) {
    double size = fabs(slip);
    return slip / sqrt(slip * slip + sticking_slip * sticking_slip) *
           (sliding_friction + (1 - sliding_friction) * falling_slip / (falling_slip + size));
}

/* A bow is wide and soft, so it drives low modes best. */
static double pull_of(const BowedMode *mode) {
    return fabs(mode->reach) / (mode->frequency_hz * sqrt(mode->frequency_hz));
}

void bow_tune(Bow *bow, const BowedMode *modes, size_t count, double loudness, const Setup *setup) {
    double rate = setup->rate;
    const BowedMode *speaking = modes;
    bow->count = smaller(count, MOST_BOWED_MODES);
    bow->rate = rate;
    for (size_t m = 1; m < bow->count; m++)
        speaking = pull_of(&modes[m]) > 1.1 * pull_of(speaking) ? &modes[m] : speaking;
    for (size_t m = 0; m < bow->count; m++) {
        BowedMode mode = modes[m];
        bool is_twin = fabs(mode.frequency_hz / speaking->frequency_hz - 1) < 0.01;
        double reach = mode.reach / (fabs(speaking->reach) + 1e-30);
        bool is_heard = mode.frequency_hz < rate / 2;
        mode.reach = !is_heard ? 0 : is_twin ? reach : 0.3 * clamp(reach, -1, 1);
        mode.heard = loudness * clamp(mode.heard / (fabs(speaking->heard) + 1e-30), -4, 4);
        mode.heard *= setup->is_side ? side_weight(m, mode.frequency_hz) : 1;
        bow->modes[m] = mode;
        bow->poles[m] =
            phasor_polar(is_heard ? maths_exp(-mode.loss / rate) : 0, mode.frequency_hz / rate);
        bow->speaking_loss = speaking->loss;
    }
}

void bow_start(Bow *bow, double amount, int64_t frames, Key key) {
    if (bow->grip < 0.01) {
        bow->speed = amount;
        bow->key = key;
        bow->mean_friction = friction_at(1);
        for (size_t m = 0; m < bow->count; m++)
            bow->states[m].re += first_catch * amount * bow->modes[m].reach *
                                 maths_cos_turns(bow->modes[m].phase_turns);
    }
    bow->amount = amount > 0 ? amount : bow->amount;
    bow->frames_left = amount > 0 ? frames : 0;
}

static void couple(Bow *bow) {
    double turns = turns_a_second * (double)bow->age / bow->rate;
    for (size_t m = 0; m < bow->count; m++) {
        const BowedMode *mode = &bow->modes[m];
        bow->couplings[m] = mode->reach * maths_cos_turns(mode->order * turns + mode->phase_turns);
    }
}

/* The force is what makes a mode with a coupling of 1 grow at a rate that the amount decides: a
 * player presses harder on a thing that loses more. */
static double rub(Bow *bow, double velocity) {
    double ease = 1 / (easing_seconds * bow->rate);
    bow->grip += ease * ((bow->frames_left-- > 0) - bow->grip);
    bow->speed += ease * (bow->amount - bow->speed);
    double slope =
        (1 - sliding_friction) * falling_slip / ((falling_slip + 1) * (falling_slip + 1));
    double growth = 5 + 6 * bow->speed + 1.2 * bow->speaking_loss;
    double force = fmin(2 * growth / (slope * bow->rate), sticking_slip);
    double noise = friction_noise * sqrt(1.5 * bow->rate) * random_signed(bow->key, bow->age++);
    double friction = friction_at(1 - velocity / bow->speed) * (1 + noise);
    bow->mean_friction += ease * (friction - bow->mean_friction);
    friction = bow->grip * bow->speed * (friction - bow->mean_friction);
    for (size_t m = 0; m < bow->count; m++)
        bow->states[m].re += force * friction * bow->couplings[m];
    return friction;
}

bool bow_render(Bow *bow, float *out, size_t frames, float floor) {
    double left = 0, loudness = 0;
    for (size_t m = 0; m < bow->count; m++)
        loudness = loudness == 0 ? fabs(bow->modes[m].heard) : loudness;
    for (size_t n = 0; n < frames; n++) {
        double velocity = 0, sound = 0;
        bool is_on = bow->frames_left > 0 || bow->grip > 1e-7;
        if (is_on && bow->age % COUPLING_FRAMES == 0)
            couple(bow);
        for (size_t m = 0; m < bow->count; m++) {
            bow->states[m] = phasor_times(bow->states[m], bow->poles[m]);
            velocity += bow->couplings[m] * bow->states[m].re;
            sound += bow->modes[m].heard * bow->states[m].re;
        }
        out[n] += (float)(sound + (is_on ? friction_heard * loudness * rub(bow, velocity) : 0));
    }
    for (size_t m = 0; m < bow->count; m++) {
        if (phasor_power(bow->states[m]) < 1e-30)
            bow->states[m] = (Phasor){};
        left += fabs(bow->modes[m].heard) * sqrt(phasor_power(bow->states[m]));
    }
    return bow->frames_left > 0 || bow->grip > 1e-7 || left > floor;
}
