/* A sound file, read whole and mixed to mono. */
#ifndef PHISM_MEASURE_RECORDING_H
#define PHISM_MEASURE_RECORDING_H

#include "audio/reader.h"
#include "dsp/kernels.h"
#include "measure/wave.h"

typedef struct {
    const char *name;
    size_t channels;
    Wave wave;
    double peak, true_peak, rms, lufs; /* of the channels, before they were mixed */
    size_t clipped_samples;
} Recording;

/* Reads to the end, or just past `most_seconds`. Free the wave even after a failure. */
bool recording_read(Recording *recording, SoundReader *reader, const SoundInfo *info,
                    double most_seconds, Report *report);

/* The same for analysis: silence, and a file past the limit, are errors. */
bool recording_read_whole(Recording *recording, SoundReader *reader, const SoundInfo *info,
                          Report *report);

/* The same from a path. */
bool recording_load(Recording *recording, const char *path, Report *report);

/* Makes a copy at ANALYSIS_RATE, without its offset and rumble. */
Wave recording_cleaned(const Recording *recording);

/* Its centre of power by frequency, in Hz; negative when memory runs out. */
double recording_centroid(const Recording *recording);

/* Writes a mono file in the format of its extension, or else WAV: floats, or for FLAC 24 bits. */
bool wave_save(Wave wave, const char *path, const Kernels *kernels, Report *report);

#endif
