#include "model/solid/specimen.h"

#include "base/maths.h"
#include "model/elastic/meridian.h"
#include "model/elastic/mode_cache.h"
#include "model/solid/params.h"

#include <stdio.h>

/* In metres, for a dimension that is not given; 0 for one that the shape does not have. */
static const double usual_dimensions[SHAPE_COUNT][DIMENSION_COUNT] = {
    [SHAPE_BAR] = {[LENGTH] = 0.3, [WIDTH] = 0.04, [THICKNESS] = 0.01},
    [SHAPE_BOX] = {[LENGTH] = 0.4, [WIDTH] = 0.3, [DEPTH] = 0.2, [THICKNESS] = 0.003},
    [SHAPE_DISC] = {[DIAMETER] = 0.2, [THICKNESS] = 0.003},
    [SHAPE_ROD] = {[LENGTH] = 0.4, [DIAMETER] = 0.02},
    [SHAPE_BALL] = {[DIAMETER] = 0.2},
    [SHAPE_TUBE] = {[LENGTH] = 0.5, [DIAMETER] = 0.03, [THICKNESS] = 0.002},
    [SHAPE_CUP] = {[LENGTH] = 0.1, [DIAMETER] = 0.08, [THICKNESS] = 0.002},
    [SHAPE_BARREL] = {[LENGTH] = 0.45, [DIAMETER] = 0.3, [THICKNESS] = 0.002},
    [SHAPE_BOWL] = {[DIAMETER] = 0.15, [THICKNESS] = 0.002},
    [SHAPE_MEMBRANE] = {[DIAMETER] = 0.35},
};

static const double usual_tension = 3000; /* newtons a metre */
static const double film_metres = 0.00019;

/* How far the two modes of a pair may lie apart at a jitter of 1. */
static const double most_split = 0.008;

static double given_or(double value, double otherwise) {
    return value == OTHERWISE ? otherwise : value;
}

static void read_form(Form *form, const Record *record, const double *values) {
    *form = (Form){(Shape)values[SOLID_SHAPE]};
    for (size_t d = 0; d < DIMENSION_COUNT; d++)
        if (usual_dimensions[form->shape][d] > 0)
            form->dimensions[d] =
                given_or(values[SOLID_DIMENSIONS + d], usual_dimensions[form->shape][d]);
    List profile = record->lists[SOLID_PROFILE];
    form->point_count = form->shape == SHAPE_PROFILE ? profile.count : 0;
    for (size_t p = 0; p < form->point_count; p++) {
        const double *row = profile.rows[p].values;
        form->points[p] = (ProfilePoint){row[0], row[1], row[2]};
    }
}

static bool report_foreign(Shape shape, size_t dimension, Place place, Report *report) {
    char own[64] = "";
    for (size_t d = 0, length = 0; d < DIMENSION_COUNT; d++)
        if (usual_dimensions[shape][d] > 0)
            length +=
                (size_t)snprintf(own + length, sizeof own - length, "%s`%s`",
                                 length > 0 ? ", " : "", solid_params[SOLID_DIMENSIONS + d].name);
    return report_error(report, place, "a %s has no `%s`; %s%s", shape_names[shape],
                        solid_params[SOLID_DIMENSIONS + dimension].name,
                        *own ? "it has " : "its points give its size, and a pitch scales it", own);
}

/* `walls` of them lie across the dimension. */
static bool check_wall(const Form *form, Dimension across, int walls, Place place, Report *report) {
    double wall = form->dimensions[THICKNESS], room = form->dimensions[across] / walls;
    return wall < room ||
           report_error(report, place,
                        "a wall of %g mm is too thick for this %s: it must be thinner than %s%s, "
                        "%g mm; give a smaller `thickness`",
                        1000 * wall, shape_names[form->shape],
                        across == DIAMETER ? "the "
                        : walls == 2       ? "half of the "
                                           : "the ",
                        across == DIAMETER ? "radius"
                                           : solid_params[SOLID_DIMENSIONS + across].name,
                        1000 * room);
}

static bool check_form(const Form *form, Place place, Report *report) {
    switch (form->shape) {
    case SHAPE_BOX:
        return check_wall(form, LENGTH, 2, place, report) &&
               check_wall(form, WIDTH, 2, place, report) &&
               check_wall(form, DEPTH, 2, place, report);
    case SHAPE_TUBE:
    case SHAPE_BOWL:
        return check_wall(form, DIAMETER, 2, place, report);
    case SHAPE_CUP:
    case SHAPE_BARREL:
        return check_wall(form, DIAMETER, 2, place, report) &&
               check_wall(form, LENGTH, form->shape == SHAPE_CUP ? 1 : 2, place, report);
    case SHAPE_PROFILE: {
        const char *problem = form->point_count < 2
                                  ? "this shape needs a `profile` of two or more points in its "
                                    "preset: [[radius, height, thickness], ...]"
                                  : profile_problem(form);
        return !problem || report_error(report, place, "%s", problem);
    }
    default:
        return true;
    }
}

