/* A thing's modes in physical units: the low ones as solved, the high ones drawn at their density,
 * and its click. */
#ifndef PHISM_MODEL_SOLID_MODES_H
#define PHISM_MODEL_SOLID_MODES_H

#include "base/array.h"
#include "base/maths.h"
#include "model/elastic/mode_set.h"
#include "model/solid/impact.h"

#include <math.h>

/* A place on the surface. `round` is an angle, as a share of 2^32. */
typedef struct {
    size_t line;
    double along; /* from 0 to 1 */
    uint32_t round;
} SurfacePoint;

typedef struct {
    double frequency_hz;
    double own_loss;    /* in nepers a second, to the material and the air */
    double grip;        /* how much of the support's loss it has; 1 on average */
    double pascals;     /* at 1 m, after an impulse of 1 N s at a place where its shape is 1 */
    double mobility;    /* 1 over its mass in kg at such a place */
    double usual_shape; /* the root mean square of its shape, along the first line */
    const SolvedMode *solved; /* nullptr when its shape is two plain waves */
    uint32_t half_waves, along_phase, order, round_phase; /* the phases are shares of 2^32 */
    bool is_click;
} SolidMode;

typedef ARRAY(SolidMode) SolidModes;

/* How a set of modes is scaled to a real thing. */
typedef struct {
    const ModeSet *set;
    double size_metres;
    double wave_speed; /* in m/s: the root of the modulus over the density, or a membrane's own */
    bool is_membrane;
    double split; /* the most that the two modes of a pair differ, as a share of their frequency */
} Solution;

double solution_lowest_hz(const Solution *solution);

/* Appends the modes from the lowest, and then the click. Without a solution all are drawn. Where
 * more than `most_an_octave` would be, or they would overlap, each stands for several. False when
 * memory runs out. */
bool solid_modes_list(SolidModes *modes, const Thing *thing, const Solution *solution,
                      double most_an_octave, Key key);

/* The sine of a share of 2^32 of a turn, to 0.1%, and exactly 0 at each half turn. */
static inline float sine_of(uint32_t angle) {
    float x = (float)(int32_t)angle * 0x1p-31F, parabola = 4 * x * (1 - fabsf(x));
    return parabola * (0.775F + 0.225F * fabsf(parabola));
}

static inline uint32_t angle_from_middle(SurfacePoint point) {
    return (uint32_t)(int32_t)((point.along - 0.5) * 0x1p31);
}

/* How far the mode moves there. */
static inline float solid_mode_shape(const SolidMode *mode, SurfacePoint point) {
    float round = sine_of(mode->order * point.round + mode->round_phase);
    if (!mode->solved)
        return round * sine_of(mode->half_waves * angle_from_middle(point) + mode->along_phase);
    double place = point.along * (LINE_POINTS - 1);
    size_t before = smaller((size_t)place, LINE_POINTS - 2);
    const float *line = mode->solved->lines[point.line] + before;
    return round * (float)lerp(line[0], line[1], place - (double)before);
}

/* That shape, less what the mode loses by giving way to an impact of that mass. Near a node
 * it gives way as it usually does, since its neighbours then take the force away. */
static inline double solid_mode_yielded(const SolidMode *mode, double shape, double mass_kg) {
    double reach = fabs(shape) > mode->usual_shape ? shape : mode->usual_shape;
    return shape / (1 + reach * reach * mode->mobility * mass_kg);
}

/* In pascals, after an impact at a place of that shape, when it is tuned to that frequency. */
double solid_mode_amplitude(const SolidMode *mode, double shape, Impact impact,
                            double frequency_hz);

/* No mode is drawn under this. */
constexpr double LOWEST_DRAWN_HZ = 20;
constexpr double HIGHEST_DRAWN_HZ = 20000;
constexpr double HIGHEST_CLICK_HZ = 12000;

/* A membrane is a film of this many kg a square metre, as a drum's head of polyester is. */
constexpr double MEMBRANE_AREAL_MASS = 0.267;

#endif
