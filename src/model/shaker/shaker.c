/* Cook's PhISEM: random collisions, each a burst of noise, through a few resonances. */
#include "model/shaker/energy.h"
#include "model/shaker/shell.h"

#include <stdlib.h>

/* With fewer objects, a collision stays as loud as it is here, or it would clip. */
static const double fewest_objects_at_full_level = 16;

static const double shortest_rebound_seconds = 0.02;

enum {
    OBJECTS = PARAM_MODEL_FIRST,
    DECAY,
    COLLISION_DECAY,
    SPREAD,
    FLOW,
    SPEED,
    SPEED_END,
    RISE,
    CLICK,
    REBOUND,
    REBOUND_TIME,
    ZEROS,
    EXCITE,
    PITCHED,
};

enum { RESONANCES };

static const char *const zeros_choices[] = {"none", "dc", "both", nullptr};
static const char *const excite_choices[] = {"all", "one", "along", nullptr};

enum { EXCITE_ALL, EXCITE_ONE, EXCITE_ALONG };

#define ON_A_STROKE                                                                                \
    DOES(ON(SHAKE) | ON(STRIKE), "it acts on a shake or a strike, and not on a scrape or a flow")

static const Param params[] = {
    VOICE_PARAMS("RMS at an energy of 1", NAN, "the first resonance; the others move with it"),
    [OBJECTS] = {"objects", MEASURE_PLAIN, 0.01, 65536, 64,
                 "how many things collide, each 21.5 times a second"},
    [DECAY] = {"decay", MEASURE_TIME, 0.001, LIMIT_DECAY_SECONDS, 0.313,
               "time for the energy of a shake or strike to fall 60 dB", NEEDS(ON_A_STROKE)},
    [COLLISION_DECAY] = {"collision_decay", MEASURE_TIME, 0.0005, 2, 0.0061,
                         "time for the noise of one collision to fall 60 dB"},
    [SPREAD] = {"spread", MEASURE_PLAIN, 0, 0.9, 0,
                "how far a collision may move a resonance, as a share of its frequency"},
    [FLOW] = {"flow", MEASURE_PLAIN, 0, 1, 0, "steady energy, which sounds without a gesture"},
    [SPEED] = {"speed", MEASURE_HERTZ, 0.1, 4000, 40, "notches a second in a scrape",
               PARAM_OF_GESTURES, NEEDS(DOES(ON(SCRAPE), "it acts only on a `scrape`"))},
    [SPEED_END] = {"speed_end", MEASURE_HERTZ, 0, 4000, 0,
                   "notches a second at a scrape's end; 0 keeps the speed", PARAM_OF_GESTURES,
                   NEEDS(DOES(ON(SCRAPE), "it acts only on a `scrape`"))},
    [RISE] = {"rise", MEASURE_PLAIN, -100, 100, 0,
              "octaves a second that a resonance climbs after a collision"},
    [CLICK] = {"click", MEASURE_PLAIN, 0, 1, 0,
               "share of a collision's energy that is a clean impulse, and not noise"},
    [REBOUND] = {"rebound", MEASURE_PLAIN, 0, 2, 0,
                 "strength of a second stroke after each shake or strike, as a toe follows a heel",
                 PARAM_OF_STROKES, NEEDS(ON_A_STROKE)},
    [REBOUND_TIME] = {"rebound_time", MEASURE_TIME, 0.001, 5, 0.1,
                      "from the start of the first stroke to that of the second", PARAM_OF_STROKES,
                      NEEDS(IS_ON(REBOUND, "it needs a `rebound` above 0"), ON_A_STROKE)},
    [ZEROS] = {"zeros", MEASURE_WHOLE, 0, 2, 1, "zeros at 0 Hz, or there and at half the rate",
               PARAM_FIXED, zeros_choices},
    [EXCITE] = {"excite", MEASURE_WHOLE, 0, 2, EXCITE_ALL,
                "a collision rings all the resonances, any one with its own envelope, or the one "
                "that a scrape has got to",
                PARAM_FIXED, excite_choices,
                NEEDS(HAS_ROWS(RESONANCES, 2, "the preset has one resonance"))},
    [PITCHED] = {"pitched", MEASURE_WHOLE, 0, 1, 0, "whether each pitch is a shaker of its own",
                 PARAM_FIXED | PARAM_PRESET, no_or_yes},
};

