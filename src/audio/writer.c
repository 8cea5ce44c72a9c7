#include "audio/writer.h"

#include "audio/broadcast.h"
#include "audio/loop/lossy_loop.h"
#include "audio/mp3.h"
#include "audio/ogg/ogg_writer.h"
#include "audio/sndfile_open.h"
#include "audio/stored_sound.h"
#include "audio/strict_header.h"
#include "audio/virtual_file.h"
#include "base/maths.h"

#include <sha2.h>
#include <stdlib.h>

enum { MIDI_KEYS = 128, MIDDLE_C = 60 };

/* The most sound that fits behind a header with 32-bit sizes. AIFF's are signed. */
static const int64_t most_wav_bytes = 0xFFFFF000, most_aiff_bytes = 0x7FFFF000;

struct SoundWriter {
    SoundSpec spec;
    const Kernels *kernels;
    Report *report;
    SNDFILE *file; /* only one of these three is there */
    OggWriter *ogg;
    Loop loop;           /* a lossy one is gathered, and encoded at the end */
    StoredSound *stored; /* or nullptr */
    SHA2_CTX hash;
    int64_t samples_written, most_bytes;
    bool appends_loop; /* libsndfile writes none in RF64 */
    float interleaved[SOUND_BLOCK_SAMPLES];
    float dither[2][SOUND_BLOCK_SAMPLES];
    int32_t integers[SOUND_BLOCK_SAMPLES];
    VirtualFile virtual_file;
};

static int64_t bytes_of(const SoundSpec *spec, int64_t frames) {
    return frames * (int64_t)spec->channels * (spec->bits / 8);
}

static bool too_long_for_aiff(Report *report) {
    return report_error(report, NOWHERE, "AIFF holds at most 2 GiB of sound; use WAV or FLAC");
}

static bool check_spec(const SoundSpec *spec, Report *report) {
    if (spec->format == FORMAT_FLAC && spec->bits == BITS_FLOAT)
        return report_error(report, NOWHERE, "FLAC cannot hold floats; use --bits 24, or WAV");
    if (!format_check_rate(spec->format, spec->rate, report))
        return false;
    if (spec->format == FORMAT_AIFF && spec->length_is_exact &&
        bytes_of(spec, spec->most_frames) > most_aiff_bytes)
        return too_long_for_aiff(report);
    if (spec->dithers && spec->bits == BITS_FLOAT)
        report_warning(report, NOWHERE, "floats need no dither; leave --dither out");
    return !(report->strict && spec->dithers && spec->bits == BITS_FLOAT);
}

static bool open_virtual_file(SoundWriter *writer, int format) {
    SF_INFO info = {
        .samplerate = writer->spec.rate, .channels = (int)writer->spec.channels, .format = format};
    SF_VIRTUAL_IO io = virtual_file_io();
    OpenFailure failure;
    writer->file = sndfile_open(nullptr, &io, &writer->virtual_file, SFM_WRITE, &info, &failure);
    return writer->file ||
           report_system(writer->report, 0, "cannot start the sound file: %s", failure.text);
}

static bool make_seekable(SoundWriter *writer) {
    return output_make_seekable(writer->virtual_file.output, writer->spec.temporary_folder);
}

/* The first frame tells a decoder where the sound starts and ends, and is only known at the end. */
static bool open_mp3(SoundWriter *writer) {
    SF_VIRTUAL_IO io = virtual_file_io();
    if (writer->spec.is_live || make_seekable(writer))
        writer->file = mp3_open(&writer->spec, &io, &writer->virtual_file, writer->report);
    return writer->file;
}

static bool has_markers(const SoundSpec *spec) {
    return spec->format == FORMAT_WAV && spec->is_broadcast && spec->mark_count > 0;
}

