/* What the engine knows of a model. A model sounds one thing: one gourd, one bar, one whistle.
 * Pitches that ring together, ramps, gain, pan and damping are the engine's. */
#ifndef PHISM_MODEL_MODEL_H
#define PHISM_MODEL_MODEL_H

#include "base/limit.h"
#include "base/maths.h"
#include "dsp/clip.h"
#include "dsp/kernels.h"
#include "dsp/ramp.h"
#include "model/param.h"

typedef enum {
    ACTION_SHAKE,
    ACTION_STRIKE,
    ACTION_SCRAPE,
    ACTION_BREATH,
    ACTION_WALK,
    ACTION_DROP,
    ACTION_ROLL,
    ACTION_SLIDE,
    ACTION_BREAK,
    ACTION_BOW,
    ACTION_DRIVE,
    ACTION_SET,
    ACTION_DAMP,
    ACTION_COUNT
} Action;

/* The bit of an action in a set of them. */
#define ON(action) (1U << ACTION_##action)

/* Ends with nullptr. */
extern const char *const action_names[];

/* The `hold` of a breath that stands in for a gesture. */
#define PLAIN_BREATH_SECONDS 0.5

/* How long each takes when the score does not say. */
extern const double action_seconds[ACTION_COUNT];

static inline bool is_gesture(Action action) {
    return action < ACTION_SET;
}

/* Every model's table starts with these. The engine applies those before PARAM_FREQUENCY. */
enum {
    PARAM_GAIN,
    PARAM_PAN,
    PARAM_TRANSPOSE,
    PARAM_TREMOLO,
    PARAM_TREMOLO_RATE,
    PARAM_BODY,
    PARAM_DISTANCE,
    PARAM_X,
    PARAM_Y,
    PARAM_Z,
    PARAM_DOPPLER,
    PARAM_STEREO,
    PARAM_SEND,
    PARAM_HIGHPASS,
    PARAM_LOWPASS,
    PARAM_INPUT,
    PARAM_VARY,
    PARAM_LEVEL,
    PARAM_FREQUENCY,
    PARAM_MODEL_FIRST
};

enum { LOWEST_PITCH_HZ = 8, HIGHEST_PITCH_HZ = 20000 };

/* The ends of the ranges of `lowpass` and `send`, at which they are off. */
enum { OPEN_LOWPASS_HZ = 24000, NO_SEND_DB = -120 };

static inline bool is_axis(size_t param) {
    return param >= PARAM_X && param <= PARAM_Z;
}

/* The built-in impulse responses, after "none"; ends with nullptr. */
extern const char *const body_names[];

/* clang-format off */
#define BODY_PARAM(name)                                                                           \
    {name, MEASURE_TIME, 0, LIMIT_RESPONSE_SECONDS, 0,                                             \
     "an impulse response that the whole voice goes through",                                      \
     PARAM_FIXED | PARAM_SOUND, body_names,                                                        \
     .group = "voice"}

#define AXIS_PARAM(name, fallback, meaning)                                                        \
    {name, MEASURE_LENGTH, -LIMIT_METRES, LIMIT_METRES, fallback, meaning,                         \
     PARAM_RECENT | PARAM_STRAIGHT, .group = "space"}

#define SPACE_PARAMS                                                                               \
    {"distance", MEASURE_LENGTH, 0, LIMIT_METRES, 1,                                               \
     "from the listener; each doubling takes 6 dB, and the air dulls it", PARAM_RECENT,            \
     NEEDS({need_has_no_place, "its `z` takes the place of it"}), .group = "space"},   \
    AXIS_PARAM("x", 0, "to the listener's right; the place decides distance and pan"),             \
    AXIS_PARAM("y", 0, "above the listener"),                                                      \
    AXIS_PARAM("z", 1, "ahead of the listener; until it is given, `distance` is"),                                                   \
    {"doppler", MEASURE_PLAIN, 0, 1, 1, "how far its pitch follows its speed", PARAM_RECENT,       \
     NEEDS({need_travels, "it needs a `set` that moves its place"}), .group = "space"},            \
    {"stereo", MEASURE_PLAIN, 0, 1, 0, "from one point to the sound at two microphones",           \
     PARAM_RECENT, NEEDS({need_has_side, "its model is heard at one point only"}),                 \
     .group = "space"},                                                                            \
    {"send", MEASURE_DECIBELS, NO_SEND_DB, 24, 0, "more or less of it in the room; -120 is none",  \
     PARAM_RECENT, NEEDS({need_has_room, "the score has no `room`"}), .group = "space"},           \
    {"highpass", MEASURE_HERTZ, 0, OPEN_LOWPASS_HZ, 0,                                             \
     "cuts 12 dB an octave below this; 0 is off", PARAM_RECENT, .group = "space"},                 \
    {"lowpass", MEASURE_HERTZ, 10, OPEN_LOWPASS_HZ, OPEN_LOWPASS_HZ,                               \
     "cuts 12 dB an octave above this; 24000 is off", PARAM_RECENT, .group = "space"}

