/* What solids are made of, and the other things that they meet. */
#ifndef PHISM_MODEL_SOLID_MATERIALS_H
#define PHISM_MODEL_SOLID_MATERIALS_H

#include "model/contact/contact.h"
#include "model/elastic/form.h"
#include "model/elastic/stiffness.h"

typedef struct {
    double modulus_pa, density; /* Young's modulus along any grain, and kg a cubic metre */
    Elasticity elasticity;
    double loss; /* the loss factor: a mode's bandwidth over its frequency */
} Material;

static inline bool material_splinters(Material material) {
    return material.elasticity.across < 1;
}

/* All that decides a thing's high modes. */
typedef struct {
    Material material;
    Slab slab;
    double support_loss; /* nepers a second, on average, that its support takes from a mode */
    double wave_speed;   /* in m/s, of a membrane; 0 for a thing that bends */
    bool is_floor;       /* and so has no click */
    double muffling;     /* the share of its sound that a hand, or its distance, takes away */
} Thing;

static inline double thing_mass_kg(const Thing *thing) {
    return thing->material.density * slab_volume(thing->slab);
}

/* A stick, a ground, or a crowd of loose parts. */
typedef struct {
    Thing thing;       /* what rings in it */
    double surface_pa; /* the modulus of the surface that makes contact */
    double tip_metres; /* the radius of that surface; infinite for a ground */
    double mass_kg;    /* behind a blow; infinite for a ground */

    double grains_a_second; /* that collide when it is shaken; 0 if it is all of one piece */
    double settle_seconds;  /* for those collisions to fall 60 dB */
} Partner;

enum { MATERIAL_COUNT = 13, STICK_COUNT = 6 };
enum { LOOSE_PARTS, LOOSE_SAND, LOOSE_GRAVEL, LOOSE_COINS, CONTENTS_COUNT };
enum { STICK_WOOD = 3 };

/* Each list of names ends with nullptr. */
extern const char *const material_names[], *const stick_names[], *const floor_names[],
                                                                     *const contents_names[];

extern const Material materials[MATERIAL_COUNT];

/* The first of the contents is for a thing's own loose parts, since `none` needs no entry. */
extern const Partner sticks[STICK_COUNT], floors[GROUND_COUNT], contents[CONTENTS_COUNT];

Partner stick_of_weight(const Partner *stick, double mass_kg);

/* On the foot of a walker of that weight. */
Partner shoe_of(size_t shoe, double weight_kg);

#endif
