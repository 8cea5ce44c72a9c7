/* A thing whose sound follows from its material and its dimensions. */
#include "base/maths.h"
#include "model/contact/bow.h"
#include "model/motion/knocks.h"
#include "model/solid/collision.h"
#include "model/solid/listing.h"
#include "model/solid/params.h"
#include "model/solid/pieces.h"

#include <stdlib.h>

/* What it loses to the ground or to its cracks, in nepers a second. */
static const double bouncing_loss = 3, resting_loss = 14, rolling_loss = 8, sliding_loss = 70,
                    broken_loss = 400;

/* Of the force of a landing, this is left when the thing gives way. */
static const double unbroken_share = 0.5;

/* A roll or a slide is looked at this often, or once a chunk if that is sooner. */
static const double rub_step_seconds = 0.0054;

typedef struct {
    Scene scene;
    Stirred stirred;
    Pieces pieces;
    Bow *bow;      /* made when it is first needed */
    Crowd scratch; /* of the bow on a rough rim */
    Rub *rub;      /* nullptr when it neither rolls nor slides */
    Build build;
    Crowd asperities;
    size_t frames_to_step;
} Solid;

static void *create(const Setup *setup) {
    Solid *solid = calloc(1, sizeof *solid);
    if (solid)
        solid->scene.setup = *setup;
    return solid;
}

static void destroy(void *state) {
    Solid *solid = state;
    pieces_free(&solid->pieces);
    scene_free(&solid->scene);
    free(solid->bow);
    free(solid);
}

/* A finger goes round the rim of a vessel, and a bow stays where it is. */
static void tune_bow(Solid *solid) {
    const Scene *scene = &solid->scene;
    const SolidModes *modes = vibration_modes(scene->own);
    Shape shape = scene->specimen.shape;
    bool circles = shape == SHAPE_CUP || shape == SHAPE_BOWL || shape == SHAPE_PROFILE;
    BowedMode bowed[MOST_BOWED_MODES];
    size_t count = 0;
    for (size_t m = 0; m < modes->count && count < MOST_BOWED_MODES; m++) {
        SolidMode mode = modes->items[m];
        double phase_turns = mode.round_phase * 0x1p-32 - 0.25;
        mode.round_phase = UINT32_C(1) << 30;
        double reach = solid_mode_shape(&mode, scene_aimed_point(scene)) * sqrt(mode.mobility);
        if (!mode.is_click && mode.frequency_hz * scene->pitch > LOWEST_DRAWN_HZ)
            bowed[count++] =
                (BowedMode){mode.frequency_hz * scene->pitch,
                            mode.own_loss * scene->pitch + mode.grip * scene_support_loss(scene),
                            reach,
                            mode.pascals / sqrt(mode.mobility),
                            circles ? mode.order : 0,
                            phase_turns};
    }
    bow_tune(solid->bow, bowed, count, 1.7 * scene_usual_rms(scene), &scene->setup);
}

static void tune(void *state, const double *values) {
    Solid *solid = state;
    solid->scene.values = values;
    if (solid->scene.own)
        scene_tune(&solid->scene);
    if (solid->bow)
        tune_bow(solid);
}

static bool prepare(void *state) {
    Solid *solid = state;
    return solid->scene.own || scene_open(&solid->scene);
}

/* A roll or a slide keeps it on the ground, whatever else meets it. */
static void set_contact_loss(Solid *solid, double loss) {
    if (!solid->rub || !rub_goes_on(solid->rub))
        scene_set_contact_loss(&solid->scene, loss);
}

static bool strike(Solid *solid, const Partner *partner, double speed, Key key) {
    Scene *scene = &solid->scene;
    const double *values = scene->values;
    double jitter = values[SOLID_JITTER];
    Collision blow = {partner,
                      any_point(scene->specimen.solution.set, key),
                      .stays = values[SOLID_POSITION] != OTHERWISE || jitter == 0,
                      .speed = speed * (1 + 0.3 * jitter * random_signed(~key, 0)),
                      .gain = 1,
                      .chatter = fmin(2 * jitter * values[SOLID_PARTS + PART_IRREGULARITY], 0.7),
                      .key = key};
    if (blow.stays) {
        uint32_t round = (uint32_t)(int32_t)(0.05 * jitter * (int32_t)blow.point.round);
        blow.point = scene_aimed_point(scene);
        blow.point.round = round;
    }
    set_contact_loss(solid, 0);
    return collide(scene, &solid->stirred, &blow);
}

