/* A first pass over a sound file of any length: its levels, and how to mix it to mono. */
#ifndef PHISM_MEASURE_RECORDING_SURVEY_H
#define PHISM_MEASURE_RECORDING_SURVEY_H

#include "measure/recording/downmix.h"

/* The levels are those of the channels before they are mixed, with any offset. */
typedef struct {
    SoundInfo info; /* with the frames that were read */
    double peak, true_peak, rms;
    double lufs;             /* NaN for over MOST_SPEAKERS channels, whose places are not known */
    double swing, swing_rms; /* about each channel's own mean */
    size_t clipped_samples;
    Downmix downmix;
} Survey;

/* Reads to the end, or just past `most_seconds`, and then rewinds the reader. */
bool survey_read(Survey *survey, SoundReader *reader, const SoundInfo *info, double most_seconds,
                 Report *report);

static inline double survey_seconds(const Survey *survey) {
    return (double)survey->info.frames / survey->info.rate;
}

/* Refuses a file that is too short to measure, or in which nothing moves. */
bool survey_check(const Survey *survey, Report *report);

/* True when all that moves is the dither of the file's own last bits. */
bool survey_is_dither(const Survey *survey);

#endif
