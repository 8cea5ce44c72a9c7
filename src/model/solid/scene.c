#include "model/solid/scene.h"

#include "base/maths.h"
#include "model/solid/params.h"

/* Of a difference in dB between two things' pressures, this share is kept, and this of that between
 * their masses. A thing of 1 kg that gives the usual pressure has a loudness of 1. */
static const double kept_share = 0.15, mass_exponent = 0.08, usual_pascals = 3;

/* Loudness bends towards the second of these, and is then a share of this RMS. */
static const double least_loudness = 0.03, most_loudness = 2, usual_rms = 0.8;

static const double usual_blow_speed = 2;

/* In nepers a second. */
static const double free_loss = 0.2, gripped_loss = 150;

static const double partner_modes_an_octave = 20;

enum { DRAW_LINE, DRAW_ALONG, DRAW_ROUND };

bool scene_open(Scene *scene) {
    const Instrument *instrument = scene->setup.instrument;
    Specimen *specimen = &scene->specimen;
    if (!specimen_open(specimen, instrument, scene->values))
        return false;
    scene->given_hz = specimen->pitch_hz;
    specimen_tune(specimen, pitch_wanted(instrument, scene->values, scene->given_hz));
    double weight = scene->values[SOLID_STICK_WEIGHT];
    for (size_t s = 0; s < STICK_COUNT; s++)
        scene->sticks[s] = weight == OTHERWISE ? sticks[s] : stick_of_weight(&sticks[s], weight);
    scene->own = vibration_create(&specimen->thing, &specimen->solution, SOLID_MODES_AN_OCTAVE, 0,
                                  &scene->setup);
    if (scene->own)
        scene_tune(scene);
    return scene->own;
}

void scene_free(Scene *scene) {
    vibration_destroy(scene->own);
    for (size_t c = 0; c < COUNT_OF(scene->company); c++)
        vibration_destroy(scene->company[c].vibration);
    specimen_close(&scene->specimen, scene->setup.instrument);
}

/* The finer the contents, the more they damp. */
double scene_support_loss(const Scene *scene) {
    double held = scene->values[SOLID_HELD];
    size_t inside = (size_t)scene->values[SOLID_CONTENTS];
    return free_loss + gripped_loss * held * held + scene->contact_loss +
           (inside > 0 ? 0.4 * sqrt(contents[inside].grains_a_second) : 0);
}

void scene_tune(Scene *scene) {
    scene->pitch = pitch_wanted(scene->setup.instrument, scene->values, scene->given_hz) /
                   scene->specimen.pitch_hz;
    vibration_tune(scene->own, scene->pitch, scene_support_loss(scene));
}

void scene_set_contact_loss(Scene *scene, double loss) {
    scene->contact_loss = loss;
    vibration_tune(scene->own, scene->pitch, scene_support_loss(scene));
}

const Partner *scene_ground(const Scene *scene) {
    return &floors[(size_t)scene->values[SOLID_PARTS + PART_ON]];
}

const Partner *scene_stick(const Scene *scene) {
    return &scene->sticks[(size_t)scene->values[SOLID_STICK]];
}

Vibration *scene_draw_vibration(const Scene *scene, const Thing *thing, double most_an_octave,
                                Key key) {
    Vibration *vibration = vibration_create(thing, nullptr, most_an_octave, key, &scene->setup);
    if (vibration)
        vibration_tune(vibration, 1, thing->support_loss);
    return vibration;
}

Vibration *scene_company(Scene *scene, const Partner *partner) {
    Company *company = scene->company;
    while (company->partner && company->partner != partner)
        company++;
    company->partner = partner;
    if (!company->vibration)
        company->vibration =
            scene_draw_vibration(scene, &partner->thing, partner_modes_an_octave, 1);
    return company->vibration;
}

SurfacePoint any_point(const ModeSet *set, Key key) {
    SurfacePoint point = {0, random_unit(key, DRAW_ALONG), (uint32_t)key_for(key, DRAW_ROUND)};
    double draw = random_unit(key, DRAW_LINE);
    for (; set && point.line + 1 < set->line_count && draw > set->line_shares[point.line];
         point.line++)
        draw -= set->line_shares[point.line];
    return point;
}

/* A membrane is fixed at its edge, so it is struck a quarter of the way in. */
SurfacePoint scene_aimed_point(const Scene *scene) {
    double position = scene->values[SOLID_POSITION];
    double usual = scene->specimen.solution.is_membrane ? 0.85 : 0.96;
    return (SurfacePoint){0, position == OTHERWISE ? usual : position};
}

/* A stick's tip meets a face, and the ground a corner. */
Impact scene_impact(const Scene *scene, const Partner *partner, double speed) {
    bool is_on_face = isfinite(partner->tip_metres) && scene->specimen.shape != SHAPE_BALL;
    return impact_between(&scene->specimen.thing,
                          is_on_face ? INFINITY : scene->specimen.corner_metres, partner, speed);
}

double usual_speed_of(const Partner *partner) {
    return isfinite(partner->mass_kg) ? usual_blow_speed : USUAL_LANDING_SPEED;
}

static double onset_rms(double pascals, double mass_kg) {
    double loudness =
        maths_pow(pascals / usual_pascals, kept_share) * maths_pow(mass_kg, mass_exponent);
    return usual_rms * fmax(loudness / (1 + loudness / most_loudness), least_loudness);
}

double scene_usual_rms(const Scene *scene) {
    return onset_rms(usual_pascals, thing_mass_kg(&scene->specimen.thing));
}

double level_for(double onset_energy, double mass_kg) {
    double pascals = sqrt(onset_energy / ONSET_SECONDS) + 1e-15;
    return onset_rms(pascals, mass_kg) / pascals;
}

static double level_beside(Scene *scene, const Partner *partner) {
    const Vibration *other = scene_company(scene, partner);
    if (!other)
        return 0;
    Impact impact = scene_impact(scene, partner, usual_speed_of(partner));
    return level_for(vibration_energy(scene->own, impact, ONSET_SECONDS) +
                         vibration_energy(other, impact, ONSET_SECONDS),
                     thing_mass_kg(&scene->specimen.thing));
}

/* A soft floor makes up only part of what it is quieter than stone. */
double scene_level(Scene *scene, const Partner *partner) {
    bool is_floor = partner->thing.is_floor;
    Levelled *last = &scene->levelled[is_floor];
    if (partner != last->partner || partner == &scene->shoe || last->level == 0) {
        *last = (Levelled){partner, level_beside(scene, partner)};
        if (is_floor && partner != &floors[GROUND_STONE])
            last->level =
                fmin(last->level, sqrt(last->level * level_beside(scene, &floors[GROUND_STONE])));
    }
    return last->level;
}

double headroom_at(const Partner *partner, double speed) {
    return sqrt(fmin(usual_speed_of(partner) / speed, 1));
}

bool scene_render(Scene *scene, float *out, size_t frames, double *bound) {
    bool ok = vibration_render(scene->own, out, frames, bound);
    for (size_t c = 0; ok && c < COUNT_OF(scene->company) && scene->company[c].vibration; c++)
        ok = vibration_render(scene->company[c].vibration, out, frames, bound);
    return ok;
}