static bool play(void *state, const Gesture *gesture) {
    Solid *solid = state;
    const double *values = solid->scene.values;
    const Partner *stick = scene_stick(&solid->scene);
    double speed = values[SOLID_PARTS + PART_SPEED];
    Key key = values[SOLID_JITTER] > 0 ? gesture->key : 0;
    if (solid->rub)
        rub_keep_speed(solid->rub);
    if (gesture->action == ACTION_STRIKE)
        return strike(solid, stick,
                      gesture->amount * (speed == OTHERWISE ? usual_speed_of(stick) : speed), key);
    if (!solid->bow && !(solid->bow = calloc(1, sizeof *solid->bow)))
        return false;
    set_contact_loss(solid, 0);
    tune_bow(solid);
    bow_start(solid->bow, gesture->amount, gesture->over, key);
    return crowd_plan(&solid->scratch, &solid->scene,
                      (CrowdPlan){&solid->scene.sticks[STICK_WOOD], 5e-4, 1500, 0, key});
}

static Collision landing_at(const Scene *scene, double speed, double along, Key key) {
    Collision landing = {scene_ground(scene),
                         any_point(scene->specimen.solution.set, key),
                         .speed = speed,
                         .gain = 1,
                         .chatter = 0.7 * scene->values[SOLID_PARTS + PART_IRREGULARITY],
                         .key = key};
    landing.point.along = isnan(along) ? landing.point.along : along;
    return landing;
}

/* A contact with no speed of its own is a step, which the thing takes as a blow from a shoe. */
static bool touch(void *state, const Contact *contact) {
    Solid *solid = state;
    Scene *scene = &solid->scene;
    const double *parts = scene->values + SOLID_PARTS;
    if (contact->kind == CONTACT_REST) {
        set_contact_loss(solid, resting_loss);
        return true;
    }
    if (contact->kind == CONTACT_CRACK || contact->kind == CONTACT_PIECE)
        return pieces_touch(&solid->pieces, scene, contact);
    if (contact->speed == 0) {
        scene->shoe = shoe_of((size_t)parts[PART_SHOE], parts[PART_WEIGHT]);
        return strike(solid, &scene->shoe, contact->amount * usual_speed_of(&scene->shoe),
                      contact->key);
    }
    bool bursts = contact->kind == CONTACT_BURST;
    Collision landing = landing_at(scene, contact->speed, contact->along, contact->key);
    landing.gain = bursts ? unbroken_share : 1;
    set_contact_loss(solid, bursts && parts[PART_INTACT] == 0 ? broken_loss : bouncing_loss);
    return collide(scene, &solid->stirred, &landing) &&
           (!bursts || pieces_burst(&solid->pieces, scene, contact));
}

static void follow_rub(void *state, Rub *rub, bool) {
    Solid *solid = state;
    solid->rub = rub;
    solid->build = build_of(solid->scene.setup.instrument, solid->scene.values);
    solid->frames_to_step = 0;
    scene_set_contact_loss(&solid->scene, rub->action == ACTION_ROLL ? rolling_loss : sliding_loss);
}

static bool knock(Solid *solid, double from_metres, double speed) {
    Knock knocks[MOST_KNOCKS];
    size_t count = knocks_list(knocks, solid->rub, &solid->build, from_metres);
    bool ok = true;
    for (size_t k = 0; ok && k < count; k++) {
        Collision landing = landing_at(&solid->scene, knocks[k].slope * speed * solid->rub->amount,
                                       knocks[k].along, knocks[k].key);
        landing.delay_frames = (int64_t)(knocks[k].share * (double)solid->frames_to_step);
        ok = collide(&solid->scene, &solid->stirred, &landing);
    }
    return ok;
}

/* Each asperity pushes for as long as the patch of contact takes to pass it. A roller bridges the
 * small dips, so it meets fewer, and for longer. */
