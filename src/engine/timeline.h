/* What the engine plays: events at whole frames, with every range drawn and every unit resolved. */
#ifndef PHISM_ENGINE_TIMELINE_H
#define PHISM_ENGINE_TIMELINE_H

#include "base/arena.h"
#include "base/mark.h"
#include "dsp/ramp.h"
#include "model/model.h"
#include "model/parts/room.h"

typedef struct {
    size_t param;
    double value;
} Setting;

/* A strike's place in a roll. One that stands alone is a first. The last two are `set` events whose
 * values hold as a gesture's do: for a `play` that starts a flow, and for a named stroke that
 * flows. */
typedef enum {
    STROKE_FIRST,
    STROKE_OTHER_MALLET,
    STROKE_FIRST_MALLET,
    STROKE_OF_FLOW,
    STROKE_SUSTAINED
} StrokeKind;

/* An event's pitch is its setting of PARAM_FREQUENCY. */
typedef struct {
    int64_t frame, over, hold;
    double seconds; /* the frame before it was rounded */
    double amount;
    double accent_db;
    uint32_t origin; /* the score's statement, for messages */
    uint32_t order;  /* settles equal frames */
    uint32_t first_setting;
    uint8_t setting_count;
    uint8_t action, curve, stroke;
    uint8_t named_stroke; /* its number among its instrument's, or NO_STROKE */
    uint16_t release_ms;  /* these two are a named stroke's that flows: its fall after the hold, */
    float swell;          /* and what its amount gains during that */
} Event;

/* One voice and its events, in the order of time. */
typedef struct {
    const char *name;
    const char *group; /* the name of its stem, or nullptr for its own */
    size_t voice;      /* its index in the score */
    const Instrument *instrument;
    Key key;
    Key key_offset; /* a layer's key is its voice's plus this */
    double *values;
    bool *stated; /* for each of them, whether the score or the preset gave it */
    ARRAY(Event) events;
    ARRAY(Setting) settings;
} Track;

/* One impulse response for the whole mix. */
typedef struct {
    double value; /* as a `body` parameter has it; 0 for none */
    const Clip *clip;
    double mix;
    RoomShape shape; /* has no size unless the room is drawn */
} Room;

/* A line at the top of the score that plays a section, for messages. */
typedef struct {
    uint32_t origin;
    uint32_t end_order; /* its events come before this, and after those of the one before */
    int64_t frame;
} SectionPlay;

typedef struct {
    int rate;
    size_t channels;
    uint64_t seed;
    double gain_db;
    Room room;
    bool has_sends;    /* the voices give the room a sound of its own, beside their direct one */
    const Clip *piped; /* a stream that the sound lasts at least as long as; or nullptr */
    double piped_step; /* how many of its frames pass in one of the timeline's */
    bool loops;        /* what sounds after the duration is added to the start */
    bool is_live;      /* tracks and events are added while it plays */
    int64_t duration;  /* in frames; 0 to end with the sound */
    ARRAY(Track) tracks;
    bool has_start;
    int64_t start;     /* frames from midnight to time 0: a Broadcast WAV's time reference */
    const Mark *marks; /* in the order of time */
    size_t mark_count;
    const struct Clock *clock; /* the tempo map and the metre; the engine does not use them */
    SectionPlay *plays;
    size_t play_count;
    Arena arena;                     /* holds the marks, the clock and the plays */
    double length_seconds;           /* the score's `length`, or 0 */
    double sections_end_seconds;     /* with the last one's closing rest; or 0 */
    struct ResponseCache *responses; /* that outlives a render, for the next one; or nullptr */
    struct ModelCache *cache;        /* likewise */
    bool fills_cache;                /* another render of it is to come */
} Timeline;

static inline bool timeline_has_room(const Timeline *timeline) {
    return timeline->room.value != 0 && timeline->room.mix != 0;
}

/* Before the room, a sound has a lane for each channel, and with sends another for each. */
static inline size_t timeline_lanes(const Timeline *timeline) {
    return timeline->channels << timeline->has_sends;
}

/* Gives a track that has its instrument a copy of these, in place of any that it shares with
 * another. False when memory runs out. */
bool track_take_values(Track *track, const double *values, const bool *stated);
void track_free(Track *track);

void timeline_free(Timeline *timeline);

Key track_key(uint64_t seed, const char *name);

/* From the seed and the voices' names, so that it differs from one sound of a batch to the next. */
Key timeline_key(const Timeline *timeline);

/* Puts the events in the order of their frames, and of `order` within a frame. */
void track_sort(Track *track);

/* The frame at which it has done all that it does. */
int64_t event_end(const Event *event);

/* The event's setting of a parameter, or nullptr. */
const Setting *event_setting(const Track *track, const Event *event, size_t param);

/* True for a `set` that takes time to change a place or a distance. */
bool event_travels(const Track *track, const Event *event);

/* Follows one parameter through a track's events, in their order. */
typedef struct {
    size_t param;
    Ramp ramp;
} Follower;

Follower track_follower(const Track *track, size_t param);

/* The value that the event gives it, or else the voice's at that frame. */
double follower_step(Follower *follower, const Track *track, const Event *event);

/* Pitches within a tenth of a cent are one bar, so that `damp 261.63Hz` finds C4. */
static inline bool is_same_pitch(double own_hz, double hz) {
    return fabs(own_hz - hz) <= 6e-5 * hz;
}

/* What a track's key is drawn on for. */
enum { KEY_INSTANCES, KEY_GESTURES };

/* The gesture of an event that has this many gestures before it. */
Gesture track_gesture(const Track *track, const Event *event, uint64_t number, int rate);

/* How a ramp of a parameter looks from a frame. */
static inline Steer steer_of(size_t param, Ramp ramp, int64_t now, bool is_set) {
    ramp.start -= now;
    return (Steer){(uint32_t)param, is_set ? STEER_ALL : STEER_LATEST, ramp};
}

/* The ramp that a `set` starts in place of `old`. */
Ramp ramp_of_set(const Ramp *old, const Event *set, const Param *param, double target);

/* True for a gesture with some force, and for an event that starts a flow. */
bool event_excites(const Track *track, const Event *event);

/* How many events there are up to and with the last that excites. */
size_t track_exciting_events(const Track *track);

/* The frame of the first event, or 0. */
int64_t timeline_first_frame(const Timeline *timeline);

/* The frame at which the last gesture or ramp ends. Only decays come after it. */
int64_t timeline_last_motion(const Timeline *timeline);

/* How many frames a convolver may read ahead. */
static inline size_t timeline_most_ahead(const Timeline *timeline) {
    return timeline->is_live ? CHUNK : SIZE_MAX;
}

#endif
