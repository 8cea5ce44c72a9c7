/* The modes of solids, against finite elements and against closed forms. */
#include "base/maths.h"
#include "model/elastic/meridian.h"
#include "model/elastic/mode_cache.h"
#include "support/test.h"

static const Elasticity steel = {0.3, 1};

static const ModeSet *modes_of(Form form, Elasticity elasticity) {
    ModeCache *cache = mode_cache_create();
    ck_assert(cache);
    const ModeSet *set = mode_cache_get(cache, &form, elasticity);
    ck_assert(set);
    ModeSet *copy = scratch(sizeof *copy);
    *copy = *set;
    mode_cache_release(cache, set);
    mode_cache_destroy(cache);
    return copy;
}

/* Free of all support, from CalculiX 2.20 with 20-node bricks. */
static const struct {
    Shape shape;
    double dimensions[DIMENSION_COUNT], gigapascals, poisson, density, hz[12];
} references[] = {
    {SHAPE_BAR,
     {[LENGTH] = 0.3, [WIDTH] = 0.04, [THICKNESS] = 0.01},
     69,
     0.33,
     2700,
     {575.54, 1578, 2177, 2307.2, 3068.8, 4655.4, 5017.5, 5475.9, 7082.2, 7392.5, 8418.2, 9619.6}},
    {SHAPE_BAR,
     {[LENGTH] = 0.4, [WIDTH] = 0.25, [THICKNESS] = 0.003},
     200,
     0.3,
     7850,
     {97.151, 97.682, 221.24, 258.25, 267.77, 331.26, 403.34, 482.51, 548.53, 657.01, 712.71,
      721.9}},
    {SHAPE_BAR,
     {[LENGTH] = 0.5, [WIDTH] = 0.35, [THICKNESS] = 0.25},
     45,
     0.2,
     2600,
     {2286.9, 2721.1, 3118.1, 4031.8, 4082.4, 4322.9, 4545.3, 4609.4, 4843.7, 5161.4, 5204.3,
      5217.7}},
    {SHAPE_DISC,
     {[DIAMETER] = 0.4, [THICKNESS] = 0.002},
     200,
     0.3,
     7850,
     {65.092, 65.092, 109.42, 151.06, 151.06, 248.72, 248.72, 265.13, 265.13, 406.8, 406.8,
      428.08}},
    {SHAPE_ROD,
     {[LENGTH] = 0.6, [DIAMETER] = 0.02},
     200,
     0.3,
     7850,
     {248.89, 248.89, 682.47, 682.47, 1327.8, 1327.8, 2173.6, 2173.6, 2608.6, 3208.8, 3208.8,
      4206}},
    {SHAPE_TUBE,
     {[LENGTH] = 0.5, [DIAMETER] = 0.025, [THICKNESS] = 0.002},
     69,
     0.33,
     2700,
     {579.63, 579.63, 1555.7, 1555.7, 2939.6, 2939.6, 3099.6, 4646.4, 4646.4, 5053.8, 6199.2,
      6600.8}},
    {SHAPE_TUBE,
     {[LENGTH] = 0.3, [DIAMETER] = 0.2, [THICKNESS] = 0.003},
     200,
     0.3,
     7850,
     {200.84, 200.84, 234, 234, 567.67, 567.67, 615.87, 615.87, 1087.3, 1087.3, 1141.2, 1141.2}},
    {SHAPE_BOWL,
     {[DIAMETER] = 0.15, [THICKNESS] = 0.003},
     105,
     0.34,
     8600,
     {376.3, 376.3, 1001.9, 1001.9, 1837.7, 1837.7, 2847, 2847, 4012, 4012, 5327.7, 5327.7}},
    {SHAPE_CUP,
     {[LENGTH] = 0.1, [DIAMETER] = 0.08, [THICKNESS] = 0.003},
     70,
     0.22,
     2500,
     {1458.9, 1458.9, 3934.1, 3934.1, 4619.6, 6841.1, 6841.1, 7375, 7375, 7604.4, 7604.4, 8917.4}},
    {SHAPE_BARREL,
     {[LENGTH] = 0.45, [DIAMETER] = 0.3, [THICKNESS] = 0.002},
     200,
     0.3,
     7850,
     {207.54, 224.04, 431.32, 431.32, 434.79, 434.79, 477.85, 477.85, 569.43, 569.43, 584.8,
      584.8}},
    {SHAPE_BOX,
     {[LENGTH] = 0.4, [WIDTH] = 0.3, [DEPTH] = 0.2, [THICKNESS] = 0.01},
     69,
     0.33,
     2700,
     {587.88, 792.81, 1069.3, 1155.1, 1245.4, 1246.6, 1405.1, 1531.6, 1566.7, 1657.8, 1852.3,
      1914.5}},
};

TEST_EACH(the_lowest_modes_are_those_of_finite_elements, COUNT_OF(references)) {
    Form form = {references[i].shape};
    memcpy(form.dimensions, references[i].dimensions, sizeof form.dimensions);
    const ModeSet *set = modes_of(form, (Elasticity){references[i].poisson, 1});
    double hz =
        sqrt(1e9 * references[i].gigapascals / references[i].density) / (2 * PI * form_size(&form));
    size_t found = 0;
    for (size_t m = 0; m < set->count; m++)
        for (int twin = 0; twin <= (set->modes[m].order > 0) && found < 12; twin++)
            ASSERT_NEAR(set->modes[m].omega * hz / references[i].hz[found++], 1, 0.02);
    ck_assert_uint_eq(found, 12);
}

