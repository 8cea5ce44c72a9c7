/* Bubbles in water, one at a time or in a crowd (van den Doel 2005). One of radius r starts at
 * f = 3 / r, dies at the rate d = 0.13 / r + 0.0072 r^-1.5, and rises as f (1 + 0.1 d t). */
#include "dsp/drift.h"
#include "model/bubbles/bank.h"
#include "model/bubbles/vessel.h"
#include "model/model.h"

#include <stdlib.h>
#include <string.h>

static const double hertz_metres = 3, steps_a_second = 750, nepers_an_octave = 0.693147181;

/* More bubbles at once than this are noise, and are drawn as this many with the same power. */
static const double most_overlap = 1024;

/* The most that a crowd's loudest bubble, or a large one that is struck, is over the level. */
static const double crowd_headroom = 12, strike_headroom = 2.83;

/* A bubble is masked once it is this far under a flow. */
static const double masked_share = 1e-3;

/* The most that a jitter of 1 moves a strike's pitch, level and rise. */
static const double jitter_octaves = 0.5, jitter_db = 8, jitter_rise = 1;

/* In dB an octave, for the whole range of the key. */
static const double brightness_tilt = 12;

/* A drop's impact is a few small bubbles that burst early. */
static const double splash_least_octaves = 1, splash_octaves = 2, splash_damping = 2;

/* The share of a vessel that is air when it is full. */
static const double least_air = 0.2;

enum { SPLASH_BUBBLES = 6, SIZES_AVERAGED = 24 };

enum {
    RADIUS = PARAM_MODEL_FIRST,
    DECAY,
    BRIGHTNESS,
    JITTER,
    RISE,
    SPLASH,
    FLOW,
    DENSITY,
    OCTAVES,
    SMALL_BIAS,
    TILT,
    DEPTH,
    SWELL,
    SWELL_TIME,
    GURGLE,
    GURGLE_TIME,
    VESSEL,
    VESSEL_LIFT,
    FILL_TIME
};

static const Param params[] = {
    VOICE_PARAMS("a strike's peak, and the RMS at a flow of 1; less in a sparse crowd", NAN,
                 "where a bubble of the preset's radius starts; everything moves with it"),
    [RADIUS] = {"radius", MEASURE_LENGTH, 0.00015, 0.15, 0.003,
                "of a struck bubble, and of the largest in a crowd; 3mm starts at 1 kHz"},
    [DECAY] = {"decay", MEASURE_TIME, 0.001, 10, NAN,
               "time for a bubble of the preset's radius to fall 60 dB; all that rings follows"},
    [BRIGHTNESS] = {"brightness", MEASURE_PLAIN, 0, 1, 0.5,
                    "tilts a crowd and a splash, by up to 6 dB an octave"},
    [JITTER] = {"jitter", MEASURE_PLAIN, 0, 1, 0.2,
                "how much strikes differ; 0 makes the sound the same whatever the seed"},
    [RISE] = {"rise", MEASURE_PLAIN, 0, 1, 0.1,
              "the share by which a bubble's pitch rises while it falls 8.7 dB", PARAM_OWN_SENSE},
    [SPLASH] = {"splash", MEASURE_PLAIN, 0, 1, 0,
                "how loud a strike's impact is, beside its bubble"},
    [FLOW] = {"flow", MEASURE_PLAIN, 0, 1, 0,
              "a steady crowd; less has fewer, softer and smaller bubbles"},
    [DENSITY] = {"density", MEASURE_HERTZ, 0.1, 100000, 200, "bubbles a second at a flow of 1"},
    [OCTAVES] = {"octaves", MEASURE_PLAIN, 0, 8, 3,
                 "from a crowd's largest bubble to its smallest"},
    [SMALL_BIAS] = {"small_bias", MEASURE_PLAIN, 1, 16, 2,
                    "how many times as common bubbles of half the radius are"},
    [TILT] = {"tilt", MEASURE_DECIBELS, -18, 6, -9, "the amplitude of a bubble of half the radius"},
    [DEPTH] = {"depth", MEASURE_DECIBELS, 0, 60, 20,
               "how much softer the deepest bubble is than one at the surface"},
    [SWELL] = {"swell", MEASURE_DECIBELS, 0, 20, 0, "how far a flow's density drifts, as RMS"},
    [SWELL_TIME] = {"swell_time", MEASURE_TIME, 0.01, 60, 2,
                    "from one turn of that drift to the next"},
    [GURGLE] = {"gurgle", MEASURE_DECIBELS, 0, 20, 0,
                "a second, quick drift, which makes the bubbles come in bursts"},
    [GURGLE_TIME] = {"gurgle_time", MEASURE_TIME, 0.005, 2, 0.05,
                     "from one turn of that drift to the next"},
    [VESSEL] = {"vessel", MEASURE_LENGTH, 0, 2, 0,
                "the height of a vessel whose air resonates; 0 for open water"},
    [VESSEL_LIFT] = {"vessel_lift", MEASURE_DECIBELS, 0, 30, 15,
                     "how far its lowest resonance stands out"},
    [FILL_TIME] = {"fill_time", MEASURE_TIME, 0.1, 3600, 4,
                   "time for a flow of 1 to fill it; it is empty again after a silence"},
};