#define INPUT_PARAM                                                                                \
    {"input", MEASURE_TIME, 0, LIMIT_SOUND_SECONDS, 0, "the sound file that a `drive` feeds it",   \
     PARAM_RECENT | PARAM_SOUND | PARAM_PLAYED | PARAM_OF_GESTURES, no_sound,                      \
     NEEDS(DOES(ON(DRIVE), "it acts only on a `drive`")), .group = "voice"}

#define VOICE_PARAMS(level_meaning, frequency_fallback, frequency_meaning)                         \
    VOICE_PARAMS_AT(-20, level_meaning, frequency_fallback, frequency_meaning)

#define VOICE_PARAMS_AT(level_fallback, level_meaning, frequency_fallback, frequency_meaning)      \
    {"gain", MEASURE_DECIBELS, -120, 60, 0, "louder or softer than the preset", .group = "voice"}, \
    {"pan", MEASURE_PLAIN, -1, 1, 0, "left to right, at constant power", .group = "voice"},        \
    {"transpose", MEASURE_SEMITONES, -96, 96, 0, "moves every pitch", .group = "voice"},           \
    {"tremolo", MEASURE_PLAIN, 0, 1, 0, "how deeply a vibraphone's motor dips the level",          \
     .group = "voice"},                                                                            \
    {"tremolo_rate", MEASURE_HERTZ, 0, 40, 5, "dips a second",                                     \
     NEEDS(IS_ON(PARAM_TREMOLO, "it needs a `tremolo` above 0")), .group = "voice"},               \
    BODY_PARAM("body"),                                                                            \
    SPACE_PARAMS,                                                                                  \
    INPUT_PARAM,                                                                                   \
    {"vary", MEASURE_PLAIN, 0, 1, 0,                                                               \
     "draws another instrument of the same kind from the seed, once a render; 0 is the preset",    \
     PARAM_FIXED | PARAM_RECENT, .group = "voice"},                                                \
    {"level", MEASURE_DECIBELS, -120, 60, level_fallback, level_meaning, PARAM_FIXED,              \
     .group = "voice"},                                                                            \
    {"frequency", MEASURE_PITCH, LOWEST_PITCH_HZ, HIGHEST_PITCH_HZ, frequency_fallback,            \
     frequency_meaning, NEEDS({need_hears_own_pitch, "every gesture names its own pitch"}),        \
     .group = "voice"}
/* clang-format on */

/* The amplitude at which a model's parts retire at a gain of 0 dB: -120 dBFS, which is well under
 * where a file ends, and far above the denormal range. */
static inline double usual_floor(const double *values) {
    return 1e-6 / amplitude_of_db(values[PARAM_LEVEL]);
}

/* In Cook's shakers, an object has one chance in 1,024 at each of 22,050 samples. */
#define COLLISIONS_A_SECOND_AN_OBJECT (22050.0 / 1024)

typedef struct Model Model;
typedef struct Layers Layers;
typedef struct NamedStroke NamedStroke;
typedef struct ResonatorOps ResonatorOps;

typedef struct Instrument {
    const Model *model;
    Record record;
    bool is_pitched;              /* it has one of the model for each pitch */
    const Clips *clips;           /* what its sound parameters, and a score's, refer to */
    bool *stated;                 /* for each parameter, whether a preset gave it */
    bool states_pitch;            /* its `frequency` is a preset's, and follows from nothing */
    struct ModeCache *mode_cache; /* its library's */
    NamedStroke *const *strokes;
    size_t stroke_count;
} Instrument;

/* The value of a PARAM_SOUND is one of its choices, or this plus an index into the clips. */
enum { FIRST_CLIP = 100 };

/* nullptr for a choice. */
static inline const Clip *instrument_clip(const Instrument *instrument, double value) {
    return value < FIRST_CLIP ? nullptr : instrument->clips->items[(size_t)value - FIRST_CLIP];
}

typedef struct {
    const Instrument *instrument;
    const Kernels *kernels;
    double rate;
    Key key;
    size_t channels; /* that `render` writes: 1 unless both the model and the output are stereo */
    bool is_side;    /* see `has_side` in Model */
} Setup;

/* A frame that does not come. */
#define NEVER INT64_MAX

/* It has no padding, and nor has a Steer, so that two can be compared as bytes. */
typedef struct {
    Action action;
    uint32_t number; /* of the voice's gestures before it */
    double amount;
    int64_t over, hold; /* in frames; `hold` may be HOLD_FOREVER */
    Key key;
    Key timing_key;       /* the same in all the layers of a voice, so that they step together */
    int64_t is_continued; /* a roll or a slide that another is known to carry on at its end */
} Gesture;

/* A motion keeps the values that it started with through later gestures, and follows only these. */
typedef struct {
    uint32_t param;
    enum {
        STEER_ALL,    /* a `set` starts at this frame */
        STEER_LATEST, /* the gesture that was just played came in the middle of this ramp */
    } kind;
    Ramp ramp; /* with this frame as 0 */
} Steer;

/* One that is still moving has contacts to come. One that is waiting has fallen silent, but a `set`
 * may yet bring a contact. */
typedef enum { STILL_SOUNDING, STILL_MOVING, WAITING, FELL_SILENT, OUT_OF_MEMORY } Outcome;