static bool add_time_reference(SoundWriter *writer) {
    /* libsndfile reads a chunk in whole words. */
    unsigned char bext[BEXT_BYTES + 2] = {};
    broadcast_extension(bext, writer->spec.start);
    SF_CHUNK_INFO chunk = {"bext", 4, sizeof bext, bext};
    return sf_set_chunk(writer->file, &chunk) == SF_ERR_NO_ERROR ||
           report_no_memory(writer->report);
}

static int root_cents(const SoundSpec *spec) {
    double cents = spec->pitch_hz > 0 ? round(100 * note_of_hz(spec->pitch_hz)) : -1;
    return cents >= 0 && cents < 100 * MIDI_KEYS ? (int)cents : 100 * MIDDLE_C;
}

static void mark_loop(SoundWriter *writer, bool is_rf64) {
    const SoundSpec *spec = &writer->spec;
    /* libsndfile takes the frame after the loop, and stores the last one in it. */
    SF_INSTRUMENT loop = {.gain = 1,
                          .basenote = (char)(root_cents(spec) / 100),
                          .detune = (char)(root_cents(spec) % 100),
                          .velocity_hi = 127,
                          .key_hi = 127,
                          .loop_count = 1,
                          .loops = {{SF_LOOP_FORWARD, 0, (uint32_t)spec->most_frames, 0}}};
    if (spec->most_frames > UINT32_MAX)
        report_advice(writer->report, NOWHERE,
                      "a WAV file cannot mark a loop of 2^32 frames or more, so this one has no "
                      "mark; use a lower --rate or a shorter --duration");
    else if (is_rf64)
        writer->appends_loop = true;
    else
        sf_command(writer->file, SFC_SET_INSTRUMENT, &loop, sizeof loop);
}

/* Only after the sound is it known which markers lie within it. */
static bool add_last_chunks(SoundWriter *writer) {
    const SoundSpec *spec = &writer->spec;
    if (!writer->appends_loop && !has_markers(spec))
        return true;
    StringBuilder chunks = {};
    if (writer->appends_loop)
        broadcast_add_loop(&chunks, (uint32_t)spec->most_frames, spec->rate, root_cents(spec));
    if (has_markers(spec))
        broadcast_add_markers(&chunks, spec->marks, spec->mark_count,
                              writer->samples_written / (int64_t)spec->channels);
    bool ok = chunks.has_failed ? report_no_memory(writer->report)
                                : virtual_file_append(&writer->virtual_file, builder_text(&chunks));
    builder_free(&chunks);
    return ok;
}

static bool open_lossless(SoundWriter *writer) {
    const SoundSpec *spec = &writer->spec;
    if (has_markers(spec) && !make_seekable(writer))
        return false;
    bool seeks = output_can_seek(writer->virtual_file.output);
    bool is_rf64 =
        spec->format == FORMAT_WAV && seeks && bytes_of(spec, spec->most_frames) > most_wav_bytes;
    int format = sndfile_format(spec->format, spec->bits);
    writer->most_bytes = spec->format == FORMAT_AIFF                       ? most_aiff_bytes
                         : spec->format == FORMAT_WAV && seeks && !is_rf64 ? most_wav_bytes
                                                                           : INT64_MAX;
    if (!open_virtual_file(writer,
                           is_rf64 ? SF_FORMAT_RF64 | (format & SF_FORMAT_SUBMASK) : format))
        return false;
    /* The PEAK chunk holds the time of day. On RF64, the call that removes it would add it. */
    if (is_rf64)
        sf_command(writer->file, SFC_RF64_AUTO_DOWNGRADE, nullptr, SF_TRUE);
    else
        sf_command(writer->file, SFC_SET_ADD_PEAK_CHUNK, nullptr, SF_FALSE);
    if (spec->loops && spec->format == FORMAT_WAV)
        mark_loop(writer, is_rf64);
    return spec->format != FORMAT_WAV || !spec->is_broadcast || add_time_reference(writer);
}