enum { KEY_CROWD, KEY_SWELL, KEY_GURGLE };
enum { DRAW_WAIT, DRAW_SIZE, DRAW_DEPTH, DRAW_SIGN, DRAW_RISE, DRAW_SPLASH };

typedef struct {
    double pitch_hz;        /* of its largest bubble */
    double tilt_db, top_db; /* for an octave, and of the loudest size */
    double amplitude, bubbles_a_second;
    uint64_t born;
    double wait; /* for the next, in bubbles at the mean rate */
} Crowd;

enum { MOST_STEP_FRAMES = 64 };

/* Sound is made a whole step ahead, and a strike is added to what is left of the step. */
typedef struct {
    Setup setup;
    const double *values;
    double pitch_hz, decay_scale;
    BubbleBank bank;
    Crowd crowd;
    Vessel vessel;
    double seconds, filled;
    float floor;
    float step[MOST_STEP_FRAMES];
    size_t step_frames, frames_left;
} Bubbles;

static double nepers_a_second(double pitch_hz) {
    double curvature = pitch_hz / hertz_metres;
    return curvature * (0.13 + 0.0072 * sqrt(curvature));
}

static const char *complete(Record *record) {
    double *values = record->values;
    if (isnan(values[PARAM_FREQUENCY]))
        values[PARAM_FREQUENCY] = hertz_metres / values[RADIUS];
    if (isnan(values[DECAY]))
        values[DECAY] = clamp(NEPERS_OF_60_DB / nepers_a_second(values[PARAM_FREQUENCY]),
                              params[DECAY].least, params[DECAY].most);
    return nullptr;
}

static void *create(const Setup *setup) {
    Bubbles *bubbles = calloc(1, sizeof *bubbles);
    if (!bubbles)
        return nullptr;
    bubbles->setup = *setup;
    bubbles->step_frames =
        smaller(whole_tiles((size_t)(setup->rate / steps_a_second)), MOST_STEP_FRAMES);
    bubbles->crowd.wait = -1;
    return bubbles;
}

static void destroy(void *state) {
    Bubbles *bubbles = state;
    bubble_bank_free(&bubbles->bank);
    free(bubbles);
}

static double damping_at(const Bubbles *bubbles, double pitch_hz) {
    return fmax(nepers_a_second(pitch_hz) / bubbles->decay_scale,
                NEPERS_OF_60_DB / params[DECAY].most);
}

/* How many octaves over the largest bubble this share of a crowd lies within. */
static double octaves_of_share(const double *values, double share) {
    double slope = maths_log2(values[SMALL_BIAS]);
    if (slope * values[OCTAVES] < 1e-6)
        return share * values[OCTAVES];
    return maths_log2(1 + share * (maths_exp2(slope * values[OCTAVES]) - 1)) / slope;
}

/* The mean of exp(x) for an x that is uniform over +-`nepers`. */
static double mean_exp(double nepers) {
    return nepers > 1e-3 ? (maths_exp(nepers) - maths_exp(-nepers)) / (2 * nepers) : 1;
}

static double nepers_of_power_db(double db) {
    return db * (NEPERS_OF_60_DB / 30);
}

/* A bubble of amplitude 1 has the energy 1 / 4d. A gentler flow traps smaller bubbles. */
static void tune_crowd(Bubbles *bubbles) {
    const double *values = bubbles->values;
    Crowd *crowd = &bubbles->crowd;
    crowd->pitch_hz = bubbles->pitch_hz * maths_exp2(1 - values[FLOW]);
    crowd->tilt_db = values[TILT] + brightness_tilt * (values[BRIGHTNESS] - 0.5);
    crowd->top_db = fmax(crowd->tilt_db * values[OCTAVES], 0);
    double count = 0, seconds = 0, energy = 0;
    for (size_t i = 0; i < SIZES_AVERAGED; i++) {
        double octaves = values[OCTAVES] * ((double)i + 0.5) / SIZES_AVERAGED;
        double share = maths_pow(values[SMALL_BIAS], octaves);
        double life = share / damping_at(bubbles, crowd->pitch_hz * maths_exp2(octaves));
        count += share;
        seconds += life * NEPERS_OF_60_DB;
        energy += life / 4 * amplitude_of_db(2 * (crowd->tilt_db * octaves - crowd->top_db));
    }
    double half_depth = nepers_of_power_db(values[DEPTH] / 2);
    energy *= mean_exp(half_depth) * maths_exp(-half_depth) / count;
    double wanted = values[DENSITY] * values[FLOW];
    crowd->bubbles_a_second = fmin(wanted, most_overlap * count / seconds);
    crowd->amplitude = sqrt(values[FLOW] * wanted / crowd->bubbles_a_second) *
                       fmin(1 / sqrt(values[DENSITY] * energy), crowd_headroom);
}

