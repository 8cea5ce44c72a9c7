#include "measure/recording/survey.h"

#include "dsp/true_peak.h"
#include "measure/loudness.h"

#include <math.h>
#include <stdlib.h>

static const double least_seconds = 0.01, least_swing = 1e-9;

/* The covariance leaves out what is slower than a block. */
static constexpr int blocks_a_second = 40;

typedef struct {
    double sum, energy, low, high;
} Moments;

typedef struct {
    Survey *survey;
    size_t block_frames;
    float *interleaved, *apart;
    Moments moments[MOST_CHANNELS];
    Covariance covariance;
    TruePeak *true_peak;
    Loudness *loudness; /* or nullptr, for too many channels */
} Meters;

static bool meters_start(Meters *meters, const SoundInfo *info) {
    meters->block_frames = (size_t)(info->rate / blocks_a_second);
    meters->interleaved = calloc(meters->block_frames * info->channels, sizeof(float));
    meters->apart = calloc(meters->block_frames * info->channels, sizeof(float));
    meters->true_peak = true_peak_create(kernels_select(CPU_BASELINE), info->channels,
                                         true_peak_factor(info->rate));
    for (size_t c = 0; c < info->channels; c++)
        meters->moments[c] = (Moments){.low = INFINITY, .high = -INFINITY};
    if (info->channels <= MOST_SPEAKERS) {
        meters->loudness = loudness_create(info->channels, info->rate);
        if (!meters->loudness)
            return false;
        loudness_place(meters->loudness, info->speakers);
    }
    return meters->interleaved && meters->apart && meters->true_peak &&
           covariance_start(&meters->covariance, info->channels);
}

static void meters_free(Meters *meters) {
    free(meters->interleaved);
    free(meters->apart);
    free(meters->covariance.sums);
    true_peak_destroy(meters->true_peak);
    loudness_destroy(meters->loudness);
}

static bool meters_add(Meters *meters, size_t frames) {
    Survey *survey = meters->survey;
    size_t width = survey->info.channels;
    const float *channels[MOST_CHANNELS] = {};
    for (size_t c = 0; c < width; c++) {
        float *channel = meters->apart + c * meters->block_frames;
        Moments own = meters->moments[c];
        for (size_t n = 0; n < frames; n++) {
            double sample = channel[n] = meters->interleaved[n * width + c];
            own = (Moments){own.sum + sample, own.energy + sample * sample,
                            sample < own.low ? sample : own.low,
                            sample > own.high ? sample : own.high};
            survey->clipped_samples += fabs(sample) >= 0.9999 && fabs(sample) <= 1;
        }
        meters->moments[c] = own;
        channels[c] = channel;
    }
    survey->info.frames += (int64_t)frames;
    covariance_add(&meters->covariance, channels, frames);
    true_peak_add(meters->true_peak, channels, frames);
    return !meters->loudness || loudness_add(meters->loudness, channels, frames);
}

static bool meters_finish(Meters *meters) {
    Survey *survey = meters->survey;
    double frames = (double)survey->info.frames, energy = 0;
    for (size_t c = 0; frames > 0 && c < survey->info.channels; c++) {
        Moments own = meters->moments[c];
        double mean = own.sum / frames, variance = own.energy / frames - mean * mean;
        energy += own.energy;
        survey->peak = fmax(survey->peak, fmax(own.high, -own.low));
        if (own.high > own.low)
            survey->swing = fmax(survey->swing, fmax(own.high - mean, mean - own.low));
        survey->swing_rms = fmax(survey->swing_rms, sqrt(fmax(variance, 0)));
    }
    survey->rms = sqrt(energy / fmax(1, frames * (double)survey->info.channels));
    survey->true_peak = true_peak_finish(meters->true_peak);
    survey->downmix = downmix_for(&meters->covariance);
    survey->lufs = NAN;
    return !meters->loudness || loudness_finish(meters->loudness, &survey->lufs);
}

/* Releases read such a file without a word unless it cancelled entirely, so this is advice. */
static void tell_polarity(const Survey *survey, Report *report) {
    size_t count = 0, first = 0;
    for (size_t c = survey->info.channels; c-- > 0;)
        if (survey->downmix.is_inverted[c]) {
            count++;
            first = c;
        }
    if (count > 0)
        report_advice(report, NOWHERE,
                      "%s is out of phase: the polarity of channel %zu%s is inverted for the mix "
                      "to mono, which would otherwise cancel",
                      survey->info.name, first + 1, count > 1 ? " and others" : "");
}

bool survey_read(Survey *survey, SoundReader *reader, const SoundInfo *info, double most_seconds,
                 Report *report) {
    *survey = (Survey){*info};
    survey->info.frames = 0;
    if (info->channels > MOST_CHANNELS || info->rate < 4000 || info->rate > 768000)
        return report_error(report, NOWHERE,
                            "%s has %zu channels at %d Hz; use up to %d, at 4000 to 768000 Hz",
                            info->name, info->channels, info->rate, MOST_CHANNELS);
    Meters meters = {survey};
    bool ok = meters_start(&meters, info) || report_no_memory(report);
    for (size_t frames = 1; ok && frames > 0 && survey_seconds(survey) <= most_seconds;) {
        frames = meters.block_frames;
        ok = sound_reader_read(reader, meters.interleaved, &frames) &&
             (meters_add(&meters, frames) || report_no_memory(report));
    }
    ok = ok && (meters_finish(&meters) || report_no_memory(report));
    meters_free(&meters);
    if (ok && survey->peak >= 1e9)
        return report_error(report, NOWHERE, "%s holds samples far past full scale", info->name);
    if (ok)
        tell_polarity(survey, report);
    return ok && sound_reader_rewind(reader);
}

bool survey_check(const Survey *survey, Report *report) {
    if (survey_seconds(survey) < least_seconds)
        return report_error(report, NOWHERE, "%s is too short; it needs %g ms of sound or more",
                            survey->info.name, 1000 * least_seconds);
    return survey->swing >= least_swing ||
           report_error(report, NOWHERE, "%s is silent", survey->info.name);
}

bool survey_is_dither(const Survey *survey) {
    return survey->swing < 2.5 * survey->info.step && survey->swing < 6 * survey->swing_rms;
}
