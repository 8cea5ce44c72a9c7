/* What a dense preset holds. It has notes; a note has modes that its bands share out, and
 * strengths; a strength is one hit, as an envelope for each band and a few exact partials. */
#ifndef PHISM_MODEL_DENSE_PARAMS_H
#define PHISM_MODEL_DENSE_PARAMS_H

#include "model/parts/keyboard.h"

enum {
    MOST_DENSE_MODES = 4096,
    MOST_PARTIALS = 128,
    MOST_STRENGTHS = 16,
    MOST_ENVELOPE_TIMES = 192,
    MOST_ENVELOPE_LEVELS = MOST_ENVELOPE_TIMES * DENSE_BANDS,
};

enum {
    DENSE_BRIGHTNESS = STRUCK_MODEL_FIRST,
    DENSE_SOFTENING,
    DENSE_OPEN,
    DENSE_BOUNCE,
    DENSE_BEND,
    DENSE_BEND_DECAY,
    DENSE_RISE,
    DENSE_SPREAD,
    DENSE_OBJECTS,
    DENSE_COLLISION_DECAY,
    DENSE_GRAIN_RANGE,
    DENSE_CLICK,
    DENSE_FLOW,
    DENSE_SWELL,
    DENSE_SWELL_TIME,
    DENSE_REBOUND,
    DENSE_REBOUND_TIME,
    DENSE_RESIDUAL,
    DENSE_DIRECT,
    DENSE_ZEROS,
    DENSE_EXCITE,
    DENSE_PITCHED,
    DENSE_SIZE,
    DENSE_SHAPE,
    DENSE_HELD,
    DENSE_SCATTER,
    DENSE_STRETCH,
    DENSE_TAIL_RANGE,
    DENSE_PARTS,
    DENSE_PARAM_COUNT = DENSE_PARTS + PART_PARAM_COUNT
};

enum { DENSE_NOTES, DENSE_LIST_COUNT };

enum { DENSE_ZEROS_NONE, DENSE_ZEROS_DC, DENSE_ZEROS_BOTH };
enum { DENSE_EXCITE_ALL, DENSE_EXCITE_ONE, DENSE_EXCITE_ALONG };

/* A note's values and lists. */
enum { NOTE_FREQUENCY, NOTE_OBJECTS, NOTE_SETTLE, NOTE_SIZE };
enum {
    NOTE_GRAIN,
    NOTE_TONE,
    NOTE_MODE_WIDTHS,
    NOTE_MODE_FREQUENCIES,
    NOTE_MODE_LEVELS,
    NOTE_STRENGTHS
};

/* A strength's. */
enum { STRENGTH_AMOUNT, STRENGTH_OPEN, STRENGTH_DECAY, STRENGTH_BEND, STRENGTH_DELAY };
enum {
    STRENGTH_TIMES,
    STRENGTH_ENVELOPES,
    STRENGTH_CLICK,
    STRENGTH_FREQUENCIES,
    STRENGTH_LEVELS,
    STRENGTH_DECAYS,
    STRENGTH_PHASES,
    STRENGTH_SOFT
};

/* The values of the keys that colour a hit, at which it is as its tables have it. */
#define OWN_POSITION 0.4
#define OWN_HARDNESS 0.5
#define OWN_BRIGHTNESS 0.5
#define OWN_CONTACT_SECONDS 0.0004

/* A click's level is the RMS that would have its energy in this time. */
#define CLICK_SECONDS 0.001

extern const Param dense_params[DENSE_PARAM_COUNT];
extern const ListParam dense_lists[DENSE_LIST_COUNT];
extern const Schema dense_note_schema, dense_strength_schema;

const char *dense_complete(Record *record);

/* The note that is nearest to a pitch. */
const Record *dense_note_at(const Record *record, double pitch_hz);

/* The values of the strength that `decay` and `bend` speak of: the hardest and most open one of
 * the note at the preset's own pitch. */
const double *dense_own_strength(const Record *record);

/* With no jitter, every draw is the same whatever the seed. */
static inline Key drawn_key(const double *values, Key key) {
    return values[STRUCK_JITTER] > 0 ? key : 0;
}

#define USUAL_JITTER 0.2

/* `scatter` has its whole effect from a jitter of 0.1. */
static inline double dense_scatter(const double *values, double jitter) {
    return values[DENSE_SCATTER] * fmin(jitter / 0.1, 1);
}

/* A band's entry in one of a note's lists, or 0 if the list is left out. */
static inline double note_band_value(const Record *note, size_t list, size_t band) {
    return note->lists[list].count ? note->lists[list].numbers[band] : 0;
}

#endif