/* A voice that gives its preset another shape leaves the preset's other dimensions behind. */
bool specimen_check(const Instrument *instrument, const double *values, Place place,
                    Report *report) {
    const double *preset = instrument->record.values;
    Form form;
    read_form(&form, &instrument->record, values);
    for (size_t d = 0; d < DIMENSION_COUNT; d++) {
        double value = values[SOLID_DIMENSIONS + d];
        bool is_left =
            values[SOLID_SHAPE] != preset[SOLID_SHAPE] && value == preset[SOLID_DIMENSIONS + d];
        if (form.dimensions[d] == 0 && value != OTHERWISE && !is_left)
            return report_foreign(form.shape, d, place, report);
    }
    if (preset[SOLID_SHAPE] != SHAPE_PROFILE && instrument->record.lists[SOLID_PROFILE].count > 0)
        return report_error(report, place, "a %s has no `profile`; say \"shape\": \"profile\"",
                            shape_names[(size_t)preset[SOLID_SHAPE]]);
    return check_form(&form, place, report);
}

static Material material_of(const double *values) {
    Material material = materials[(size_t)values[SOLID_MATERIAL]];
    material.modulus_pa = 1e9 * given_or(values[SOLID_MODULUS], material.modulus_pa / 1e9);
    material.elasticity.poisson = given_or(values[SOLID_POISSON], material.elasticity.poisson);
    material.density = given_or(values[SOLID_DENSITY], material.density);
    material.loss = given_or(values[SOLID_LOSS], material.loss);
    return material;
}

bool specimen_open(Specimen *specimen, const Instrument *instrument, const double *values) {
    Form form;
    read_form(&form, &instrument->record, values);
    Material material = material_of(values);
    bool is_membrane = form.shape == SHAPE_MEMBRANE;
    Solution solution = {mode_cache_get(instrument->mode_cache, &form, material.elasticity),
                         form_size(&form),
                         is_membrane ? sqrt(usual_tension / MEMBRANE_AREAL_MASS)
                                     : sqrt(material.modulus_pa / material.density),
                         is_membrane, most_split * values[SOLID_JITTER]};
    if (is_membrane) {
        form.dimensions[THICKNESS] = film_metres;
        material = (Material){4e9, MEMBRANE_AREAL_MASS / film_metres, {0.38, 1}, material.loss};
    }
    *specimen = (Specimen){form.shape, {material, slab_of(&form)}, solution};
    specimen->corner_metres =
        form.shape == SHAPE_BALL ? solution.size_metres / 2 : specimen->thing.slab.thickness;
    if (!solution.set)
        return false;
    if (is_membrane)
        specimen->thing.wave_speed = solution.wave_speed;
    specimen->pitch_hz = solution_lowest_hz(&solution);
    return true;
}

void specimen_close(Specimen *specimen, const Instrument *instrument) {
    if (specimen->solution.set)
        mode_cache_release(instrument->mode_cache, specimen->solution.set);
    specimen->solution.set = nullptr;
}

double specimen_own_pitch(const Instrument *instrument, const double *values) {
    Specimen specimen;
    double pitch_hz = specimen_open(&specimen, instrument, values) ? specimen.pitch_hz : 0;
    specimen_close(&specimen, instrument);
    return pitch_hz;
}

/* A preset that states no pitch has that of its own dimensions. A layer of it is handed that pitch
 * even when a voice has changed them. */
double pitch_wanted(const Instrument *instrument, const double *values, double own_hz) {
    double ratio = values[PARAM_TRANSPOSE] != 0 ? maths_exp2(values[PARAM_TRANSPOSE] / 12) : 1;
    bool is_own = !instrument->states_pitch &&
                  values[PARAM_FREQUENCY] == instrument->record.values[PARAM_FREQUENCY] * ratio;
    return is_own ? own_hz * ratio : values[PARAM_FREQUENCY];
}

void specimen_tune(Specimen *specimen, double pitch_hz) {
    double scale = specimen->pitch_hz / pitch_hz;
    specimen->pitch_hz = pitch_hz;
    if (specimen->solution.is_membrane) {
        specimen->thing.wave_speed = specimen->solution.wave_speed /= scale;
        return;
    }
    specimen->thing.slab = slab_scaled(specimen->thing.slab, scale);
    specimen->solution.size_metres *= scale;
    specimen->corner_metres *= scale;
}

Build build_of(const Instrument *instrument, const double *values) {
    Form form;
    read_form(&form, &instrument->record, values);
    const double *all = form.dimensions;
    double diameter = all[DIAMETER], size = form_size(&form);
    for (size_t p = 0; p < form.point_count; p++)
        diameter = fmax(diameter, 2 * form.points[p].radius);
    Slab outer =
        slab_flat(all[LENGTH], all[WIDTH], all[form.shape == SHAPE_BOX ? DEPTH : THICKNESS]);
    bool is_round = diameter > 0, has_ends = form.shape != SHAPE_BALL;
    return (Build){size,
                   is_round ? PI * diameter : 2 * outer.girth,
                   is_round ? 0 : 4,
                   has_ends,
                   is_round && has_ends && size < 3 * diameter,
                   material_splinters(material_of(values))};
}
