/* Moduli and densities are handbook figures. Loss factors are those of things in use, with their
 * joints and coats, and are estimates, as is all that describes a partner. A hard surface
 * yields at its asperities, so it is softer than the material under it. */
#include "model/solid/materials.h"

#include "base/maths.h"

/* clang-format off */
#define STEEL     {200e9, 7850, {0.3, 1}, 0.0012}
#define ALUMINIUM {69e9, 2700, {0.33, 1}, 0.001}
#define GLASS     {62e9, 2600, {0.22, 1}, 0.0015}
#define STONE     {50e9, 2700, {0.2, 1}, 0.012}
#define WOOD      {11e9, 600, {0.35, 1.0 / 15}, 0.02}

/* A material that is packed, glued or gripped, and so loses more. */
#define DAMPED(modulus_pa, density, loss) {modulus_pa, density, {0.3, 1}, loss}

/* A floor lies on the earth or on joists, which take its lowest notes. */
#define FLOOR(length, width, thickness) {length, width, thickness, 0, 0.6}
#define LOOSE(length, width, thickness) {length, width, thickness, 0, (width) + (thickness)}

#define IN_HAND .muffling = 0.6

const char *const material_names[] = {"steel", "iron", "aluminium", "aluminum", "brass", "bronze",
    "glass", "ceramic", "stone", "wood", "plastic", "ice", "cardboard", nullptr};

const Material materials[] = {
    STEEL,
    {110e9, 7200, {0.26, 1}, 0.002}, /* cast */
    ALUMINIUM,
    ALUMINIUM,
    {100e9, 8500, {0.34, 1}, 0.0008},
    {105e9, 8600, {0.34, 1}, 0.0004},
    GLASS,
    {72e9, 2700, {0.2, 1}, 0.003},
    STONE,
    WOOD,
    {1.4e9, 1070, {0.38, 1}, 0.04},
    {9e9, 917, {0.33, 1}, 0.008},
    {0.4e9, 150, {0.2, 0.5}, 0.08}, /* corrugated, with its air */
};

const char *const stick_names[] = {"finger", "felt", "rubber", "wood", "metal", "stone", nullptr};

const Partner sticks[] = {
    {{DAMPED(0.2e9, 1100, 0.5), LOOSE(0.08, 0.017, 0.015), 900, IN_HAND}, 1e6, 0.008, 0.015},
    {{DAMPED(4e9, 600, 0.3), LOOSE(0.3, 0.01, 0.01), 400, IN_HAND}, 8e6, 0.015, 0.03},
    {{DAMPED(4e9, 600, 0.3), LOOSE(0.3, 0.01, 0.01), 400, IN_HAND}, 60e6, 0.012, 0.03},
    {{DAMPED(13e9, 750, 0.04), LOOSE(0.4, 0.014, 0.013), 150, IN_HAND}, 3e9, 0.01, 0.03},
    {{DAMPED(200e9, 7850, 0.02), LOOSE(0.1, 0.012, 0.011), 200, IN_HAND}, 50e9, 0.01, 0.06},
    {{DAMPED(50e9, 2700, 0.05), LOOSE(0.05, 0.03, 0.025), 400, IN_HAND}, 12e9, 0.006, 0.07},
};

const char *const floor_names[] = {"stone", "wood", "metal", "glass", "carpet", "gravel",
    "dirt", "sand", nullptr};

const Partner floors[] = {
    {{DAMPED(30e9, 2300, 0.06), FLOOR(3, 2.5, 0.06), 90, .is_floor = true}, 10e9, INFINITY, INFINITY},
    {{DAMPED(4e9, 600, 0.05), FLOOR(2, 1.2, 0.022), 25, .is_floor = true}, 3e9, INFINITY, INFINITY},
    {{DAMPED(200e9, 7850, 0.004), FLOOR(1.2, 0.8, 0.004), 10, .is_floor = true}, 50e9, INFINITY, INFINITY},
    {{DAMPED(62e9, 2600, 0.008), FLOOR(0.9, 0.6, 0.008), 15, .is_floor = true}, 40e9, INFINITY, INFINITY},
    {{DAMPED(4e9, 700, 0.15), FLOOR(2, 1.2, 0.03), 40, .is_floor = true}, 1e6, INFINITY, INFINITY},
    {{DAMPED(10e9, 1700, 0.2), FLOOR(0.6, 0.6, 0.02), 90, .is_floor = true}, 200e6, INFINITY, INFINITY, 500, 0.35},
    {{DAMPED(0.1e9, 1600, 0.3), FLOOR(1, 1, 0.1), 90, .is_floor = true}, 8e6, INFINITY, INFINITY},
    {{DAMPED(1e9, 1600, 0.4), FLOOR(0.6, 0.6, 0.03), 120, .is_floor = true}, 2e6, INFINITY, INFINITY, 6000, 0.2},
};

const char *const contents_names[] = {"none", "sand", "gravel", "coins", nullptr};

const Partner contents[] = {
    {{DAMPED(200e9, 7850, 0.03), LOOSE(0.08, 0.03, 0.002), 80}, 50e9, 0.002, 0.004, 160, 0.45},
    {{DAMPED(50e9, 2700, 0.3), LOOSE(0.05, 0.05, 0.002), 400}, 50e9, 0.0003, 1e-6, 6000, 0.35},
    {{DAMPED(50e9, 2700, 0.1), LOOSE(0.1, 0.1, 0.006), 200}, 30e9, 0.004, 0.002, 600, 0.4},
    {{DAMPED(130e9, 8900, 0.003), LOOSE(0.06, 0.05, 0.0016), 30}, 130e9, 0.002, 0.005, 220, 0.5},
};
/* clang-format on */

Partner stick_of_weight(const Partner *stick, double mass_kg) {
    Partner own = *stick;
    double scale = maths_pow(mass_kg / stick->mass_kg, 1.0 / 3);
    own.thing.slab = slab_scaled(stick->thing.slab, scale);
    own.tip_metres *= scale;
    own.mass_kg = mass_kg;
    return own;
}

/* The mass behind a step is that of the foot. */
Partner shoe_of(size_t shoe, double weight_kg) {
    static const double moduli_pa[] = {
        [SHOE_BARE] = 1e6, [SHOE_TRAINER] = 6e6, [SHOE_BOOT] = 80e6, [SHOE_HEEL] = 2e9};
    return (Partner){{DAMPED(0.2e9, 1100, 0.5), LOOSE(0.25, 0.09, 0.04), 900},
                     moduli_pa[shoe],
                     0.02,
                     weight_kg / 80};
}
