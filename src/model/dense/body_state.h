/* What body.c, play.c and step.c share: the first makes and tunes a body, the second turns gestures
 * into hits, and the third renders what rings. */
#ifndef PHISM_MODEL_DENSE_BODY_STATE_H
#define PHISM_MODEL_DENSE_BODY_STATE_H

#include "model/dense/body.h"
#include "model/dense/colour.h"
#include "model/dense/drive.h"
#include "model/dense/envelopes.h"
#include "model/dense/modes.h"
#include "model/dense/noise.h"
#include "model/dense/partials.h"

enum { MOST_OCTETS = MOST_STRENGTHS * MOST_PARTIALS / OCTET };

enum {
    KEY_COLOUR,
    KEY_PACE,
    KEY_PARTIALS,
    KEY_MODES,
    KEY_NOISE,
    KEY_STEPS,
    KEY_SWELL,
    KEY_TAKE,
    KEY_KNOCKS,
    KEY_TIMING
};

/* The mean squares of a steady sound, and how it stirs the partials. */
typedef struct {
    float powers[DENSE_BANDS];
    size_t strength;
    float amplitudes[MOST_PARTIALS];
    double hits_a_second;
} SteadySpectrum;

/* One hit's share of each strength, and its gains for the bands and the partials. */
typedef struct {
    Blend blend;
    Balance balance;
    double gains_db[DENSE_BANDS];
    PartialDrive drive;
} Excitation;

struct DenseBody {
    Setup setup;
    const Record *note;
    const double *values;
    Strengths strengths;
    BandTable band_table;
    Envelopes envelopes;
    EnvelopeRules rules;
    DenseModes modes;
    DenseNoise noise;
    Partials partials[MOST_STRENGTHS];
    Modifiers modifiers;
    float tone[DENSE_BANDS], edges_hz[DENSE_BANDS + 1];
    double pitch, open; /* the pitch is a ratio to the note's */

    SteadySpectrum flow, stroke; /* the second is the last shake's or scrape's */
    bool is_flow_stale, is_stroke_stale;
    Scrape scrape;
    Rub *rub; /* takes the place of a scrape; nullptr before the first */
    double stroke_tilt_db;
    double shake_seconds, shake_left_seconds;
    Excitation struck;    /* the last strike, whose partials start in `contact_frames` */
    double struck_amount; /* 0 once they have */
    size_t contact_frames;
    double bend_octaves, gesture_seconds, contact_seconds;
    PartialOnset onset;

    Key key;
    uint64_t steps;
    double seconds;
    size_t step_frames;              /* of a usual step */
    size_t frames_done, frames_left; /* of this one */
    bool is_retuned;                 /* since it began */
    double glide;                    /* as a ratio, at its middle */
    float step_pitch, least_power;
    float loudest_power,
        tail_share; /* of the envelopes since the last gesture; and where it ends */
    float flow_powers[DENSE_BANDS], stroke_power; /* the second scales the stroke's */
    Scrape scrape_before;                         /* as it was when the step began */
    ModeOctet *ringing[MOST_OCTETS];
    size_t ringing_count;
    bool has_noise;
    bool is_new_to_modes; /* the last gesture */
};

/* The power to which its `shape` raises each partial's ratio to the pitch. */
double dense_body_stretch(const DenseBody *body);

/* Works out what a contact gives the body, at the latest values. */
void dense_excitation(const DenseBody *body, const Contact *contact, double jitter,
                      Excitation *excitation);

/* A steady sound is the hit, again and again, as loud as its peak. */
void dense_make_steady(const DenseBody *body, const Excitation *excitation, SteadySpectrum *steady);

/* Starts the partials and the click of the last strike. */
void dense_make_contact(DenseBody *body);

/* Moves the clocks on by as much of the step as has been rendered, and drops the rest. */
void dense_end_step(DenseBody *body);

#endif