static bool open_loop(SoundWriter *writer) {
    const SoundSpec *spec = &writer->spec;
    size_t frames = (size_t)spec->most_frames;
    writer->most_bytes = bytes_of(spec, spec->most_frames);
    writer->loop =
        (Loop){calloc(frames * spec->channels, sizeof(float)), frames, spec->channels, spec->rate};
    return writer->loop.samples || report_no_memory(writer->report);
}

static bool open_file(SoundWriter *writer) {
    SoundSpec *spec = &writer->spec;
    if (!format_is_lossy(spec->format))
        return open_lossless(writer);
    spec->bits = BITS_FLOAT;
    writer->most_bytes = INT64_MAX;
    if (spec->loops && spec->most_frames > 0 &&
        spec->most_frames <= MOST_LOOP_SAMPLES / (int64_t)spec->channels)
        return open_loop(writer);
    if (spec->format == FORMAT_MP3)
        return open_mp3(writer);
    writer->ogg =
        ogg_writer_create((OggFile){spec, writer->virtual_file.output, .report = writer->report});
    return writer->ogg;
}

SoundWriter *sound_writer_open(const char *path, const SoundSpec *spec, const Kernels *kernels,
                               Report *report) {
    if (!check_spec(spec, report))
        return nullptr;
    SoundWriter *writer = calloc(1, sizeof *writer);
    if (!writer) {
        report_no_memory(report);
        return nullptr;
    }
    writer->spec = *spec;
    writer->kernels = kernels;
    writer->report = report;
    writer->virtual_file.output = output_open(path, spec->mode, report);
    writer->virtual_file.report = report;
    /* A stored file does not differ for its older header alone. */
    writer->virtual_file.keeps_lax_header =
        spec->mode == OUTPUT_COMPARE && file_has_lax_header(path);
    if (spec->mode == OUTPUT_COMPARE && spec->loops && spec->format == FORMAT_WAV &&
        stored_sound_has_plain_root(path))
        writer->spec.pitch_hz = 0;
    if (spec->check && spec->mode == OUTPUT_COMPARE && !format_is_lossy(spec->format) &&
        (spec->format == FORMAT_FLAC || spec->is_convolved))
        writer->stored = stored_sound_open(path, spec);
    SHA256Init(&writer->hash);
    writer->virtual_file.stream_data =
        spec->length_is_exact ? bytes_of(spec, spec->most_frames) : -1;
    if (spec->format == FORMAT_WAV || spec->format == FORMAT_AIFF)
        writer->virtual_file.frame_bytes = (size_t)bytes_of(spec, 1);
    if (writer->virtual_file.output && open_file(writer))
        return writer;
    sound_writer_discard(writer);
    return nullptr;
}

/* The sum of two uniform noises, each one step wide, is triangular. */
static const float *draw_dither(SoundWriter *writer, size_t count) {
    for (size_t i = 0; i < 2; i++)
        writer->kernels->noise(writer->dither[i], key_for(writer->spec.dither_key, i),
                               (uint32_t)writer->samples_written, 0.5F, count);
    writer->kernels->mix(writer->dither[0], writer->dither[1], 1, 0, count);
    return writer->dither[0];
}

