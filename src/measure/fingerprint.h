/* A sound's levels by band and time, with its length, peak and strongest lines. */
#ifndef PHISM_MEASURE_FINGERPRINT_H
#define PHISM_MEASURE_FINGERPRINT_H

#include "audio/reader.h"
#include "base/string_builder.h"
#include "measure/lines.h"

enum { FINGERPRINT_VERSION = 1, BAND_COUNT = 27, HASH_TEXT_SIZE = 65 };

/* Third octaves from 50 Hz to 20 kHz. The first and last also take all that lies beyond them. */
double band_centre_hz(size_t band);

/* One channel for one step of time. */
typedef struct {
    float peak;
    float power[BAND_COUNT];
} Span;

typedef struct {
    int rate;
    size_t channels;
    int64_t frames;
    char sha256[HASH_TEXT_SIZE]; /* of the samples, as interleaved little-endian floats */
    double peak_db, rms_db;
    double centre_hz; /* the mean of log frequency, weighted by power */
    Line lines[MOST_LINES];
    size_t line_count;
    double step_seconds;
    ARRAY(Span) spans; /* step by step, and within a step channel by channel */
} Fingerprint;

void fingerprint_free(Fingerprint *print);

/* Reads the sound to its end. Memory does not grow with its length: the step does. */
bool fingerprint_measure(Fingerprint *print, SoundReader *reader, const SoundInfo *info,
                         Report *report);

/* Doubles the step. */
void fingerprint_coarsen(Fingerprint *print);

/* Measures a sound file, or reads a fingerprint's JSON. Free the result even after a failure. */
bool fingerprint_load(Fingerprint *print, const char *path, Report *report);

/* The same, but it leaves a sound's reader open for the caller to close. Else that is nullptr. */
bool fingerprint_open(Fingerprint *print, const char *path, SoundReader **reader, Report *report);

void fingerprint_write(const Fingerprint *print, StringBuilder *builder);

#endif