static const Param resonance_params[] = {
    [RESONANCE_FREQUENCY] = {"frequency", MEASURE_PITCH, LOWEST_PITCH_HZ, 48000, NAN, "its centre",
                             PARAM_REQUIRED},
    [RESONANCE_BANDWIDTH] = {"bandwidth", MEASURE_HERTZ, 1, 20000, NAN, "its width, 3 dB down",
                             PARAM_REQUIRED},
    [RESONANCE_LEVEL] = {"level", MEASURE_DECIBELS, -120, 60, 0, "its power, beside the others'"},
    [RESONANCE_SPREAD] = {"spread", MEASURE_PLAIN, 0, 1, 1,
                          "how much of the preset's spread it takes"},
    [RESONANCE_INVERTED] = {"inverted", MEASURE_WHOLE, 0, 1, 0,
                            "whether it is subtracted, which steepens its neighbours' outer slopes",
                            0, no_or_yes},
};

static const Schema resonance_schema = {resonance_params, COUNT_OF(resonance_params), nullptr, 0};

static const ListParam lists[] = {
    [RESONANCES] = {"resonances", &resonance_schema, 1, MOST_RESONANCES, "filters in parallel"},
};

typedef struct {
    Setup setup;
    const double *values;
    Energy energy;
    Shell *shell;
    bool one_at_a_time;
    double collision_decay_seconds, collision_factor;
    ScanPole collision_decay;
    float noise_share, click_share;
    Key noise_key, sign_key;
    uint64_t clock;
} Shaker;

enum { KEY_COLLISIONS, KEY_SHELL, KEY_NOISE, KEY_SIGNS };

static double first_frequency(const Record *record) {
    return record->lists[RESONANCES].rows[0].values[RESONANCE_FREQUENCY];
}

static const char *complete(Record *record) {
    if (isnan(record->values[PARAM_FREQUENCY]))
        record->values[PARAM_FREQUENCY] = first_frequency(record);
    return record->values[PITCHED] > 0 && record->values[FLOW] > 0
               ? "a pitched shaker has no flow; leave one of them out"
               : nullptr;
}

static double main_frequency(const Record *record, double frequency_hz) {
    List resonances = record->lists[RESONANCES];
    const double *loudest = resonances.rows[0].values;
    for (size_t i = 1; i < resonances.count; i++)
        if (resonances.rows[i].values[RESONANCE_LEVEL] > loudest[RESONANCE_LEVEL])
            loudest = resonances.rows[i].values;
    return frequency_hz * loudest[RESONANCE_FREQUENCY] / first_frequency(record);
}

static void destroy(void *state) {
    Shaker *shaker = state;
    energy_free(&shaker->energy);
    free(shaker->shell);
    free(shaker);
}

static void *create(const Setup *setup) {
    Shaker *shaker = calloc(1, sizeof *shaker);
    if (!shaker)
        return nullptr;
    shaker->setup = *setup;
    shaker->noise_key = key_for(setup->key, KEY_NOISE);
    shaker->sign_key = key_for(setup->key, KEY_SIGNS);
    energy_start(&shaker->energy, setup->kernels, key_for(setup->key, KEY_COLLISIONS));
    shaker->shell = shell_create(setup, setup->instrument->record.lists[RESONANCES],
                                 key_for(setup->key, KEY_SHELL));
    if (shaker->shell)
        return shaker;
    destroy(shaker);
    return nullptr;
}

/* The envelope is shot noise. With c collisions a frame, each of height 1 and falling by d, its
 * mean is c / (1 - d) and its variance c / (1 - d^2) (Campbell's theorem). The power is the sum of
 * the squared mean and the variance. A click carries a collision's energy, but clicks do not group
 * up into a mean; and resonances excited one at a time share the mean out. */
static void set_strength(Shaker *shaker, double objects, double click) {
    double d = shaker->collision_factor;
    double c = (objects > fewest_objects_at_full_level ? objects : fewest_objects_at_full_level) *
               COLLISIONS_A_SECOND_AN_OBJECT / shaker->setup.rate;
    double mean = c / (1 - d), variance = c / (1 - d * d);
    size_t sharers = shaker->one_at_a_time ? shell_audible_count(shaker->shell) : 1;
    double power = (1 - click) * mean * mean / (double)(sharers > 0 ? sharers : 1) + variance;
    shaker->energy.strength = (float)(1 / sqrt(power));
    shaker->noise_share = (float)sqrt(1 - click);
    /* Collisions that share a frame make one click, whose mean square is 1 + c times their number.
     */
    double crowding = 1 + shaker->energy.poisson.collisions_a_frame;
    shaker->click_share = (float)sqrt(click / (1 - d * d) / crowding);
}

