/* One sounding solid, and the other things that ring because they have met it. */
#ifndef PHISM_MODEL_SOLID_SCENE_H
#define PHISM_MODEL_SOLID_SCENE_H

#include "model/solid/specimen.h"
#include "model/solid/vibration.h"

typedef struct {
    const Partner *partner;
    Vibration *vibration;
} Company;

typedef struct {
    const Partner *partner;
    double level;
} Levelled;

/* A scene that is zeroed but for its setup can be freed. */
typedef struct {
    Setup setup;
    const double *values;
    Specimen specimen;   /* at the pitch that it was opened at */
    double given_hz;     /* the pitch of its dimensions as they are given */
    double pitch;        /* the factor by which its frequencies have moved since it was opened */
    double contact_loss; /* in nepers a second, to the ground or to its cracks */
    Vibration *own;
    Partner sticks[STICK_COUNT], shoe; /* at the voice's weights */
    Company company[STICK_COUNT + 1 + GROUND_COUNT + CONTENTS_COUNT];
    Levelled levelled[2]; /* the last stick and the last floor that scene_level was asked about */
} Scene;

/* Finds the modes, once there are values. False when memory runs out. */
bool scene_open(Scene *scene);
void scene_free(Scene *scene);

/* Follows the values' pitch and support. */
void scene_tune(Scene *scene);
void scene_set_contact_loss(Scene *scene, double loss);

/* All that a mode loses to supports, contacts and contents, on average, in nepers a second. */
double scene_support_loss(const Scene *scene);

const Partner *scene_ground(const Scene *scene);
const Partner *scene_stick(const Scene *scene);

/* nullptr when memory runs out. */
Vibration *scene_company(Scene *scene, const Partner *partner);

/* A vibration whose modes are all drawn. nullptr when memory runs out. */
Vibration *scene_draw_vibration(const Scene *scene, const Thing *thing, double most_an_octave,
                                Key key);

/* Without a set, it is on a thing whose modes are all drawn. */
SurfacePoint any_point(const ModeSet *set, Key key);

/* Where a strike or a bow goes: by `position`, or else near an end. */
SurfacePoint scene_aimed_point(const Scene *scene);

Impact scene_impact(const Scene *scene, const Partner *partner, double speed);

/* In m/s, of a contact whose amount is 1. */
double usual_speed_of(const Partner *partner);

/* The time after a contact by which its level is judged. */
constexpr double ONSET_SECONDS = 0.002;

/* In pascals, a bead and a boulder differ by 100 dB. This is the factor on a force that leaves a
 * small part of that difference, given the energy of the onset of a usual contact. */
double level_for(double onset_energy, double mass_kg);

/* That for the thing's contacts with a partner. 0 when memory runs out. */
double scene_level(Scene *scene, const Partner *partner);

/* A further factor, by which the level grows only as the root of a speed past the usual. */
double headroom_at(const Partner *partner, double speed);

/* About the RMS of the onset of a usual contact of this thing, which its other sounds go by. */
double scene_usual_rms(const Scene *scene);

/* Adds exactly `frames`, and to `bound` more than any sample that is still to come. False when
 * memory runs out. */
bool scene_render(Scene *scene, float *out, size_t frames, double *bound);

#endif