/* What a lower `floor` changes in a model's sound, besides the length of its tails. */
typedef enum {
    FLOOR_MOVES_NEXT_TAKE, /* a gesture draws afresh if the sound before it has fallen silent */
    FLOOR_MOVES_NOTHING,
    FLOOR_MOVES_DRAWS, /* parts that retire stop drawing, so all that follows is another take */
} FloorEffect;

typedef struct {
    double frequency_hz;
    double amplitude; /* after the hardest stroke, before the voice's level */
    double decay_seconds;
    bool is_drawn; /* at random, at the density that real ones have */
} ListedMode;

typedef struct {
    ARRAY(ListedMode) modes;
    double mass_kg;   /* 0 where it is not known */
    bool wants_noise; /* a noise that rings on is to be listed too, as drawn modes */
} ModeListing;

struct Model {
    const char *name;
    Schema schema;
    const char *const *main; /* the keys that are listed first, unless a preset says otherwise */
    unsigned gestures; /* a bit for each Action that it takes, besides motions, `set` and `damp` */
    bool is_pitched;   /* every instrument of it is */
    int pitched_param; /* or the choice by which a preset says so; 0 if there is none */
    bool is_recent;    /* version 0.2.0 had no such model */
    bool is_stereo;    /* `render` writes the right channel as a second Signal after the first */
    bool is_recording; /* it plays a file, whose two sides keep their levels in the middle */

    /* Given a Setup that `is_side`, it renders half the difference between two microphones, whose
     * mean is its usual sound: the same gestures and modes, with other phases and other noise. */
    bool has_side;
    bool has_mallets; /* its table starts with STRUCK_PARAMS */
    FloorEffect floor_effect;
    int flow_param;        /* the parameter that makes it sound with no gesture; 0 if none does */
    int noise_decay_param; /* the time of a noise that `decay` leaves alone; 0 if there is none */

    /* In a struck model, which then takes every motion. */
    const ResonatorOps *resonator;

    /* In a model that is made of other instruments. It has none of the functions below. */
    const Layers *layers;

    /* Fills in the values that follow from the lists. Returns what is wrong, or nullptr. Optional.
     */
    const char *(*complete)(Record *record);

    /* Reports values on a voice that are each in range, and do not go together. Optional. */
    bool (*check)(const Instrument *instrument, const double *values, Place place, Report *report);

    /* The pitch that values give it when none is stated, for a model whose pitch follows from them.
     * They have passed `check`. 0 when memory runs out. Optional. */
    double (*own_pitch)(const Instrument *instrument, const double *values);

    /* The frequency that it cannot do without, when that is not simply the pitch. Optional. */
    double (*main_frequency)(const Record *record, double pitch_hz);

    /* Appends what rings at these values, whose `frequency` is transposed. False when memory runs
     * out. Optional. */
    bool (*list_modes)(const Instrument *instrument, const double *values, ModeListing *listing);

    /* nullptr when memory runs out. `tune` comes before any other call. */
    void *(*create)(const Setup *setup);
    void (*destroy)(void *state);

    /* Takes all the values, with `frequency` transposed, whenever one of the model's has changed.
     * The array stays valid, and unchanged until the next call. */
    void (*tune)(void *state, const double *values);

    /* Acts at the next frame. False when memory runs out. */
    bool (*play)(void *state, const Gesture *gesture);

    /* Takes a change of one value, before it comes through `tune`. Optional. */
    void (*steer)(void *state, const Steer *steer);

    /* Writes 1 to CHUNK frames, or to its `reach`, in whole tiles, which are the start of what a
     * longer call would have written. It has fallen silent when nothing that is left could reach
     * the amplitude `floor`. */
    Outcome (*render)(void *state, Signal out, size_t frames, float floor);

    /* How many frames the next `render` may take, in whole chunks up to a group. It then gives what
     * a call for each chunk would, and only the last chunk can fall silent. Optional, and not for
     * a stereo model. */
    size_t (*reach)(const void *state, float floor);
};

#define KEYS(...) ((const char *const[]){__VA_ARGS__, nullptr})

/* Ends with nullptr. */
extern const Model *const models[];

double instrument_main_frequency(const Instrument *instrument, double pitch_hz);

/* Reports values that are each in range, and do not go together, also in a layer. */
bool instrument_check(const Instrument *instrument, const double *values, Place place,
                      Report *report);

/* Sets `frequency` to the pitch that the other values give, where neither a preset nor the voice
 * states one. False when memory runs out. */
bool instrument_find_pitch(const Instrument *instrument, double *values, Report *report);

/* The first of shake, strike, scrape and breath that it takes, or that its first layer does. */
Action model_plainest_gesture(const Model *model);

/* Why a parameter means nothing on this action, or nullptr if it does mean something. */
const char *param_misfit(const Param *param, Action action);

/* True for its `flow`, and for that of a named layer. */
static inline bool model_flows_by(const Model *model, size_t param) {
    return (param > 0 && param == (size_t)model->flow_param) ||
           model->schema.params[param].flags & PARAM_FLOW;
}

bool model_takes(const Model *model, Action action);

#endif
