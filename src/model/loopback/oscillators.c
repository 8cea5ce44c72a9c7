#include "model/loopback/oscillators.h"

#include "base/array.h"
#include "dsp/ramp.h"
#include "dsp/resonator.h"

/* At a feedback of 1 no carrier gives a pitch, and a timbre of 1 is a train of spikes. */
static const double most_final_feedback = 0.999, most_timbre = 0.99;

/* A harmonic fades out over this much below half the rate, or over the harmonics' spacing. */
static const double widest_fade_hz = 800;

/* The recursion's mean is not quite b0 at high carriers. What is left is followed this slowly. */
static const double mean_share_of_pitch = 0.02;

double fm_feedback(const FmTuning *tuning, double seconds) {
    if (tuning->glide == GLIDE_NONE)
        return tuning->feedback;
    if (seconds >= tuning->glide_seconds)
        return tuning->feedback_end;
    double sign = tuning->feedback <= 0 && tuning->feedback_end <= 0 ? -1 : 1;
    return sign * curve_value(tuning->glide == GLIDE_LINEAR ? CURVE_LINEAR : CURVE_EXPONENTIAL,
                              sign * tuning->feedback, sign * tuning->feedback_end,
                              seconds / tuning->glide_seconds);
}

/* Equation 5, in the form that has no hole at 0. */
static double timbre_of(double feedback) {
    return clamp(-feedback / (1 + sqrt(1 - feedback * feedback)), -most_timbre, most_timbre);
}

double fm_timbre(const FmTuning *tuning, double feedback) {
    return tuning->has_own_timbre ? tuning->timbre : timbre_of(feedback);
}

double fm_carrier_ratio(const FmTuning *tuning) {
    double last = fmin(fabs(fm_feedback(tuning, INFINITY)), most_final_feedback);
    return tuning->modes_are_carriers ? 1 : 1 / sqrt(1 - last * last);
}

void oscillators_start(Oscillators *oscillators, const Kernels *kernels, Form form, double rate,
                       const double *amplitudes, size_t count) {
    oscillators->kernels = kernels;
    oscillators->form = form;
    oscillators->rate = rate;
    for (size_t m = 0; m < count; m++)
        oscillators->levels[m] = (float)amplitudes[m];
}

void oscillators_tune(Oscillators *oscillators, const FmTuning *tuning) {
    double rate = oscillators->rate, carrier_ratio = fm_carrier_ratio(tuning);
    for (size_t m = 0; m < tuning->count; m++) {
        double factor = decay_factor(tuning->decay_seconds[m], rate),
               turns = tuning->mode_hz[m] / rate;
        FmLanes *lanes = &oscillators->lanes[m / TILE];
        one_pole_prepare(&oscillators->decays[m], factor);
        lanes->carrier[m % TILE] = turns < 0.5 ? (float)(turns * carrier_ratio) : 0;
        lanes->following[m % TILE] = (float)fmin(2 * PI * mean_share_of_pitch * turns, 0.01);
        lanes->fade[m % TILE] = (float)factor;
        if (turns >= 0.5)
            oscillators->levels[m] = 0;
    }
}

/* The glide at the start of each tile, and at the end of the last. */
typedef struct {
    float feedback[CHUNK / TILE + 1], timbre[CHUNK / TILE + 1];
    double slowing[CHUNK / TILE + 1]; /* equation 7 */
    double falls[CHUNK / TILE];       /* log2 |b0| in the middle of each tile, for a band limit */
} Course;

static float timbre_slope(const Course *course, size_t t) {
    return (course->timbre[t + 1] - course->timbre[t]) / TILE;
}

static double middle_timbre(const Course *course, size_t t) {
    return course->timbre[t] + timbre_slope(course, t) * TILE / 2;
}