static void tune(void *state, const double *values) {
    Shaker *shaker = state;
    Energy *energy = &shaker->energy;
    double rate = shaker->setup.rate;
    shaker->values = values;
    energy_set_decay(energy, decay_factor(values[DECAY], rate));
    energy->flow = values[FLOW];
    poisson_set_rate(&energy->poisson, values[OBJECTS] * COLLISIONS_A_SECOND_AN_OBJECT / rate);
    energy->notches_a_frame = values[SPEED] / rate;
    energy->last_notches_a_frame = values[values[SPEED_END] > 0 ? SPEED_END : SPEED] / rate;
    if (values[COLLISION_DECAY] != shaker->collision_decay_seconds) {
        shaker->collision_decay_seconds = values[COLLISION_DECAY];
        shaker->collision_factor = decay_factor(values[COLLISION_DECAY], rate);
        scan_pole_prepare(&shaker->collision_decay, shaker->collision_factor);
    }
    shaker->one_at_a_time = values[EXCITE] > 0;
    ShellTuning tuning = {
        .scale = values[PARAM_FREQUENCY] / first_frequency(&shaker->setup.instrument->record),
        .spread = values[SPREAD],
        .rise_octaves_a_second = values[RISE],
        .zero_delay = (size_t)values[ZEROS],
        .one_at_a_time = shaker->one_at_a_time,
    };
    shell_tune(shaker->shell, tuning);
    set_strength(shaker, values[OBJECTS], values[CLICK]);
}

static bool play(void *state, const Gesture *gesture) {
    Shaker *shaker = state;
    if (gesture->amount == 0)
        return true;
    double rate = shaker->setup.rate, rebound = shaker->values[REBOUND];
    Stroke second = {.age = -(int64_t)(shaker->values[REBOUND_TIME] * rate),
                     .length =
                         (int64_t)fmax((double)gesture->over, shortest_rebound_seconds * rate),
                     .amount = gesture->amount * rebound};
    return energy_play(&shaker->energy, gesture) &&
           (rebound == 0 || gesture->action == ACTION_SCRAPE ||
            ARRAY_PUSH(shaker->energy.shakes, second));
}

/* What an energy of 1 may sound as, at most. */
static float loudest_noise(const Shaker *shaker) {
    return (shaker->energy.strength > 1 ? shaker->energy.strength : 1) * NOISE_CREST;
}

static size_t reach(const void *state, float floor) {
    const Shaker *shaker = state;
    return (energy_lasting_chunks(&shaker->energy, floor / loudest_noise(shaker)) + 1) * CHUNK;
}

static Outcome render(void *state, Signal out, size_t frames, float floor) {
    Shaker *shaker = state;
    Hits hits;
    const Stroke *scrape = &shaker->energy.scrape;
    Excitation excitation = {
        .hits = &hits,
        .bursts = {{shaker->noise_key, shaker->clock, shaker->noise_share * UNIT_NOISE},
                   &shaker->collision_decay,
                   floor / 100},
        .click = shaker->click_share,
        .sign_key = shaker->sign_key,
        .scrape_age = scrape->age,
        .scrape_length = shaker->values[EXCITE] == EXCITE_ALONG ? scrape->length : 0,
    };
    energy_collide(&shaker->energy, &hits, frames);
    shaker->clock += frames;
    float ringing = shell_render(shaker->shell, out, &excitation, frames);
    float to_come = energy_left(&shaker->energy) * loudest_noise(shaker);
    return ringing + to_come < floor ? FELL_SILENT : STILL_SOUNDING;
}

static bool list_modes(const Instrument *instrument, const double *values, ModeListing *listing) {
    List resonances = instrument->record.lists[RESONANCES];
    double scale = values[PARAM_FREQUENCY] / first_frequency(&instrument->record);
    bool ok = true;
    for (size_t r = 0; ok && r < resonances.count; r++) {
        const double *row = resonances.rows[r].values;
        ListedMode mode = {scale * row[RESONANCE_FREQUENCY], amplitude_of_db(row[RESONANCE_LEVEL]),
                           NEPERS_OF_60_DB / (PI * row[RESONANCE_BANDWIDTH])};
        ok = ARRAY_PUSH(listing->modes, mode);
    }
    return ok;
}

const Model shaker_model = {
    .name = "shaker",
    .schema = {params, COUNT_OF(params), lists, COUNT_OF(lists)},
    .main = KEYS("frequency", "objects", "decay", "collision_decay", "flow"),
    .gestures = 1U << ACTION_SHAKE | 1U << ACTION_STRIKE | 1U << ACTION_SCRAPE,
    .pitched_param = PITCHED,
    .flow_param = FLOW,
    .complete = complete,
    .main_frequency = main_frequency,
    .list_modes = list_modes,
    .create = create,
    .destroy = destroy,
    .tune = tune,
    .play = play,
    .render = render,
    .reach = reach,
};
