/* Waves in a thing and in the air round it. Frequencies are in radians a second. */
#ifndef PHISM_MODEL_SOLID_WAVES_H
#define PHISM_MODEL_SOLID_WAVES_H

#include "base/maths.h"
#include "model/solid/materials.h"

constexpr double AIR_DENSITY = 1.2;

/* Of a bending wave, which becomes a shear wave once it is as short as the thing is thick. */
double bending_wavenumber(const Thing *thing, double omega);

/* The omega of a bending wave. */
double bending_omega(const Thing *thing, double wavenumber);

/* Modes for each radian a second. */
double mode_density(const Thing *thing, double omega);

/* The power that a wave on the surface radiates, over that of a large piston: from 0 to 1. */
double radiation_efficiency(const Slab *slab, double omega, double wavenumber);

/* The mass that a force of this length has time to move. */
double reached_mass_kg(const Thing *thing, double seconds);

#endif
