#include "model/solid/modes.h"

#include "base/maths.h"
#include "model/solid/waves.h"

/* The air's viscosity, in nepers a second, which ends even a thing with no other loss. */
static const double least_loss = 0.1;

constexpr uint32_t QUARTER_TURN = UINT32_C(1) << 30;

/* More modes than this within the width of each give the same response as more would. However
 * wide they are, they lie no further apart than a share of their frequency. */
static const double enough_overlap = 1.5, sparsest_step = 0.06;

enum { DRAW_STEP, DRAW_GRIP, DRAW_HEARD, DRAW_SPLIT, DRAW_DIRECTION, DRAW_PHASE };

double solid_mode_amplitude(const SolidMode *mode, double shape, Impact impact,
                            double frequency_hz) {
    return mode->pascals * impact_spectrum(impact, frequency_hz) *
           solid_mode_yielded(mode, shape, impact_mass_kg(impact, frequency_hz));
}

static double usual_shape(const SolvedMode *mode) {
    double sum = 0;
    for (size_t p = 0; p < LINE_POINTS; p++)
        sum += mode->lines[0][p] * mode->lines[0][p];
    return sqrt(sum / LINE_POINTS / (mode->order > 0 ? 2 : 1));
}

/* `surface` is the integral of the squared normal motion at a modal mass of 1 kg. The pressure is
 * that of the radiated power, spread over a sphere, with a little of the near field of a poor
 * radiator. A listener hears each mode with a sign and a size of its own. */
static SolidMode radiating_mode(const Thing *thing, double omega, double wavenumber, double surface,
                                Key key) {
    double impedance = AIR_DENSITY * SOUND_SPEED, heard = random_signed(key, DRAW_HEARD);
    double efficiency = radiation_efficiency(&thing->slab, omega, wavenumber);
    double radiating = surface * efficiency, near = surface * maths_pow(efficiency, 0.82);
    double grip = random_unit(key, DRAW_GRIP);
    return (SolidMode){
        .frequency_hz = omega / (2 * PI),
        .own_loss = least_loss + (thing->material.loss * omega + impedance * radiating) / 2,
        .grip = 0.3 + 2.1 * grip * grip,
        .pascals = impedance * sqrt(near / (4 * PI)) * (copysign(0.6, heard) + 0.8 * heard),
        .round_phase = QUARTER_TURN,
    };
}

/* The mass that moves, over the thing's own. */
static double air_load(const Solution *solution, const SolvedMode *mode) {
    return 1 + AIR_DENSITY * mode->air_depth * solution->size_metres / MEMBRANE_AREAL_MASS;
}

static double omega_of(const Solution *solution, const SolvedMode *mode) {
    return mode->omega * solution->wave_speed /
           (solution->size_metres * sqrt(air_load(solution, mode)));
}

double solution_lowest_hz(const Solution *solution) {
    return omega_of(solution, &solution->set->modes[0]) / (2 * PI);
}

/* No real thing is quite round, so the modes of a pair lie a little apart, and beat. At the
 * listener's own angle they add up to the whole. */
static bool add_solved(SolidModes *modes, const Thing *thing, const Solution *solution,
                       const SolvedMode *solved, Key key) {
    double size = solution->size_metres;
    double areal_mass = solution->is_membrane ? MEMBRANE_AREAL_MASS * air_load(solution, solved)
                                              : thing->material.density * size;
    SolidMode mode = radiating_mode(thing, omega_of(solution, solved), solved->wavenumber / size,
                                    solved->surface / areal_mass, key);
    mode.pascals /= sqrt(areal_mass) * size;
    mode.mobility = 1 / (areal_mass * size * size);
    mode.usual_shape = usual_shape(solved);
    mode.solved = solved;
    mode.order = solved->order;
    for (uint32_t twin = 0; twin <= (solved->order > 0); twin++) {
        SolidMode own = mode;
        if (solved->order > 0) {
            double turns = 0.06 + 0.13 * random_unit(key, DRAW_PHASE);
            double split = solution->split * (0.25 + 0.75 * random_unit(key, DRAW_SPLIT));
            own.round_phase = (uint32_t)(turns * 0x1p32) + twin * QUARTER_TURN;
            own.pascals *= sine_of(own.round_phase);
            own.frequency_hz *= 1 + (twin - 0.5) * split;
        }
        if (!ARRAY_PUSH(*modes, own))
            return false;
    }
    return true;
}

