/* From a voice's values to a thing with a form, a material and modes. */
#ifndef PHISM_MODEL_SOLID_SPECIMEN_H
#define PHISM_MODEL_SOLID_SPECIMEN_H

#include "model/model.h"
#include "model/motion/build.h"
#include "model/solid/modes.h"

typedef struct {
    Shape shape;
    Thing thing;
    Solution solution;
    double corner_metres; /* the radius of the part that it lands on */
    double pitch_hz;      /* of the lowest mode */
} Specimen;

/* Reports dimensions that make no such shape. */
bool specimen_check(const Instrument *instrument, const double *values, Place place,
                    Report *report);

/* The thing as its dimensions say, whatever the pitch. False when memory runs out. */
bool specimen_open(Specimen *specimen, const Instrument *instrument, const double *values);
void specimen_close(Specimen *specimen, const Instrument *instrument);

/* The pitch of the thing as its dimensions say; 0 when memory runs out. */
double specimen_own_pitch(const Instrument *instrument, const double *values);

/* The pitch that the values ask for, given that one. Their `frequency` is transposed. */
double pitch_wanted(const Instrument *instrument, const double *values, double own_hz);

/* Scales the whole thing, or tightens a membrane. */
void specimen_tune(Specimen *specimen, double pitch_hz);

/* That of its dimensions as they are given, whatever the pitch. */
Build build_of(const Instrument *instrument, const double *values);

constexpr double SOLID_MODES_AN_OCTAVE = 96;

#endif
