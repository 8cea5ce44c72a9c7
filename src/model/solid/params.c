#include "model/solid/params.h"

#include "model/solid/materials.h"

#include <math.h>

const char *const shape_names[] = {"bar", "box",    "disc", "rod",     "ball",     "tube",
                                   "cup", "barrel", "bowl", "profile", "membrane", nullptr};

static const char *const usual[] = {"usual", nullptr}, *const own[] = {"own", nullptr};
static const char *const anywhere[] = {"anywhere", nullptr};

constexpr unsigned FIXED_OR_WORD = PARAM_FIXED | PARAM_OR_WORD;

static bool meets_the_ground(const Usage *usage, const Need *) {
    return usage->actions & (MOTIONS & ~ON(WALK)) ||
           (usage_turns_on(usage, SOLID_HELD) && usage->actions & (ON(STRIKE) | ON(WALK)));
}

#define IS_RIGID                                                                                   \
    IS_CHOSEN(SOLID_SHAPE, ~(1U << SHAPE_MEMBRANE),                                                \
              "a membrane is a film of 0.27 kg a square metre")
#define IS_STRUCK DOES(ON(STRIKE), "it acts only on a `strike`")
#define IS_JOLTED DOES(ON(STRIKE) | MOTIONS, "it does not act on a `bow`")

