/* What the parts of an expansion share. */
#ifndef PHISM_SCORE_EXPAND_EXPANDER_H
#define PHISM_SCORE_EXPAND_EXPANDER_H

#include "score/expand/expand.h"

/* Apart from the purposes that the engine draws for. */
enum { KEY_VOICE_RANGES = 100, KEY_EVENT_RANGES, KEY_PLAYER, KEY_VARY };

typedef struct {
    const Score *score;
    Timeline *timeline;
    Report *report;
    VoiceRange voices;
    Clock clock;
    uint32_t *ranks;      /* of each statement; nullptr when the score draws nothing */
    uint32_t events_made; /* from 1, which leaves room before the first */
    double event_count;   /* the score's, with the rolls so far */
    bool is_survey;       /* the limits are checked, and no event is made */
} Expander;

typedef struct Stroke Stroke;

/* Where statements are played: at the top of the score, in a section, or in a voice's own gesture.
 */
typedef struct {
    double strength;
    Moment origin, last_line;
    Key key;                    /* what tells this playing from others; 0 at the top */
    const Stroke *play;         /* in a gesture, what plays it */
    bool is_section, is_silent; /* a section that is left out is gone through for its length */
    double semitones;
    double last_beats; /* in a section, the time of its last event so far */
} Scope;

/* One sounding of a statement. */
struct Stroke {
    Scope *scope;
    const Statement *statement;
    Key key;
    Moment moment;
    double strength;
    double progress; /* from 0 at the first repeat to 1 at the last, for `amount_end` */
    const Arg *note; /* which of a chord's pitches, or nullptr */
    StrokeKind kind;
    bool is_silent;
    uint64_t turn; /* how many came before it, for a list of named strokes */
};

static inline Track *track_of(const Expander *expander, const Statement *statement) {
    return &expander->timeline->tracks.items[statement->voice - expander->voices.first];
}

static inline int64_t last_frame_allowed(const Expander *expander) {
    return (int64_t)LIMIT_SECONDS * expander->timeline->rate;
}

bool past_limit(const Expander *expander, const Statement *statement);

/* statement.c: a statement's time, repeats and pattern. */
bool expand_statement(Expander *expander, Scope *scope, const Statement *statement);

/* stroke.c: the events of one of its steps. */
bool expand_stroke(Expander *expander, Stroke stroke);

/* Its amount, with all that scales it. */
double stroke_amount(const Expander *expander, const Stroke *stroke);

/* section.c: one playing of a section, which gives the moment at which that ends. */
bool expand_section(Expander *expander, const Stroke *play, Moment *end);

static inline void scope_reach(Scope *scope, double beats) {
    scope->last_beats = beats > scope->last_beats ? beats : scope->last_beats;
}

/* held.c: takes back the values of each STROKE_OF_FLOW at the voice's next gesture. The events must
 * be in order. False when memory runs out. */
bool track_release_held(Track *track);

#endif