static void tune(void *state, const double *values) {
    Bubbles *bubbles = state;
    const double *own = bubbles->setup.instrument->record.values;
    bubbles->values = values;
    bubbles->pitch_hz =
        fmax(values[PARAM_FREQUENCY] * own[RADIUS] / values[RADIUS], LOWEST_PITCH_HZ);
    bubbles->decay_scale = values[DECAY] * nepers_a_second(own[PARAM_FREQUENCY]) / NEPERS_OF_60_DB;
    if (values[FLOW] > 0)
        tune_crowd(bubbles);
}

static Key drawn_key(const Bubbles *bubbles, Key key) {
    return bubbles->values[JITTER] > 0 ? key : 0;
}

static Bubble bubble_at(const Bubbles *bubbles, double pitch_hz, double amplitude, double rise) {
    double rate = bubbles->setup.rate, loss = fmin(damping_at(bubbles, pitch_hz) / rate, 1);
    return (Bubble){amplitude, pitch_hz / rate, pitch_hz / rate * rise * loss, loss};
}

static bool add(Bubbles *bubbles, Bubble bubble, size_t frames_left) {
    return bubble_bank_add(&bubbles->bank, bubble,
                           bubbles->step + (bubbles->step_frames - frames_left), frames_left);
}

/* A factor with a mean near 1. */
static double drift_factor(const Bubbles *bubbles, size_t purpose, double db, double seconds) {
    if (db == 0)
        return 1;
    Key key = key_for(drawn_key(bubbles, bubbles->setup.key), purpose);
    double nepers = nepers_of_power_db(db);
    return maths_exp(nepers * random_drift(key, bubbles->seconds / seconds)) /
           mean_exp(sqrt(3) * nepers);
}

/* The nearer the surface a bubble is, the louder it is and the more it rises. */
static Bubble draw_bubble(const Bubbles *bubbles, Key key) {
    const double *values = bubbles->values;
    const Crowd *crowd = &bubbles->crowd;
    double octaves = octaves_of_share(values, random_unit(key, DRAW_SIZE));
    double depth = random_unit(key, DRAW_DEPTH);
    double db = crowd->tilt_db * octaves - crowd->top_db - values[DEPTH] * depth;
    return bubble_at(
        bubbles, crowd->pitch_hz * maths_exp2(octaves),
        copysign(crowd->amplitude * amplitude_of_db(db), random_signed(key, DRAW_SIGN)),
        values[RISE] * (1 - depth));
}

static double draw_wait(Key key) {
    return -maths_log2(1 - random_unit(key, DRAW_WAIT)) * nepers_an_octave;
}

/* A Poisson process, whose rate holds for a step. */
static bool add_crowd(Bubbles *bubbles, double seconds) {
    const double *values = bubbles->values;
    Crowd *crowd = &bubbles->crowd;
    Key keys = key_for(drawn_key(bubbles, bubbles->setup.key), KEY_CROWD);
    double expected = crowd->bubbles_a_second * seconds *
                      drift_factor(bubbles, KEY_SWELL, values[SWELL], values[SWELL_TIME]) *
                      drift_factor(bubbles, KEY_GURGLE, values[GURGLE], values[GURGLE_TIME]);
    if (crowd->wait < 0)
        crowd->wait = draw_wait(keys);
    while (crowd->wait < expected) {
        Key key = key_for(keys, crowd->born++);
        size_t frame = (size_t)(crowd->wait / expected * (double)bubbles->step_frames);
        if (!add(bubbles, draw_bubble(bubbles, key), bubbles->step_frames - frame))
            return false;
        crowd->wait += draw_wait(key);
    }
    crowd->wait -= expected;
    return true;
}

static void fill_vessel(Bubbles *bubbles, double seconds) {
    const double *values = bubbles->values, *own = bubbles->setup.instrument->record.values;
    bubbles->filled = fmin(bubbles->filled + values[FLOW] * seconds / values[FILL_TIME], 1);
    double air = values[VESSEL] * lerp(1, least_air, bubbles->filled);
    vessel_tune(&bubbles->vessel, air * own[PARAM_FREQUENCY] / values[PARAM_FREQUENCY],
                bubbles->decay_scale, amplitude_of_db(values[VESSEL_LIFT]) - 1,
                bubbles->setup.rate);
}

