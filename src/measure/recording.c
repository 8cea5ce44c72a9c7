#include "measure/recording.h"

#include "audio/writer.h"
#include "base/limit.h"
#include "dsp/true_peak.h"
#include "measure/loudness.h"
#include "measure/stft.h"

enum { FRAMES_AT_ONCE = 1024, MOST_RECORDED_CHANNELS = MOST_SPEAKERS };

static const double rumble_hz = 22, least_seconds = 0.01;

static bool take_frames(Recording *recording, Loudness *loudness, const float *interleaved,
                        size_t frames, float *mono) {
    size_t width = recording->channels;
    float apart[MOST_RECORDED_CHANNELS][FRAMES_AT_ONCE];
    const float *channels[MOST_RECORDED_CHANNELS];
    for (size_t c = 0; c < width; c++)
        channels[c] = apart[c];
    for (size_t n = 0; n < frames; n++) {
        double sum = 0;
        for (size_t c = 0; c < width; c++) {
            double sample = apart[c][n] = interleaved[n * width + c];
            sum += sample;
            recording->rms += sample * sample;
            recording->peak = fmax(recording->peak, fabs(sample));
            recording->clipped_samples += fabs(sample) >= 0.9999 && fabs(sample) <= 1;
        }
        mono[n] = (float)(sum / (double)width);
    }
    return loudness_add(loudness, channels, frames);
}

bool recording_read(Recording *recording, SoundReader *reader, const SoundInfo *info,
                    double most_seconds, Report *report) {
    *recording = (Recording){.name = info->name, .channels = info->channels};
    if (info->channels > MOST_RECORDED_CHANNELS || info->rate < 4000 || info->rate > 768000)
        return report_error(report, NOWHERE,
                            "%s has %zu channels at %d Hz; use up to %d, at 4000 to 768000 Hz",
                            info->name, info->channels, info->rate, MOST_RECORDED_CHANNELS);
    ARRAY(float) mono = {};
    Loudness *loudness = loudness_create(info->channels, info->rate);
    if (loudness)
        loudness_place(loudness, info->speakers);
    TruePeak *meter = true_peak_create(kernels_select(CPU_BASELINE), info->channels,
                                       true_peak_factor(info->rate));
    bool ok = (loudness && meter) || report_no_memory(report);
    for (size_t frames = 1; ok && frames > 0 && (double)mono.count <= most_seconds * info->rate;) {
        float interleaved[FRAMES_AT_ONCE * MOST_RECORDED_CHANNELS];
        frames = FRAMES_AT_ONCE;
        ok = sound_reader_read(reader, interleaved, &frames) &&
             ((ARRAY_RESERVE(mono, mono.count + frames + 1) &&
               take_frames(recording, loudness, interleaved, frames, mono.items + mono.count)) ||
              report_no_memory(report));
        mono.count += ok ? frames : 0;
        if (ok)
            true_peak_add_interleaved(meter, interleaved, frames);
    }
    ok = ok && (loudness_finish(loudness, &recording->lufs) || report_no_memory(report));
    recording->true_peak = ok ? true_peak_finish(meter) : 0;
    true_peak_destroy(meter);
    loudness_destroy(loudness);
    recording->wave = (Wave){mono.items, mono.count, info->rate};
    recording->rms = sqrt(recording->rms / fmax(1, (double)(mono.count * info->channels)));
    return ok &&
           (recording->peak < 1e9 ||
            report_error(report, NOWHERE, "%s holds samples far past full scale", info->name));
}

/* An offset, or the dither of a 16-bit file, is no sound. */
static bool is_silent(Wave wave) {
    double mean = wave_mean(wave), swing = 0;
    for (size_t n = 0; n < wave.frames; n++)
        swing = fmax(swing, fabs(wave.samples[n] - mean));
    double rms = sqrt(fmax(0, wave_energy(wave) / (double)wave.frames - mean * mean));
    return swing < 1e-6 || (swing < 2.5 / 32768 && swing < 6 * rms);
}

bool recording_read_whole(Recording *recording, SoundReader *reader, const SoundInfo *info,
                          Report *report) {
    bool ok = recording_read(recording, reader, info, LIMIT_RECORDING_SECONDS, report);
    if (ok && wave_seconds(recording->wave) > LIMIT_RECORDING_SECONDS)
        return report_error(report, NOWHERE,
                            "%s is longer than the limit of %d s for a recording; trim it",
                            info->name, LIMIT_RECORDING_SECONDS);
    if (ok && wave_seconds(recording->wave) < least_seconds)
        return report_error(report, NOWHERE, "%s is too short; it needs %g ms of sound or more",
                            info->name, 1000 * least_seconds);
    return ok && (!is_silent(recording->wave) ||
                  report_error(report, NOWHERE, "%s is silent%s", info->name,
                               info->channels > 1 ? ", or its channels cancel" : ""));
}

bool recording_load(Recording *recording, const char *path, Report *report) {
    SoundInfo info;
    *recording = (Recording){};
    SoundReader *reader = sound_reader_open(path, NOWHERE, &info, nullptr, report);
    if (!reader)
        return false;
    bool ok = recording_read_whole(recording, reader, &info, report);
    sound_reader_close(reader);
    return ok;
}

Wave recording_cleaned(const Recording *recording) {
    Wave wave = wave_resampled(recording->wave, ANALYSIS_RATE);
    if (!wave.samples)
        return wave;
    float mean = (float)wave_mean(wave);
    for (size_t n = 0; n < wave.frames; n++)
        wave.samples[n] -= mean;
    wave_high_pass(wave, rumble_hz);
    return wave;
}

double recording_centroid(const Recording *recording) {
    Wave wave = recording->wave;
    size_t hop = wave_frames_of(wave, 0.04);
    Stft *stft = stft_create(hop);
    if (!stft)
        return -1;
    double total = 1e-300, moment = 0;
    for (size_t first = 0; first < wave.frames + hop; first += hop) {
        Wave part = wave_part(wave, first, hop);
        const float *power = stft_next(stft, part.samples, 1, part.frames);
        for (size_t k = 2; k < stft_bins(stft); k++) {
            total += power[k];
            moment += power[k] * (double)k;
        }
    }
    double hz = moment / total * stft_bin_width(stft) * wave.rate;
    stft_destroy(stft);
    return hz;
}

bool wave_save(Wave wave, const char *path, const Kernels *kernels, Report *report) {
    SoundSpec spec = {.rate = (int)wave.rate,
                      .quality = DEFAULT_QUALITY,
                      .channels = 1,
                      .most_frames = (int64_t)wave.frames,
                      .length_is_exact = true};
    format_of_path(path, &spec.format);
    spec.bits = spec.format == FORMAT_FLAC ? 24 : BITS_FLOAT;
    SoundWriter *writer = sound_writer_open(path, &spec, kernels, report);
    if (!writer)
        return false;
    if (sound_writer_write(writer, (const float *const[]){wave.samples}, wave.frames))
        return sound_writer_commit(writer, nullptr);
    sound_writer_discard(writer);
    return false;
}