static bool step_rub(Solid *solid) {
    Scene *scene = &solid->scene;
    Rub *rub = solid->rub;
    if (!rub_goes_on(rub)) {
        crowd_hold(&solid->asperities, 0);
        solid->rub = nullptr;
        set_contact_loss(solid, scene->contact_loss == broken_loss ? broken_loss : resting_loss);
        return true;
    }
    double rate = scene->setup.rate, frames = fmin(floor(rub_step_seconds * rate), CHUNK);
    double frames_left = round((rub->length_seconds - rub->seconds) * rate);
    solid->frames_to_step = (size_t)(frames_left >= 1 ? fmin(frames, frames_left) : frames);
    double seconds = (double)solid->frames_to_step / rate, from_metres = rub->metres, tilt_db;
    double power = rub_advance(rub, seconds, solid->build.round_metres / PI, &tilt_db);
    double speed = (rub->metres - from_metres) / seconds;
    bool rolls = rub->action == ACTION_ROLL;
    double hertz_seconds = scene_impact(scene, scene_ground(scene), 0.2).pulses[0].seconds;
    CrowdPlan plan = {scene_ground(scene),
                      hertz_seconds * (rolls ? 0.3 : 0.1) +
                          (rolls ? 3e-4 : 5e-5) / fmax(speed, 0.1),
                      clamp(speed * (rolls ? 2000 : 8000), 1, 20000), 0, rub->key};
    if (!crowd_plan(&solid->asperities, scene, plan))
        return false;
    double rms = (rolls ? 0.7 : 1.1) * rub->amount * scene_usual_rms(scene);
    crowd_hold(&solid->asperities, rms * rms * power);
    return knock(solid, from_metres, speed);
}

static bool feed_scratch(Solid *solid, size_t frames, double *bound) {
    double roughness = solid->scene.values[SOLID_PARTS + PART_ROUGHNESS];
    double rms = solid->bow ? 0.4 * roughness * roughness * scene_usual_rms(&solid->scene) *
                                  bow_pressure(solid->bow)
                            : 0;
    crowd_hold(&solid->scratch, rms * rms);
    return crowd_feed(&solid->scratch, &solid->scene, frames, bound);
}

static Outcome render(void *state, Signal out, size_t frames, float floor) {
    Solid *solid = state;
    Scene *scene = &solid->scene;
    double bound = 0;
    memset(out, 0, whole_tiles(frames) * sizeof *out);
    for (size_t done = 0, run; done < frames; done += run) {
        if (solid->rub && solid->frames_to_step == 0 && !step_rub(solid))
            return OUT_OF_MEMORY;
        run = solid->rub ? smaller(frames - done, solid->frames_to_step) : frames - done;
        solid->frames_to_step -= solid->rub ? run : 0;
        bound = 0;
        if (!crowd_feed(&solid->asperities, scene, run, &bound) ||
            !feed_scratch(solid, run, &bound) ||
            !stirred_feed(&solid->stirred, scene, run, &bound) ||
            !pieces_render(&solid->pieces, scene, out + done, run, &bound) ||
            !scene_render(scene, out + done, run, &bound))
            return OUT_OF_MEMORY;
    }
    bool is_bowed = solid->bow && bow_render(solid->bow, out, frames, floor);
    return bound > floor || solid->rub || is_bowed ? STILL_SOUNDING : FELL_SILENT;
}

/* A thing whose modes are all past hearing is heard by its click. */
static double main_frequency(const Record *, double pitch_hz) {
    return pitch_hz > HIGHEST_DRAWN_HZ ? HIGHEST_CLICK_HZ : pitch_hz;
}

static const ResonatorOps resonator = {
    .parts = SOLID_PARTS,
    .jitter = SOLID_JITTER,
    .leads_motion = true,
    .build = build_of,
    .prepare = prepare,
    .touch = touch,
    .rub = follow_rub,
};

const Model solid_model = {
    .name = "solid",
    .schema = {solid_params, SOLID_PARAM_COUNT, solid_lists, SOLID_LIST_COUNT},
    .main =
        KEYS("shape", "material", "length", "width", "thickness", "diameter", "stick", "position"),
    .gestures = ON(STRIKE) | ON(BOW),
    .is_pitched = true,
    .is_recent = true,
    .has_side = true,
    .resonator = &resonator,
    .check = specimen_check,
    .own_pitch = specimen_own_pitch,
    .main_frequency = main_frequency,
    .list_modes = solid_list_modes,
    .create = create,
    .destroy = destroy,
    .tune = tune,
    .play = play,
    .render = render,
};
