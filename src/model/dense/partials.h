/* The partials of one strength: damped sinusoids with phases of their own, which give a drum's or
 * a block's attack its waveform. */
#ifndef PHISM_MODEL_DENSE_PARTIALS_H
#define PHISM_MODEL_DENSE_PARTIALS_H

#include "model/dense/params.h"

typedef struct {
    const Record *strength;
    size_t count;
    uint8_t rows[MOST_PARTIALS]; /* in the tables; the longest-lived come first, and so stop last */
    ModeOctet *octets;
    float excess[MOST_PARTIALS];   /* each one's power, over the sum of its strikes' own */
    bool is_pumped[MOST_PARTIALS]; /* that has been too high since it began to ring */
    double damping;                /* scales their losses */
} Partials;

/* How strongly a hit drives each partial. */
typedef struct {
    const double *gains_db; /* for each band */
    double level_db;
    double position, pitch_hz; /* the note's own */
    double pitch;              /* as a ratio to that */
    double jitter, scatter;
    Key key;
    bool is_side;
} PartialDrive;

/* (value + push t) exp(-t) */
typedef struct {
    float value, push;
    float step;               /* of t, in a frame */
    float factors[OCTET + 1]; /* of exp(-t), in so many frames */
} OnsetPulse;

/* A sinusoid that starts at once has a step, which is a click if it is low, and an area, which is
 * a thump if it is high. A brief pulse cancels both. A slow one, under hearing, cancels the area
 * that is left, which would be an offset. */
typedef struct {
    OnsetPulse brief, slow;
} PartialOnset;

PartialOnset partial_onset_start(double rate);

/* Adds to exactly `frames`. */
void partial_onset_render(PartialOnset *onset, float *out, size_t frames, float floor);

/* False when memory runs out. Free them even then. */
bool partials_start(Partials *partials, const Record *strength, double rate);

/* Raises the ratio to `pitch_hz` of each partial above it to a power. */
void partials_stretch(Partials *partials, double pitch_hz, double power);
void partials_free(Partials *partials);

/* Scales their losses, but lets none ring past the limit of a decay. */
void partials_damp(Partials *partials, double damping);

void partials_amplitudes(const Partials *partials, const PartialDrive *drive, float *amplitudes);

/* What rings and what is struck add in power, so that a roll makes no comb. */
void partials_strike(Partials *partials, const PartialDrive *drive, PartialOnset *onset);

/* Adds this share of a hit's energy, as small kicks at random. */
void partials_stir(Partials *partials, const float *amplitudes, double share, double pitch, Key key,
                   PartialOnset *onset);

/* Lists the octets that have a power over `floor`, stops the rest, and returns the count. A
 * glide quickens their decay with their pitch. */
size_t partials_ringing(Partials *partials, double glide, float floor, ModeOctet **ringing);

#endif