static bool begin_step(Bubbles *bubbles) {
    const double *values = bubbles->values;
    double seconds = (double)bubbles->step_frames / bubbles->setup.rate;
    float masked =
        values[FLOW] > 0 ? (float)(masked_share * fmin(values[FLOW], bubbles->crowd.amplitude)) : 0;
    memset(bubbles->step, 0, sizeof bubbles->step);
    bubble_bank_ring(&bubbles->bank, bubbles->setup.kernels, bubbles->step, bubbles->step_frames,
                     fmaxf(bubbles->floor, masked));
    if (values[FLOW] > 0 && !add_crowd(bubbles, seconds))
        return false;
    if (values[VESSEL] > 0)
        fill_vessel(bubbles, seconds);
    bubbles->seconds += seconds;
    bubbles->frames_left = bubbles->step_frames;
    return true;
}

static bool add_splash(Bubbles *bubbles, double pitch_hz, double amplitude, Key key) {
    const double *values = bubbles->values;
    bool ok = true;
    for (size_t i = 0; ok && values[SPLASH] > 0 && i < SPLASH_BUBBLES; i++) {
        double octaves = splash_least_octaves +
                         splash_octaves * ((double)i + random_unit(key, i)) / SPLASH_BUBBLES;
        double gain = values[SPLASH] / sqrt(SPLASH_BUBBLES) *
                      amplitude_of_db(brightness_tilt * (values[BRIGHTNESS] - 0.5) * octaves);
        Bubble bubble = bubble_at(bubbles, pitch_hz * maths_exp2(octaves),
                                  (i % 2 ? gain : -gain) * amplitude, 0);
        bubble.loss = fmin(bubble.loss * splash_damping, 1);
        ok = add(bubbles, bubble, bubbles->frames_left);
    }
    return ok;
}

/* The amplitude goes as r^1.5. */
static bool play(void *state, const Gesture *gesture) {
    Bubbles *bubbles = state;
    const double *values = bubbles->values;
    if (gesture->amount == 0)
        return true;
    if (bubbles->frames_left == 0 && !begin_step(bubbles))
        return false;
    Key key = drawn_key(bubbles, gesture->key);
    double jitter = values[JITTER];
    double size = values[RADIUS] / bubbles->setup.instrument->record.values[RADIUS];
    double pitch_hz =
        bubbles->pitch_hz * maths_exp2(jitter * jitter_octaves * random_signed(key, DRAW_SIZE));
    double amplitude = gesture->amount * fmin(size * sqrt(size), strike_headroom) *
                       amplitude_of_db(jitter * jitter_db * random_signed(key, DRAW_DEPTH));
    double rise = values[RISE] * (1 + jitter * jitter_rise * random_signed(key, DRAW_RISE));
    return add(bubbles, bubble_at(bubbles, pitch_hz, amplitude, rise), bubbles->frames_left) &&
           add_splash(bubbles, pitch_hz, amplitude, key_for(key, DRAW_SPLASH));
}

static Outcome render(void *state, Signal out, size_t frames, float floor) {
    Bubbles *bubbles = state;
    bool vessel_rings = false;
    bubbles->floor = floor / 4;
    signal_clear(out, frames);
    for (size_t n = 0, run; n < frames; n += run) {
        if (bubbles->frames_left == 0 && !begin_step(bubbles))
            return OUT_OF_MEMORY;
        run = smaller(frames - n, bubbles->frames_left);
        memcpy(out + n, bubbles->step + (bubbles->step_frames - bubbles->frames_left),
               run * sizeof *out);
        bubbles->frames_left -= run;
        if (bubbles->values[VESSEL] > 0)
            vessel_rings = vessel_resonate(&bubbles->vessel, out + n, run, floor);
    }
    return bubbles->bank.count > 0 || vessel_rings || bubbles->values[FLOW] > 0 ? STILL_SOUNDING
                                                                                : FELL_SILENT;
}

const Model bubbles_model = {
    .name = "bubbles",
    .schema = {params, COUNT_OF(params)},
    .main = KEYS("radius", "flow", "density", "rise", "splash", "vessel"),
    .gestures = 1U << ACTION_STRIKE,
    .floor_effect = FLOOR_MOVES_DRAWS,
    .flow_param = FLOW,
    .complete = complete,
    .create = create,
    .destroy = destroy,
    .tune = tune,
    .play = play,
    .render = render,
};