/* Euler and Bernoulli: omega = (beta L)^2 times the radius of gyration. A free end swings twice as
 * far as the root mean square, and the first mode's nodes are 0.224 from the ends. */
TEST_EACH(a_slender_thing_bends_as_a_beam, 4) {
    static const double roots[] = {4.7300, 7.8532, 10.9956};
    double side = i < 2 ? 0.005 : 0.0005;
    bool is_round = i % 2;
    Form form = is_round
                    ? (Form){SHAPE_ROD, {[LENGTH] = 1, [DIAMETER] = side}}
                    : (Form){SHAPE_BAR, {[LENGTH] = 1, [WIDTH] = 6 * side, [THICKNESS] = side}};
    const ModeSet *set = modes_of(form, steel);
    for (size_t m = 0; m < 3; m++)
        ASSERT_NEAR(set->modes[m].omega / (roots[m] * roots[m] * side / sqrt(is_round ? 16 : 12)),
                    1, 0.01);
    const float *line = set->modes[0].lines[0];
    ASSERT_NEAR(fabsf(line[0]) * sqrt(slab_volume(slab_of(&form))), 2, 0.03);
    ASSERT_NEAR((14 + line[14] / (line[14] - line[15])) / (LINE_POINTS - 1), 0.224, 0.002);
}

/* Lamb (1882): a sphere twists at omega a / c = 2.501, and with a Poisson's ratio of 0.25 swells to
 * an ellipsoid at 2.640, where c is the speed of shear waves. */
TEST(a_ball_has_lambs_modes) {
    const ModeSet *set = modes_of((Form){SHAPE_BALL, {[DIAMETER] = 1}}, (Elasticity){0.25, 1});
    for (size_t m = 0; m < 6; m++)
        ASSERT_NEAR(set->modes[m].omega * 0.5 * sqrt(2.5), m < 3 ? 2.501 : 2.640, 0.01);
}

/* Bending goes as the root of the modulus along the bar. */
TEST(a_plank_is_stiff_only_along_its_grain) {
    Elasticity wood = {0.3, 1.0 / 16};
    Form along = {SHAPE_BAR, {[LENGTH] = 1, [WIDTH] = 0.04, [THICKNESS] = 0.01}};
    Form across = {SHAPE_BAR, {[LENGTH] = 0.04, [WIDTH] = 1, [THICKNESS] = 0.01}};
    double plain = modes_of(along, steel)->modes[0].omega;
    ASSERT_NEAR(modes_of(along, wood)->modes[0].omega / plain, 1, 0.01);
    ASSERT_NEAR(modes_of(across, wood)->modes[0].omega / plain, 0.25, 0.005);
}

/* The finite elements' cup and bowl again, drawn along the middle of their walls. */
TEST_EACH(a_profile_has_the_modes_of_the_shape_that_it_draws, 3) {
    Form form = {
        SHAPE_PROFILE, {}, 3, {{0, 0.0015, 0.003}, {0.0385, 0.0015, 0.003}, {0.0385, 0.1, 0.003}}};
    if (i > 0) {
        form.point_count = i == 1 ? 24 : MOST_PROFILE_POINTS;
        for (size_t p = 0; p < form.point_count; p++) {
            double angle = PI / 2 * (double)p / (double)(form.point_count - 1);
            form.points[p] = (ProfilePoint){0.0735 * sin(angle), -0.0735 * cos(angle), 0.003};
        }
    }
    ck_assert_ptr_null(profile_problem(&form));
    size_t row = i > 0 ? 7 : 8;
    const ModeSet *set = modes_of(form, (Elasticity){references[row].poisson, 1});
    double hz = sqrt(1e9 * references[row].gigapascals / references[row].density) /
                (2 * PI * form_size(&form));
    for (size_t m = 0; m < 3; m++)
        ASSERT_NEAR(set->modes[m].omega * hz / references[row].hz[2 * m], 1, 0.02);
}

TEST(a_membrane_has_the_zeros_of_bessels_functions) {
    static const double zeros[] = {2.4048, 3.8317, 5.1356, 5.5201, 6.3802, 7.0156};
    const ModeSet *set = modes_of((Form){SHAPE_MEMBRANE, {[DIAMETER] = 1}}, steel);
    for (size_t m = 0; m < COUNT_OF(zeros); m++)
        ASSERT_NEAR(set->modes[m].omega / 2, zeros[m], 1e-4);
}

TEST(things_of_the_same_proportions_are_solved_once) {
    ModeCache *cache = mode_cache_create();
    for (int k = 1; k <= 20; k++) {
        Form form = {SHAPE_DISC,
                     {[DIAMETER] = 0.07 * k, [THICKNESS] = (k < 20 ? 0.003 : 0.004) * k}};
        mode_cache_release(cache, mode_cache_get(cache, &form, steel));
    }
    ck_assert_uint_eq(mode_cache_solved(cache), 2);
    mode_cache_destroy(cache);
}
