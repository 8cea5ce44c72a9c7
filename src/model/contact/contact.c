/* The figures here are estimates. */
#include "model/contact/contact.h"

#include "base/maths.h"

const char *const ground_names[] = {"stone", "wood", "metal", "glass", "carpet", nullptr};
const char *const shoe_names[] = {"bare", "trainer", "boot", "heel", nullptr};

/* A soft ground lengthens the contact, and a carpet swallows the bounce and the ring. */
static const struct {
    double tilt_db, gain_db, decay, restitution;
} grounds[] = {[GROUND_STONE] = {0, 0, 1, 1},        [GROUND_WOOD] = {-1.5, -1, 1, 1},
               [GROUND_METAL] = {0.8, -1, 1, 1},     [GROUND_GLASS] = {1.2, -1, 1, 1},
               [GROUND_CARPET] = {-8, -9, 0.4, 0.3}, [GROUND_GRAVEL] = {.restitution = 0.35},
               [GROUND_DIRT] = {.restitution = 0.3}, [GROUND_SAND] = {.restitution = 0.1}};

/* The harder and smaller the sole, the more of a click. */
static const struct {
    double tilt_db, gain_db, click, decay;
} shoes[] = {[SHOE_BARE] = {-4.5, -6, 0.3, 0.85},
             [SHOE_TRAINER] = {-2, -3, 0.6, 1},
             [SHOE_BOOT] = {0, 0, 1, 1},
             [SHOE_HEEL] = {3, -1, 1.8, 0.7}};

double contact_jitter(const Contact *contact, double jitter) {
    return jitter > 0 ? fmax(jitter, 1.5 * contact->scatter) : 0;
}

Modifiers contact_modify(Modifiers modifiers, const double *parts) {
    size_t on = (size_t)parts[PART_ON], shoe = (size_t)parts[PART_SHOE];
    double heavier_octaves = maths_log2(parts[PART_WEIGHT] / USUAL_WEIGHT_KG);
    return (Modifiers){
        .pitch = modifiers.pitch * maths_exp2(-0.1 * heavier_octaves),
        .decay = modifiers.decay * grounds[on].decay * shoes[shoe].decay,
        .click = modifiers.click * shoes[shoe].click,
        .tilt_db =
            modifiers.tilt_db + grounds[on].tilt_db + shoes[shoe].tilt_db - 0.7 * heavier_octaves,
        .gain_db = modifiers.gain_db + grounds[on].gain_db + shoes[shoe].gain_db +
                   fmin(3 * heavier_octaves, 4),
    };
}

double ground_restitution(Ground ground) {
    return grounds[ground].restitution;
}