static void plot_course(const Oscillators *oscillators, const FmTuning *tuning, Course *course,
                        size_t frames) {
    for (size_t t = 0; t <= whole_tiles(frames) / TILE; t++) {
        double feedback = fm_feedback(tuning, (double)(oscillators->age + (int64_t)(t * TILE)) /
                                                  oscillators->rate);
        if (tuning->glide == GLIDE_NONE || feedback == tuning->feedback_end)
            feedback = clamp(feedback, -most_final_feedback, most_final_feedback);
        course->feedback[t] = (float)feedback;
        course->slowing[t] = sqrt(1 - feedback * feedback);
        course->timbre[t] =
            (float)(oscillators->form == FORM_RECURSIVE ? timbre_of(feedback)
                                                        : fm_timbre(tuning, feedback));
    }
    for (size_t t = 0; oscillators->form == FORM_BANDLIMITED && t * TILE < frames; t++) {
        double timbre = middle_timbre(course, t);
        course->falls[t] = timbre == 0 ? -INFINITY : maths_log2(fabs(timbre));
    }
}

/* Harmonic k has the amplitude (1 - b0^2) (-b0)^(k-1). This finds how many lie wholly under half
 * the rate, and how much is left of the next. */
static void limit_band(FmTile *tile, const Course *course, size_t t, double carrier, double rate) {
    double step = carrier * course->slowing[t], next_step = carrier * course->slowing[t + 1];
    double fade = step < widest_fade_hz / rate ? step : widest_fade_hz / rate;
    if (step < 1e-4)
        return;
    double whole = (double)(int64_t)((0.5 - fade) / ((step + next_step) / 2));
    double fall = whole == 0 ? 0 : whole * course->falls[t];
    double rest = fall < -24 ? 0 : whole == 0 ? 1 : maths_exp2(fall); /* most have no need of it */
    if (rest < 1e-7)
        return;
    double share = (0.5 - (whole + 1) * step) / fade,
           next_share = (0.5 - (whole + 1) * next_step) / fade;
    tile->harmonics = (float)whole;
    tile->rest = (float)(middle_timbre(course, t) > 0 && (int64_t)whole % 2 ? -rest : rest);
    tile->share = (float)share;
    tile->share_slope = (float)((next_share - share) / TILE);
}

/* The phase is accumulated: equation 15 overflows within seconds, and 16 fails on a flat glide. */
static void render_closed(Oscillators *oscillators, const FmTuning *tuning, const Course *course,
                          size_t m, Signal out, size_t frames) {
    double carrier = tuning->mode_hz[m] * fm_carrier_ratio(tuning) / oscillators->rate;
    double phase = oscillators->phases[m];
    FmTile tiles[CHUNK / TILE];
    for (size_t t = 0; t * TILE < frames; t++) {
        double step = carrier * course->slowing[t], next_step = carrier * course->slowing[t + 1];
        double bend = (next_step - step) / TILE, span = (double)smaller(TILE, frames - t * TILE);
        tiles[t] = (FmTile){(float)phase, (float)step, (float)bend, course->timbre[t],
                            timbre_slope(course, t)};
        if (oscillators->form == FORM_BANDLIMITED)
            limit_band(&tiles[t], course, t, carrier, oscillators->rate);
        phase += span * (step + span * bend / 2);
        phase -= (double)(int64_t)phase;
    }
    oscillators->phases[m] = phase;
    oscillators->levels[m] = oscillators->kernels->fm_closed(out, tiles, &oscillators->decays[m],
                                                             oscillators->levels[m], frames);
}

bool oscillators_render(Oscillators *oscillators, const FmTuning *tuning, Signal out, size_t frames,
                        float floor) {
    Course course = {};
    plot_course(oscillators, tuning, &course, frames);
    signal_clear(out, frames);
    bool is_recursive = oscillators->form == FORM_RECURSIVE, any = false;
    for (size_t m = 0; is_recursive && m < tuning->count; m += TILE)
        oscillators->kernels->fm_recursive(out, &oscillators->lanes[m / TILE],
                                           oscillators->levels + m, course.feedback, course.timbre,
                                           frames);
    for (size_t m = 0; m < tuning->count; m++) {
        if (!is_recursive && oscillators->levels[m] > 0)
            render_closed(oscillators, tuning, &course, m, out, frames);
        if (oscillators->levels[m] < floor / 4)
            oscillators->levels[m] = 0;
        any |= oscillators->levels[m] > 0;
    }
    oscillators->age += (int64_t)frames;
    return any;
}
