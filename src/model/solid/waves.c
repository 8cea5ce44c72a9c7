#include "model/solid/waves.h"

#include "base/maths.h"

static double shear_speed(const Material *material) {
    return sqrt(material->modulus_pa * shear_modulus(material->elasticity) / material->density);
}

/* A plate with a grain bends as one with the geometric mean of its two moduli. */
static double plate_speed(const Material *material) {
    Elasticity law = material->elasticity;
    return sqrt(material->modulus_pa * sqrt(law.across) /
                (material->density * (1 - law.poisson * law.poisson * law.across)));
}

/* A thin plate's omega over its squared wavenumber. */
static double bending_constant(const Thing *thing) {
    return plate_speed(&thing->material) * thing->slab.thickness / sqrt(12);
}

/* Mindlin's plate without its rotary inertia: k^4 = thin^4 + shear^2 k^2. */
double bending_wavenumber(const Thing *thing, double omega) {
    if (thing->wave_speed > 0)
        return omega / thing->wave_speed;
    double shear = omega / (0.91 * shear_speed(&thing->material)), half = shear * shear / 2;
    double thin_squared = omega / bending_constant(thing);
    return sqrt(half + sqrt(half * half + thin_squared * thin_squared));
}

double bending_omega(const Thing *thing, double wavenumber) {
    double thin = bending_constant(thing) * wavenumber * wavenumber;
    double shear = 0.91 * shear_speed(&thing->material) * wavenumber;
    return thin * shear / sqrt(thin * thin + shear * shear);
}

/* The sum of a beam's, a plate's and a block's. A curved wall is stiffened below its ring
 * frequency, and has fewer modes there. */
double mode_density(const Thing *thing, double omega) {
    Slab slab = thing->slab;
    double k = bending_wavenumber(thing, omega), speed = shear_speed(&thing->material);
    if (thing->wave_speed > 0)
        return slab.length * slab.width * k / (2 * PI * thing->wave_speed);
    double shear = omega / speed, slowness = (k + fmin(shear * shear / k, k)) / (2 * omega);
    double ring_omega = plate_speed(&thing->material) * slab.curvature;
    double plate = slab.width * k / 2 * (omega < ring_omega ? sqrt(omega / ring_omega) : 1);
    return slab.length / PI * (1 + plate) * slowness +
           slab_volume(slab) * shear * shear / (PI * PI * speed);
}

/* A wave that is slower than sound radiates only from the edges (Maidanik 1962). The two sides of a
 * thing that is smaller than the wave in air cancel each other. */
double radiation_efficiency(const Slab *slab, double omega, double wavenumber) {
    double k = omega / SOUND_SPEED, ratio = k * k / (wavenumber * wavenumber + 1e-9);
    double edges = fmin(4 / (wavenumber * fmin(slab->width, slab->girth) + 1e-9), 1);
    double wave = ratio * (edges + ratio * ratio), size = k * k * slab->girth * slab->girth / 4;
    return wave / (1 + wave) * size / (1 + size);
}

double reached_mass_kg(const Thing *thing, double seconds) {
    double reach = 4 / bending_wavenumber(thing, PI / seconds);
    return thing->material.density * fmin(thing->slab.length, reach) *
           fmin(thing->slab.width, reach) * fmin(thing->slab.thickness, reach);
}