const Param solid_params[] = {
    VOICE_PARAMS("how loud a usual blow is", NAN,
                 "the pitch of the lowest mode; another one scales the whole thing"),
    [SOLID_SHAPE] = {"shape", MEASURE_WHOLE, 0, SHAPE_COUNT - 1, SHAPE_BAR,
                     "what it is; `bar` is any cuboid, and `profile` is turned about an axis",
                     PARAM_FIXED, shape_names, .group = "thing"},
    [SOLID_DIMENSIONS + LENGTH] = {"length", MEASURE_LENGTH, 0.001, 20, OTHERWISE,
                                   "of a bar, box, rod, tube, cup or barrel, along any grain",
                                   FIXED_OR_WORD, usual, .group = "thing"},
    [SOLID_DIMENSIONS + WIDTH] = {"width", MEASURE_LENGTH, 0.001, 20, OTHERWISE,
                                  "of a bar or a box", FIXED_OR_WORD, usual, .group = "thing"},
    [SOLID_DIMENSIONS + DEPTH] = {"depth", MEASURE_LENGTH, 0.001, 20, OTHERWISE, "of a box",
                                  FIXED_OR_WORD, usual, .group = "thing"},
    [SOLID_DIMENSIONS + DIAMETER] = {"diameter", MEASURE_LENGTH, 0.001, 20, OTHERWISE,
                                     "of a round thing, on the outside", FIXED_OR_WORD, usual,
                                     .group = "thing"},
    [SOLID_DIMENSIONS + THICKNESS] = {"thickness", MEASURE_LENGTH, 0.0001, 20, OTHERWISE,
                                      "of a bar, a disc or a wall", FIXED_OR_WORD, usual,
                                      .group = "thing"},
    [SOLID_MATERIAL] = {"material", MEASURE_WHOLE, 0, MATERIAL_COUNT - 1, 0, "what it is made of",
                        PARAM_FIXED, material_names, .group = "thing"},
    [SOLID_MODULUS] = {"youngs_modulus", MEASURE_PLAIN, 0.001, 1500, OTHERWISE,
                       "the material's stiffness, in GPa", FIXED_OR_WORD, own, NEEDS(IS_RIGID),
                       .group = "thing"},
    [SOLID_POISSON] = {"poisson", MEASURE_PLAIN, 0, 0.49, OTHERWISE,
                       "the material's Poisson's ratio", FIXED_OR_WORD, own, NEEDS(IS_RIGID),
                       .group = "thing"},
    [SOLID_DENSITY] = {"density", MEASURE_PLAIN, 10, 25000, OTHERWISE,
                       "the material's, in kg a cubic metre", FIXED_OR_WORD | PARAM_OWN_SENSE, own,
                       NEEDS(IS_RIGID), .group = "thing"},
    [SOLID_LOSS] = {"loss", MEASURE_PLAIN, 0, 1, OTHERWISE,
                    "the material's loss factor: a mode at f Hz rings for 2.2 / (f loss) seconds",
                    FIXED_OR_WORD, own, .group = "thing"},
    [SOLID_HELD] =
        {"held", MEASURE_PLAIN, 0, 1, 0,
         "0 rings freely, and 1 is gripped; a held thing passes a blow on to the ground"},
    [SOLID_RATTLE] = {"rattle", MEASURE_PLAIN, 0, 1, 0, "loose parts, which each contact shakes",
                      NEEDS(IS_JOLTED)},
    [SOLID_CONTENTS] = {"contents", MEASURE_WHOLE, 0, CONTENTS_COUNT - 1, 0,
                        "what is inside; it damps the thing, and each contact shakes it", 0,
                        contents_names},
    [SOLID_STICK] = {"stick", MEASURE_WHOLE, 0, STICK_COUNT - 1, STICK_WOOD, "what strikes it", 0,
                     stick_names, NEEDS(IS_STRUCK), .group = "stroke"},
    [SOLID_STICK_WEIGHT] = {"stick_weight", MEASURE_WEIGHT, 0.001, 100, OTHERWISE,
                            "of the stick, usually 0.015 to 0.07 kg; a heavier one is duller",
                            FIXED_OR_WORD, usual, NEEDS(IS_STRUCK), .group = "stroke"},
    [SOLID_POSITION] = {"position", MEASURE_PLAIN, 0, 1, OTHERWISE,
                        "along the length, or across a disc or a membrane; 0.5 is the centre",
                        PARAM_OR_WORD, anywhere,
                        NEEDS(DOES(ON(STRIKE) | ON(BOW) | ON(WALK),
                                   "it acts only on a `strike`, a `bow` or a `walk`")),
                        .group = "stroke"},
    [SOLID_JITTER] =
        {"jitter", MEASURE_PLAIN, 0, 1, 0.3,
         "how much blows differ, and how far from round it is; 0 turns all randomness off"},
    [SOLID_PARTS +
     PART_ON] = {"on", MEASURE_WHOLE, 0, GROUND_COUNT - 1, GROUND_STONE,
                 "the ground, which sounds too", 0, floor_names,
                 NEEDS({meets_the_ground,
                        "a thing that is not `held` meets the ground only when it moves"}),
                 .group = "contact"},
    {"roughness", MEASURE_PLAIN, 0, 1, 0.4, "of the surfaces that meet", .group = "contact"},
    {"shoe", MEASURE_WHOLE, 0, 3, SHOE_BOOT, "of one who walks on it", 0, shoe_names,
     NEEDS(ON_A_WALK), .group = "walk"},
    {"weight", MEASURE_WEIGHT, 1, 1000, USUAL_WEIGHT_KG, "of one who walks on it", NEEDS(ON_A_WALK),
     .group = "walk"},
    {"speed", MEASURE_SPEED, 0, 100, OTHERWISE,
     "of a blow whose amount is 1, usually 2 m/s; of a roll or a slide, usually 0.5 m/s",
     PARAM_OF_GESTURES | PARAM_OR_WORD, usual_speed_word,
     NEEDS(DOES(ON(STRIKE) | ON(ROLL) | ON(SLIDE),
                "it acts only on a `strike`, a `roll` or a `slide`")),
     .group = "roll"},
    {"speed_end", MEASURE_SPEED, 0, 100, OTHERWISE, "the speed at the end; 0 brings it to rest",
     PARAM_OF_GESTURES | PARAM_OR_WORD, same_speed_word,
     NEEDS(DOES(ON(ROLL) | ON(SLIDE), "it acts only on a `roll` or a `slide`")), .group = "roll"},
    FALL_PARAMS,
    {"irregularity", MEASURE_PLAIN, 0, 1, 0.3,
     "how askew it lands, and how much it chatters; 0 makes the timing exact", NEEDS(IS_JOLTED),
     .group = "drop"},
    BREAK_PARAMS,
    WALK_PARAMS,
};

static const Param point_params[] = {
    {"radius", MEASURE_LENGTH, 0, 10, NAN, "from the axis", PARAM_REQUIRED},
    {"height", MEASURE_LENGTH, -20, 20, NAN, "along the axis", PARAM_REQUIRED},
    {"thickness", MEASURE_LENGTH, 0.0001, 10, NAN, "of the wall there", PARAM_REQUIRED},
};

const ListParam solid_lists[] = {
    [SOLID_PROFILE] = {"profile", &(const Schema){point_params, COUNT_OF(point_params)}, 0,
                       MOST_PROFILE_POINTS, "points along the middle of the wall, for that shape",
                       .has_array_rows = true},
};
