#include "measure/recording/recording.h"

#include "audio/writer.h"
#include "base/limit.h"
#include "measure/recording/offset.h"

enum { SAMPLES_AT_ONCE = 8192 };

static constexpr double rumble_hz = 22;

bool recording_fill(Wave wave, SoundReader *reader, const Survey *survey, Report *report) {
    for (size_t done = 0, frames; done < wave.frames; done += frames) {
        float interleaved[SAMPLES_AT_ONCE];
        frames = smaller(wave.frames - done, SAMPLES_AT_ONCE / survey->info.channels);
        if (!sound_reader_read(reader, interleaved, &frames))
            return false;
        if (frames == 0)
            return report_error(report, NOWHERE, "%s changed while it was read; try again",
                                survey->info.name);
        downmix_apply(&survey->downmix, interleaved, frames, wave.samples + done);
    }
    return true;
}

static bool read_surveyed(Recording *recording, SoundReader *reader, const Survey *survey,
                          Report *report) {
    *recording =
        (Recording){survey->info.name, wave_new((size_t)survey->info.frames, survey->info.rate),
                    survey->clipped_samples};
    return recording->wave.samples ? recording_fill(recording->wave, reader, survey, report)
                                   : report_no_memory(report);
}

bool recording_read(Recording *recording, SoundReader *reader, const SoundInfo *info,
                    double most_seconds, Report *report) {
    Survey survey;
    *recording = (Recording){};
    return survey_read(&survey, reader, info, most_seconds, report) &&
           read_surveyed(recording, reader, &survey, report);
}

bool recording_check_length(const Survey *survey, Report *report) {
    return survey_seconds(survey) <= LIMIT_RECORDING_SECONDS ||
           report_error(report, NOWHERE,
                        "%s is longer than the limit of %d s for a recording; trim it",
                        survey->info.name, LIMIT_RECORDING_SECONDS);
}

bool recording_read_whole(Recording *recording, SoundReader *reader, const SoundInfo *info,
                          Report *report) {
    Survey survey;
    *recording = (Recording){};
    return survey_read(&survey, reader, info, LIMIT_RECORDING_SECONDS, report) &&
           recording_check_length(&survey, report) && survey_check(&survey, report) &&
           (!survey_is_dither(&survey) ||
            report_error(report, NOWHERE, "%s is silent but for its dither", info->name)) &&
           read_surveyed(recording, reader, &survey, report) &&
           (offset_remove(recording->wave) || report_no_memory(report));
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

Wave wave_cleaned(Wave wave) {
    wave = wave_resampled(wave, ANALYSIS_RATE);
    if (!wave.samples)
        return wave;
    float mean = (float)wave_mean(wave);
    for (size_t n = 0; n < wave.frames; n++)
        wave.samples[n] -= mean;
    wave_high_pass(wave, rumble_hz);
    return wave;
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
