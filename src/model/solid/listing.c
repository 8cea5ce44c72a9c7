#include "model/solid/listing.h"

#include "base/maths.h"
#include "model/solid/params.h"
#include "model/solid/scene.h"

static bool add_modes(Scene *scene, ModeListing *listing) {
    const Partner *stick = scene_stick(scene);
    const SolidModes *modes = vibration_modes(scene->own);
    double level = scene_level(scene, stick);
    Impact impact = impact_scaled(scene_impact(scene, stick, usual_speed_of(stick)), level);
    bool ok = level > 0, is_aimed = scene->values[SOLID_POSITION] != OTHERWISE;
    for (const SolidMode *mode = modes->items; ok && mode < modes->items + modes->count; mode++) {
        double shape =
            is_aimed ? solid_mode_shape(mode, scene_aimed_point(scene)) : mode->usual_shape;
        double loss = mode->own_loss + mode->grip * scene_support_loss(scene);
        ListedMode listed = {mode->frequency_hz,
                             fabs(solid_mode_amplitude(mode, shape, impact, mode->frequency_hz)),
                             NEPERS_OF_60_DB / loss, !mode->solved};
        ok = mode->is_click || ARRAY_PUSH(listing->modes, listed);
    }
    listing->mass_kg += thing_mass_kg(&scene->specimen.thing);
    return ok;
}

bool solid_list_modes(const Instrument *instrument, const double *values, ModeListing *listing) {
    Scene scene = {{instrument, .rate = LIMIT_HIGHEST_RATE}, values};
    bool ok = scene_open(&scene) && add_modes(&scene, listing);
    scene_free(&scene);
    return ok;
}
