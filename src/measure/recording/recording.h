/* A sound file in memory, mixed to mono. */
#ifndef PHISM_MEASURE_RECORDING_RECORDING_H
#define PHISM_MEASURE_RECORDING_RECORDING_H

#include "dsp/kernels.h"
#include "measure/recording/survey.h"
#include "measure/wave.h"

typedef struct {
    const char *name;
    Wave wave;
    size_t clipped_samples;
} Recording;

/* Fills the wave with the next frames of a file that has been surveyed. */
bool recording_fill(Wave wave, SoundReader *reader, const Survey *survey, Report *report);

/* Reads to the end, or just past `most_seconds`. Free the wave even after a failure. */
bool recording_read(Recording *recording, SoundReader *reader, const SoundInfo *info,
                    double most_seconds, Report *report);

/* Refuses a file that is too long to be kept in memory. */
bool recording_check_length(const Survey *survey, Report *report);

/* Reads a sound that is to be imitated, without its offset. Silence, bare dither and a file past
 * the limit are errors. Free the wave even after a failure. */
bool recording_read_whole(Recording *recording, SoundReader *reader, const SoundInfo *info,
                          Report *report);

/* The same from a path. */
bool recording_load(Recording *recording, const char *path, Report *report);

/* Makes a copy at ANALYSIS_RATE, without its mean and its rumble. */
Wave wave_cleaned(Wave wave);

/* Writes a mono file in the format of its extension, or else WAV: floats, or for FLAC 24 bits. */
bool wave_save(Wave wave, const char *path, const Kernels *kernels, Report *report);

#endif
