/* The simulation as a voice: each bean that hits the wall launches a grain. */
#include "model/particles/particles.h"

#include "base/maths.h"

#include <stdlib.h>

/* With fewer beans, a hit stays as loud as it is here. */
static const double fewest_at_full_level = 16;

/* Beans may roll for long without a sound. */
static const double longest_quiet_seconds = 1;

static const Param params[] = {
    GRAIN_PARAMS("amplitude of the hardest hit among 16 beans; more share it out"),
    [PARTICLES_OBJECTS] = {"objects", MEASURE_WHOLE, 1, 10000, 40, "how many beans", PARAM_FIXED},
    [PARTICLES_SHELL_RADIUS] = {"shell_radius", MEASURE_PLAIN, 0.005, 1, 0.035, "in metres",
                                PARAM_FIXED},
    [PARTICLES_BEAN_RADIUS] = {"bean_radius", MEASURE_PLAIN, 0.001, 0.5, 0.0025, "in metres",
                               PARAM_FIXED},
    [PARTICLES_WALL_LOSS] = {"wall_loss", MEASURE_PLAIN, 0.01, 1, 0.25,
                             "share of a bean's speed into the wall that a hit takes", PARAM_FIXED},
    [PARTICLES_BEAN_LOSS] = {"bean_loss", MEASURE_PLAIN, 0, 1, 0.05, "the same between two beans",
                             PARAM_FIXED},
    [PARTICLES_FRICTION] = {"friction", MEASURE_PLAIN, 0, 2, 0.05, "its coefficient at the wall",
                            PARAM_FIXED},
    [PARTICLES_GRAVITY] = {"gravity", MEASURE_PLAIN, 0, 100, 9.81, "in metres a second squared",
                           PARAM_FIXED},
};

typedef struct {
    Grains grains;
    Beans *beans;
    WallHits hits; /* those that are not launched yet */
    uint64_t launched;
    int64_t clock;
    double busy_until; /* in seconds */
} Particles;

enum { KEY_BEANS, KEY_PITCHES, KEY_GRAINS };

BeanPlan particles_plan(const double *values) {
    return (BeanPlan){(size_t)values[PARTICLES_OBJECTS], values[PARTICLES_SHELL_RADIUS],
                      values[PARTICLES_BEAN_RADIUS],     values[PARTICLES_WALL_LOSS],
                      values[PARTICLES_BEAN_LOSS],       values[PARTICLES_FRICTION],
                      values[PARTICLES_GRAVITY]};
}

static bool check(const Instrument *, const double *values, Place place, Report *report) {
    BeanPlan plan = particles_plan(values);
    size_t most = beans_that_fit(plan.shell_radius, plan.bean_radius);
    return plan.count <= most || report_error(report, place,
                                              "%zu beans do not fit in the shell, which holds %zu; "
                                              "use fewer or smaller beans, or a larger shell",
                                              plan.count, most);
}

static void *create(const Setup *setup) {
    Particles *particles = calloc(1, sizeof *particles);
    if (particles)
        grains_start(&particles->grains, setup, false);
    return particles;
}

static void destroy(void *state) {
    Particles *particles = state;
    grains_free(&particles->grains);
    beans_destroy(particles->beans);
    free(particles->hits.items);
    free(particles);
}

static void tune(void *state, const double *values) {
    ((Particles *)state)->grains.values = values;
}

static bool launch(Particles *particles, size_t bean, double strength, size_t delay) {
    const double *values = particles->grains.values;
    Key key = particles->grains.setup.key;
    Launch launch = {
        .delay = delay,
        .pitch = 1 + values[GRAIN_SPREAD] * random_signed(key_for(key, KEY_PITCHES), bean),
        .sweep = 1,
        .amplitude = strength * sqrt(fewest_at_full_level /
                                     fmax(values[PARTICLES_OBJECTS], fewest_at_full_level)),
        .key = key_for(key_for(key, KEY_GRAINS), particles->launched++),
    };
    double gain = grains_merged_gain(&particles->grains, 0, launch.key);
    launch.amplitude *= gain;
    return gain == 0 || grains_launch(&particles->grains, &launch);
}

/* The beans feel a gesture from their next step, so a strike has one grain of its own, at once. */
static bool play(void *state, const Gesture *gesture) {
    Particles *particles = state;
    const Setup *setup = &particles->grains.setup;
    if (gesture->amount == 0)
        return true;
    BeanPlan plan = particles_plan(particles->grains.values);
    if (!particles->beans &&
        !(particles->beans = beans_create(&plan, key_for(setup->key, KEY_BEANS))))
        return false;
    particles->busy_until =
        fmax(particles->busy_until, (double)(particles->clock + gesture->over) / setup->rate);
    return beans_shake(particles->beans, gesture->amount, (double)gesture->over / setup->rate,
                       gesture->key) &&
           (gesture->action != ACTION_STRIKE || launch(particles, 0, 0.3 * gesture->amount, 0));
}

static bool launch_hits(Particles *particles, size_t frames) {
    double rate = particles->grains.setup.rate;
    int64_t end = particles->clock + (int64_t)frames;
    WallHits *hits = &particles->hits;
    while (beans_seconds(particles->beans) * rate < (double)end)
        if (!beans_step(particles->beans, hits))
            return false;
    size_t kept = 0;
    for (size_t i = 0; i < hits->count; i++) {
        WallHit hit = hits->items[i];
        int64_t frame = (int64_t)(hit.seconds * rate);
        particles->busy_until = fmax(particles->busy_until, hit.seconds);
        if (frame >= end)
            hits->items[kept++] = hit;
        else if (!launch(particles, hit.bean, hit_strength(hit),
                         (size_t)(frame > particles->clock ? frame - particles->clock : 0)))
            return false;
    }
    hits->count = kept;
    particles->clock = end;
    return true;
}

static Outcome render(void *state, Signal out, size_t frames, float floor) {
    Particles *particles = state;
    if (particles->beans && !launch_hits(particles, frames))
        return OUT_OF_MEMORY;
    bool sounds = grains_render(&particles->grains, out, 1, frames, floor);
    /* Resting beans are kept for a while too, since laying them out again costs more. */
    bool may_hit = particles->beans &&
                   beans_seconds(particles->beans) < particles->busy_until + longest_quiet_seconds;
    return sounds || may_hit ? STILL_SOUNDING : FELL_SILENT;
}

const Model particles_model = {
    .name = "particles",
    .schema = {params, COUNT_OF(params), grain_lists, COUNT_OF(grain_lists)},
    .main = KEYS("frequency", "objects", "grain", "shell_radius"),
    .gestures = 1U << ACTION_SHAKE | 1U << ACTION_STRIKE,
    .complete = grains_complete,
    .check = check,
    .create = create,
    .destroy = destroy,
    .tune = tune,
    .play = play,
    .render = render,
};