/* A drawn mode is a plane wave in some direction, which is either even or odd about the middle. */
static bool add_drawn(SolidModes *modes, const Thing *thing, double omega, double most_an_octave,
                      Key key) {
    Slab slab = thing->slab;
    double mass = thing_mass_kg(thing);
    double area = 2 * (slab.length * slab.width + slab.thickness * (slab.length + slab.width));
    for (uint64_t number = 0; omega < 2 * PI * HIGHEST_DRAWN_HZ; number++) {
        Key own = key_for(key, number);
        double k = bending_wavenumber(thing, omega), density = mode_density(thing, omega);
        double width = omega * thing->material.loss;
        double step = fmax(fmax(1 / density, omega * 0.693 / most_an_octave),
                           fmin(width / enough_overlap, omega * sparsest_step));
        double bending_share = 1 / (1 + fmin(k * slab.thickness / 3, 1));
        SolidMode mode = radiating_mode(thing, omega, k, bending_share * area / mass, own);
        mode.pascals *= 2 * sqrt(step * density * bending_share / mass);
        mode.mobility = 4 * bending_share / mass;
        mode.usual_shape = 0.5;
        double across = random_unit(own, DRAW_DIRECTION);
        mode.half_waves = 1 + (uint32_t)fmin(k * slab.length / PI * sqrt(1 - across * across), 1e6);
        mode.along_phase = mode.half_waves % 2 * QUARTER_TURN;
        mode.order = (uint32_t)fmin(k * slab.width / PI * across, 1e6);
        if (mode.order > 0)
            mode.round_phase = (uint32_t)key_for(own, DRAW_PHASE);
        if (!ARRAY_PUSH(*modes, mode))
            return false;
        omega += fmin(step, omega) * (0.3 + 1.4 * random_unit(own, DRAW_STEP));
    }
    return true;
}

/* A rigid sphere of radius a that is jolted radiates as one mode with the poles (-1 +- i) c / a.
 * The thing counts as the sphere with its girth, and is rigid only while it is small beside its own
 * waves. Past hearing, a click is heard by the skirt of its resonance. */
static bool add_click(SolidModes *modes, const Thing *thing) {
    Slab slab = thing->slab;
    double radius = slab.girth / PI, own_omega = SOUND_SPEED / radius;
    double omega = fmin(own_omega, 2 * PI * HIGHEST_CLICK_HZ), skirt = omega / own_omega;
    double length = fmin(slab.length, 2 * PI / bending_wavenumber(thing, omega));
    SolidMode click = {
        .frequency_hz = omega / (2 * PI),
        .own_loss = omega,
        .pascals = 0.6 * AIR_DENSITY * SOUND_SPEED * radius * skirt * skirt *
                   sqrt(length / slab.length) / thing_mass_kg(thing),
        .usual_shape = 1,
        .along_phase = QUARTER_TURN,
        .round_phase = QUARTER_TURN,
        .is_click = true,
    };
    bool is_fixed = thing->wave_speed > 0 || thing->is_floor;
    return is_fixed || ARRAY_PUSH(*modes, click);
}

bool solid_modes_list(SolidModes *modes, const Thing *thing, const Solution *solution,
                      double most_an_octave, Key key) {
    /* A free beam's first mode has a wavenumber of 4.73 over its length. */
    double omega = bending_omega(thing, 4.73 / thing->slab.length);
    for (size_t m = 0; solution && m < solution->set->count; m++) {
        if (!add_solved(modes, thing, solution, &solution->set->modes[m], key_for(~key, m)))
            return false;
        omega = omega_of(solution, &solution->set->modes[m]);
        omega += fmin(1 / mode_density(thing, omega), 0.1 * omega);
    }
    bool ok = add_drawn(modes, thing, fmax(omega, 2 * PI * LOWEST_DRAWN_HZ), most_an_octave, key) &&
              add_click(modes, thing);
    for (size_t m = 0; m < modes->count; m++)
        modes->items[m].pascals *= 1 - thing->muffling;
    return ok;
}
