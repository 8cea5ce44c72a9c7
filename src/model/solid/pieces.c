#include "model/solid/pieces.h"

#include "base/maths.h"
#include "model/motion/build.h"

#include <stdlib.h>

static const double piece_modes_an_octave = 12;

/* Only the largest pieces are heard in the ground, and in what is left of the thing. */
constexpr uint32_t HEAVY_PIECES = 16;

/* The crumbs have the energy of this long at the level of a usual contact's onset. They are
 * as sharp whatever the thing's size, so that level is capped, to leave room for their peaks. */
static const double crumb_seconds = 0.01, loudest_crumbs_rms = 0.42;

void pieces_free(Pieces *pieces) {
    for (size_t p = 0; p < pieces->ringing.count; p++)
        vibration_destroy(pieces->ringing.items[p].vibration);
    free(pieces->ringing.items);
}

/* `size` is the root of its share of the area. Wood splits along its grain. A large piece lies on
 * more of the ground, and is damped more. */
static Thing piece_of(const Thing *whole, double size, Key key) {
    Slab slab = whole->slab;
    double area = slab.length * slab.width * size * size;
    double thickness = fmin(slab.thickness, sqrt(area) / 2);
    double aspect = (1 + 2 * random_unit(key, 0)) / sqrt(whole->material.elasticity.across);
    double width = clamp(sqrt(area / aspect), thickness, slab.width);
    return (Thing){whole->material, slab_flat(area / width, width, thickness), 12 + 120 * size};
}

/* A piece's size is its own, and so serves as its name. */
static const Piece *find_piece(Pieces *pieces, const Scene *scene, const Contact *contact) {
    Key key = key_for(contact->piece, (uint64_t)(contact->smallness * 0x1p50));
    for (size_t p = 0; p < pieces->ringing.count; p++)
        if (pieces->ringing.items[p].key == key)
            return &pieces->ringing.items[p];
    Piece piece = {key, piece_of(&scene->specimen.thing, 1 - contact->smallness, ~key)};
    piece.vibration = scene_draw_vibration(scene, &piece.thing, piece_modes_an_octave, key);
    if (!piece.vibration || !ARRAY_PUSH(pieces->ringing, piece)) {
        vibration_destroy(piece.vibration);
        return nullptr;
    }
    return &pieces->ringing.items[pieces->ringing.count - 1];
}

/* A crack lets go of its strain in far less time than a landing takes. */
static Impact crack_in(const Thing *thing, double speed) {
    Partner itself = {.surface_pa = thing->material.modulus_pa, INFINITY, INFINITY};
    ForcePulse landing = impact_between(thing, thing->slab.thickness, &itself, speed).pulses[0];
    return (Impact){{{landing.seconds / 6, landing.impulse / 4}, landing}};
}

static Impact impact_on(const Piece *piece, const Partner *ground, bool is_sharp, double speed) {
    return is_sharp ? crack_in(&piece->thing, speed)
                    : impact_between(&piece->thing, piece->thing.slab.thickness / 4, ground, speed);
}

bool pieces_touch(Pieces *pieces, Scene *scene, const Contact *contact) {
    const Partner *ground = scene_ground(scene);
    const Piece *piece = find_piece(pieces, scene, contact);
    double whole_level = scene_level(scene, ground);
    if (!piece || whole_level == 0)
        return false;
    bool cracks = contact->kind == CONTACT_CRACK;
    double speed = fmax(contact->speed, 1e-12);
    double gain = contact->amount * USUAL_LANDING_SPEED / speed * headroom_at(ground, speed);
    bool is_sharp = cracks || (!material_splinters(piece->thing.material) &&
                               contact->key % 2); /* half land on other pieces */
    Impact impact = impact_on(piece, ground, is_sharp, speed);
    Impact usual = impact_on(piece, ground, is_sharp, USUAL_LANDING_SPEED);
    double level = level_for(vibration_energy(piece->vibration, usual, ONSET_SECONDS),
                             thing_mass_kg(&piece->thing));
    if (!vibration_push(piece->vibration, any_point(nullptr, contact->key),
                        impact_scaled(impact, level * gain), 0))
        return false;
    if (contact->piece >= HEAVY_PIECES)
        return true;
    /* What it meets may take a sharp pulse far better than the landing that set the whole's level.
     */
    Vibration *other = cracks ? scene->own : scene_company(scene, ground);
    double loudest =
        level_for(vibration_energy(other, usual, ONSET_SECONDS), thing_mass_kg(&piece->thing));
    level = fmin(fmin(whole_level, level) / 5, loudest / 2);
    return vibration_push(other,
                          any_point(cracks ? scene->specimen.solution.set : nullptr, ~contact->key),
                          impact_scaled(impact, level * gain), 0);
}

/* Splinters are heard in the ground, and brittle crumbs as gravel is. */
bool pieces_burst(Pieces *pieces, Scene *scene, const Contact *burst) {
    const Thing *thing = &scene->specimen.thing;
    const Partner *ground = scene_ground(scene);
    bool splinters = material_splinters(thing->material);
    CrowdPlan plan = {splinters ? ground : &contents[LOOSE_GRAVEL],
                      crack_in(thing, 0.3).pulses[0].seconds, 50 * fmax(burst->piece, 24),
                      splinters ? 0.45 : 0.9, burst->key};
    double rms = fmin(scene_usual_rms(scene), loudest_crumbs_rms) * burst->amount *
                 headroom_at(ground, burst->speed);
    if (!crowd_plan(&pieces->crumbs, scene, plan))
        return false;
    crowd_shake(&pieces->crumbs, crumb_seconds * rms * rms);
    return true;
}

bool pieces_render(Pieces *pieces, Scene *scene, float *out, size_t frames, double *bound) {
    bool ok = crowd_feed(&pieces->crumbs, scene, frames, bound);
    size_t kept = 0;
    for (size_t p = 0; p < pieces->ringing.count; p++) {
        Piece piece = pieces->ringing.items[p];
        double own_bound = 0;
        ok &= vibration_render(piece.vibration, out, frames, &own_bound);
        *bound += own_bound;
        if (own_bound > 0)
            pieces->ringing.items[kept++] = piece;
        else
            vibration_destroy(piece.vibration);
    }
    pieces->ringing.count = kept;
    return ok;
}