/* libsndfile's own conversion floors for WAV and rounds for FLAC, so it is given integers. */
static bool write_samples(SoundWriter *writer, const float *samples, size_t count) {
    const SoundSpec *spec = &writer->spec;
    if ((writer->samples_written + (int64_t)count) * (spec->bits / 8) > writer->most_bytes)
        return spec->format == FORMAT_AIFF
                   ? too_long_for_aiff(writer->report)
                   : report_error(writer->report, NOWHERE,
                                  "the sound outgrew a plain WAV file; give it a duration");
    if (spec->check && format_is_lossy(spec->format))
        SHA256Update(&writer->hash, (const uint8_t *)samples, count * sizeof *samples);
    if (writer->ogg)
        return ogg_writer_write(writer->ogg, samples, count);
    if (writer->loop.samples) {
        memcpy(writer->loop.samples + writer->samples_written, samples, count * sizeof *samples);
        writer->samples_written += (int64_t)count;
        return true;
    }
    sf_count_t written;
    if (spec->bits == BITS_FLOAT) {
        if (writer->stored) {
            samples = memmove(writer->interleaved, samples, count * sizeof *samples);
            stored_sound_match_floats(writer->stored, writer->interleaved, count);
        }
        written = sf_write_float(writer->file, samples, (sf_count_t)count);
    } else {
        const float *dither = spec->dithers ? draw_dither(writer, count) : nullptr;
        writer->kernels->quantize(writer->integers, samples, dither, spec->bits, count);
        if (writer->stored)
            stored_sound_match_integers(writer->stored, writer->integers, count);
        written = sf_write_int(writer->file, writer->integers, (sf_count_t)count);
    }
    writer->samples_written += (int64_t)count;
    if (writer->virtual_file.has_failed)
        return false;
    return written == (sf_count_t)count ||
           report_system(writer->report, 0, "cannot encode the sound: %s",
                         sf_strerror(writer->file));
}

bool sound_writer_write(SoundWriter *writer, const float *const *channels, size_t frames) {
    size_t width = writer->spec.channels;
    for (size_t done = 0; done < frames;) {
        size_t part = smaller(frames - done, SOUND_BLOCK_SAMPLES / width);
        for (size_t n = 0; width == 2 && n < part; n++) {
            writer->interleaved[2 * n] = channels[0][done + n];
            writer->interleaved[2 * n + 1] = channels[1][done + n];
        }
        if (!write_samples(writer, width == 2 ? writer->interleaved : channels[0] + done,
                           part * width))
            return false;
        done += part;
    }
    return true;
}

bool sound_writer_flush(SoundWriter *writer) {
    return !writer->file || virtual_file_flush(&writer->virtual_file, false);
}

static bool close_file(SoundWriter *writer) {
    VirtualFile *virtual_file = &writer->virtual_file;
    int64_t length = virtual_file->sent + (int64_t)virtual_file->held;
    int problem = sf_close(writer->file);
    writer->file = nullptr;
    /* In a stream of unknown length, the byte that evens out a chunk would pass for sound. */
    if (virtual_file->drops_padding)
        virtual_file->held =
            length > virtual_file->sent ? (size_t)(length - virtual_file->sent) : 0;
    return virtual_file_flush(virtual_file, true) &&
           (!problem || report_system(writer->report, 0, "cannot finish the sound file: %s",
                                      sf_error_number(problem))) &&
           add_last_chunks(writer);
}

static void conclude_check(SoundWriter *writer, SampleCheck *check) {
    *check = (SampleCheck){};
    if (format_is_lossy(writer->spec.format))
        SHA256End(&writer->hash, check->sha256);
    check->agrees = writer->stored && stored_sound_agrees(writer->stored, &check->is_rounded);
}

Output *sound_writer_finish(SoundWriter *writer) {
    Output *output = nullptr;
    if (writer->spec.check)
        conclude_check(writer, writer->spec.check);
    if (writer->ogg    ? ogg_writer_finish(writer->ogg)
        : writer->file ? close_file(writer)
                       : lossy_loop_write(&writer->spec, writer->loop, writer->virtual_file.output,
                                          writer->report)) {
        output = writer->virtual_file.output;
        writer->virtual_file.output = nullptr;
    }
    sound_writer_discard(writer);
    return output;
}

bool sound_writer_commit(SoundWriter *writer, bool *is_same) {
    Output *output = sound_writer_finish(writer);
    return output && output_commit(output, is_same);
}

void sound_writer_discard(SoundWriter *writer) {
    writer->virtual_file.has_failed = true; /* so that closing writes nothing */
    if (writer->file)
        sf_close(writer->file);
    ogg_writer_destroy(writer->ogg);
    if (writer->virtual_file.output)
        output_discard(writer->virtual_file.output);
    stored_sound_close(writer->stored);
    free(writer->loop.samples);
    free(writer);
}
