#include "audio/reader.h"

#include "audio/decode/container.h"
#include "audio/decode/mpeg.h"
#include "audio/decode/ogg_chain.h"
#include "audio/decode/piped_wav.h"
#include "audio/decode/shortfall.h"
#include "audio/decode/speakers.h"
#include "audio/sndfile_open.h"
#include "base/scratch_file.h"

#include <errno.h>
#include <fcntl.h>
#include <math.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

struct SoundReader {
    SoundInfo info;
    const char *path;
    Place asked_at;
    Report *report;
    Bytes bytes;         /* a pipe is read whole, since most formats need seeking */
    Streaming streaming; /* unless this has a folder */
    PipedWav pipe;
    Storage storage;
    Window window;
    Container container;
    SNDFILE *file; /* or else */
    Mpeg *mpeg;
    SF_INFO format;
    OpenFailure failure;
    bool is_ogg, is_over;
    int64_t frames_due; /* that a FLAC file has promised, and not yet given */
    int64_t frames_readable;
    Flaws flaws, told;
};

/* Without this, the byte-order mark of UTF-16 passes for the start of an MP3. */
static bool starts_like_text(const Window *window) {
    char bytes[16];
    size_t count = window_peek(window, 0, bytes, sizeof bytes), at = 0;
    if (memcmp(bytes, "\xFF\xFE", 2) == 0)
        return true;
    while (at < count && strchr(" \t\r\n\xEF\xBB\xBF\xFE\xFF", bytes[at]))
        at++;
    return at < count && bytes[at] == '{';
}

static bool cut_short(const SoundReader *reader) {
    return report_error(reader->report, reader->asked_at,
                        "%s is cut short: it ends before its header says; copy it again, or keep "
                        "what there is with `sox IN OUT`",
                        reader->info.name);
}

/* Version 0.1.0 read these files without a word, so --strict still lets them pass. */
static bool tell_flaws(SoundReader *reader) {
    Report *report = reader->report;
    const char *name = reader->info.name;
    if (reader->storage.error == EINTR)
        return report_system(report, 0, "interrupted by a signal");
    if (reader->storage.error)
        return report_system(report, reader->storage.error, "cannot read %s", name);
    if (reader->flaws.is_cut_short && !reader->told.is_cut_short)
        report_advice(report, reader->asked_at, "%s is cut short; what there is of it is read",
                      name);
    if (reader->flaws.has_gap && !reader->told.has_gap)
        report_advice(report, reader->asked_at, "%s is damaged, and a part of it is left out",
                      name);
    if (reader->flaws.changes_format && !reader->told.changes_format)
        report_advice(report, reader->asked_at,
                      "%s changes its rate or its channels, and the rest is left out; convert it "
                      "to one format",
                      name);
    reader->told.is_cut_short |= reader->flaws.is_cut_short;
    reader->told.has_gap |= reader->flaws.has_gap;
    reader->told.changes_format |= reader->flaws.changes_format;
    return true;
}

static bool open_piped_samples(SoundReader *reader) {
    SF_VIRTUAL_IO io = piped_wav_io();
    SF_INFO *format = &reader->format;
    if (!(reader->file =
              sndfile_open(nullptr, &io, &reader->pipe, SFM_READ, format, &reader->failure)))
        return report_error(reader->report, reader->asked_at, "cannot read %s as sound: %s",
                            reader->info.name, reader->failure.text);
    reader->info =
        (SoundInfo){reader->info.name, format->samplerate, (size_t)format->channels, INT64_MAX};
    reader->frames_readable = INT64_MAX;
    return true;
}

/* `bytes` has what was taken of it already. */
static bool store_pipe(SoundReader *reader) {
    enum { PART_BYTES = 1 << 16 };
    Storage *storage = &reader->storage;
    Bytes *part = &reader->bytes;
    if (!ARRAY_RESERVE(*part, PART_BYTES))
        return report_no_memory(reader->report);
    bool ok = (storage->file = scratch_file_open(text_of(reader->streaming.folder))) >= 0;
    do {
        ok = ok && scratch_file_write(storage->file, part->items, part->count, storage->size);
        storage->size += (int64_t)part->count;
    } while (ok && (part->count = piped_wav_read(&reader->pipe, part->items, PART_BYTES)) > 0);
    storage->error = reader->pipe.error;
    return ok ? tell_flaws(reader)
              : report_system(reader->report, errno,
                              "cannot keep %s in %s; set TMPDIR to a folder with room",
                              reader->info.name, reader->streaming.folder);
}

static bool open_pipe(SoundReader *reader, const char *path) {
    reader->pipe.file =
        strcmp(path, "-") == 0 ? dup(STDIN_FILENO) : open(path, O_RDONLY | O_CLOEXEC);
    if (reader->pipe.file < 0)
        return report_system(reader->report, errno, "cannot read %s", reader->info.name);
    return !reader->streaming.rewinds &&
                   piped_wav_start(&reader->pipe, &reader->bytes, &reader->format)
               ? open_piped_samples(reader)
               : store_pipe(reader);
}

static bool open_storage(SoundReader *reader, const char *path) {
    struct stat status;
    Storage *storage = &reader->storage;
    bool is_named = strcmp(path, "-") != 0, exists = is_named && stat(path, &status) == 0;
    if (reader->streaming.folder && (!is_named || (exists && S_ISFIFO(status.st_mode))))
        return open_pipe(reader, path);
    if (exists && S_ISREG(status.st_mode))
        *storage = (Storage){open(path, O_RDONLY | O_CLOEXEC), .size = status.st_size};
    if (storage->file < 0) {
        if (!bytes_read(path, reader->asked_at, &reader->bytes, reader->report))
            return false;
        *storage =
            (Storage){-1, {reader->bytes.items, reader->bytes.count}, (int64_t)reader->bytes.count};
    }
    return true;
}

/* With no path, it opens the window. */
static bool open_sndfile(SoundReader *reader, const char *path) {
    SF_VIRTUAL_IO io = window_io();
    reader->format = (SF_INFO){};
    reader->window.position = 0;
    reader->file =
        sndfile_open(path, &io, &reader->window, SFM_READ, &reader->format, &reader->failure);
    return reader->file;
}

static bool open_mpeg(SoundReader *reader) {
    reader->window.position = 0;
    reader->failure = (OpenFailure){SF_ERR_UNRECOGNISED_FORMAT, "it has no MPEG frames"};
    reader->info.frames = INT64_MAX;
    return (reader->mpeg = mpeg_open(&reader->window, &reader->info.rate, &reader->info.channels));
}

static void narrow_to_sound(SoundReader *reader) {
    reader->window.end = reader->window.start + reader->container.end;
    reader->window.start += reader->container.start;
}

/* libsndfile refuses a file for a fault in a chunk that it does not need. */
static bool open_without_optional_chunks(SoundReader *reader) {
    OpenFailure first = reader->failure;
    narrow_to_sound(reader);
    reader->window.prefix = (Text){reader->container.header, reader->container.header_length};
    bool ok = open_sndfile(reader, nullptr);
    reader->failure = first;
    return ok;
}

static bool open_decoder(SoundReader *reader, const char *path) {
    Window *window = &reader->window;
    char magic[4];
    window->start = id3_length(window);
    window_peek(window, 0, magic, sizeof magic);
    if (starts_like_mpeg(window))
        return open_mpeg(reader);
    reader->is_ogg = memcmp(magic, "OggS", sizeof magic) == 0;
    bool is_worth_opening = true;
    if (reader->is_ogg && !ogg_fit_link(window, &reader->flaws, &is_worth_opening)) {
        errno = ENOMEM;
        return false;
    }
    if (!is_worth_opening || is_empty_sample_dump(window)) {
        reader->flaws.is_cut_short = true;
        return false;
    }
    bool has_chunks = container_survey(window, &reader->container);
    if (has_chunks && reader->container.holds_mpeg) {
        narrow_to_sound(reader);
        return open_mpeg(reader);
    }
    if (has_chunks && reader->container.is_unfinished)
        return open_without_optional_chunks(reader);
    if (open_sndfile(reader, nullptr))
        return true;
    if (has_chunks)
        return !reader->container.is_cut_short && open_without_optional_chunks(reader);
    if (reader->failure.code != SF_ERR_UNRECOGNISED_FORMAT)
        return false;
    /* Only its name or its tag tells of a format with no header, or of MP3 after junk. */
    if (window->start > 0 || text_ends_with(text_of(path), ".mp3"))
        return open_mpeg(reader);
    return reader->storage.file >= 0 && reader->pipe.file < 0 && open_sndfile(reader, path);
}

static double step_of(const SF_INFO *format) {
    switch (format->format & SF_FORMAT_SUBMASK) {
    case SF_FORMAT_PCM_S8:
    case SF_FORMAT_PCM_U8:
        return 0x1p-7;
    case SF_FORMAT_PCM_16:
        return 0x1p-15;
    case SF_FORMAT_PCM_24:
        return 0x1p-23;
    default:
        return 0;
    }
}

static void expect_frames(SoundReader *reader) {
    const SF_INFO *format = &reader->format;
    bool is_flac = (format->format & SF_FORMAT_TYPEMASK) == SF_FORMAT_FLAC;
    reader->frames_readable = readable_frames(reader->file, format, &reader->window);
    reader->frames_due = is_flac && format->frames < SF_COUNT_MAX ? format->frames : 0;
}

static bool describe(SoundReader *reader) {
    const SF_INFO *format = &reader->format;
    reader->flaws.is_cut_short |= reader->container.is_cut_short;
    if (reader->mpeg)
        return tell_flaws(reader);
    reader->info = (SoundInfo){
        reader->info.name, format->samplerate, (size_t)format->channels,
        reader->window.end < reader->storage.size && reader->is_ogg ? INT64_MAX : format->frames,
        step_of(format)};
    expect_frames(reader);
    speakers_find(reader->file, format, reader->info.speakers);
    if (reader->window.prefix.length == 0 && common_format_lacks_samples(reader->file))
        return cut_short(reader);
    reader->flaws.is_cut_short |= rare_format_lacks_samples(reader->file, format, &reader->window);
    if (reader->container.is_unfinished)
        report_advice(reader->report, reader->asked_at,
                      "%s has a header that was never finished, as when a recorder loses power; "
                      "its sound is read to the end of the file",
                      reader->info.name);
    if (reader->container.stray_bytes >= MANY_STRAY_BYTES)
        report_advice(reader->report, reader->asked_at,
                      "%s has %lld bytes more than its header says, which are left out; if they "
                      "are sound, keep them with `sox --ignore-length IN OUT`",
                      reader->info.name, (long long)reader->container.stray_bytes);
    return tell_flaws(reader);
}

static bool open_file(SoundReader *reader, const char *path, Bytes *other) {
    if (!reader->storage.memory.start &&
        (!input_note(path, reader->asked_at, reader->report) || !open_storage(reader, path)))
        return false;
    if (reader->file) /* it is decoded as it arrives */
        return true;
    if (reader->storage.size == 0 && !other)
        return report_error(reader->report, reader->asked_at,
                            "cannot read %s as sound: it is empty", reader->info.name);
    reader->window = (Window){&reader->storage, 0, reader->storage.size};
    bool is_text = other && starts_like_text(&reader->window);
    errno = 0;
    if (!is_text && open_decoder(reader, path))
        return describe(reader);
    if (errno == ENOMEM)
        return report_no_memory(reader->report);
    if (reader->storage.error)
        return tell_flaws(reader);
    if (reader->container.is_cut_short || reader->flaws.is_cut_short)
        return cut_short(reader);
    if (!is_text && reader->pipe.file >= 0)
        return report_error(reader->report, reader->asked_at,
                            "cannot read %s as sound: %s From sox, pipe it with `-t wav -`",
                            reader->info.name, reader->failure.text);
    if (!is_text && (!other || reader->failure.code != SF_ERR_UNRECOGNISED_FORMAT))
        return report_error(reader->report, reader->asked_at, "cannot read %s as sound: %s",
                            reader->info.name, reader->failure.text);
    if (reader->storage.file >= 0) {
        bytes_read(path, reader->asked_at, other, reader->report);
    } else {
        *other = reader->bytes;
        reader->bytes = (Bytes){};
    }
    return false;
}

/* `memory` has no text for a file that is still to be read. */
static SoundReader *reader_open(const char *path, Text memory, Streaming streaming, Place asked_at,
                                SoundInfo *info, Bytes *other, Report *report) {
    SoundReader *reader = calloc(1, sizeof *reader);
    if (!reader) {
        report_no_memory(report);
        return nullptr;
    }
    reader->info.name = source_name(path);
    reader->path = path;
    reader->streaming = streaming;
    reader->pipe.file = -1;
    reader->asked_at = asked_at;
    reader->report = report;
    reader->storage = (Storage){-1, memory, (int64_t)memory.length};
    if (!open_file(reader, path, other)) {
        sound_reader_close(reader);
        return nullptr;
    }
    *info = reader->info;
    return reader;
}

SoundReader *sound_reader_open(const char *path, Place asked_at, SoundInfo *info, Bytes *other,
                               Report *report) {
    return reader_open(path, (Text){}, (Streaming){}, asked_at, info, other, report);
}

SoundReader *sound_reader_open_stream(const char *path, Streaming streaming, SoundInfo *info,
                                      Report *report) {
    return reader_open(path, (Text){}, streaming, NOWHERE, info, nullptr, report);
}

SoundReader *sound_reader_open_memory(Text file, SoundInfo *info, Report *report) {
    return reader_open("the sound", file, (Streaming){}, NOWHERE, info, nullptr, report);
}

/* A link that cannot be opened is passed over. */
static bool open_next_link(SoundReader *reader) {
    Window *window = &reader->window;
    sf_close(reader->file);
    reader->file = nullptr;
    while (!reader->file && window->end < reader->storage.size) {
        *window = (Window){&reader->storage, window->end, reader->storage.size};
        Flaws own = {};
        bool is_worth_opening;
        if (!ogg_fit_link(window, &own, &is_worth_opening))
            return report_no_memory(reader->report);
        bool is_open = is_worth_opening && open_sndfile(reader, nullptr);
        reader->flaws.is_cut_short |= own.is_cut_short;
        reader->flaws.has_gap |= own.has_gap || (!is_open && !own.is_cut_short);
    }
    reader->flaws.changes_format =
        reader->file && (reader->format.samplerate != reader->info.rate ||
                         (size_t)reader->format.channels != reader->info.channels);
    reader->is_over = !reader->file || reader->flaws.changes_format;
    return true;
}

static bool read_sndfile(SoundReader *reader, float *samples, size_t wanted, size_t *frames) {
    wanted = smaller(wanted, reader->frames_readable > 0 ? (size_t)reader->frames_readable : 0);
    reader->frames_readable -= (int64_t)wanted;
    for (*frames = 0; *frames < wanted && !reader->is_over;) {
        sf_count_t got = sf_readf_float(reader->file, samples + *frames * reader->info.channels,
                                        (sf_count_t)(wanted - *frames));
        if (sf_error(reader->file) && !reader->storage.error)
            return report_error(
                reader->report, reader->asked_at, "%s is damaged%s: %s", reader->info.name,
                reader->window.position < window_length(&reader->window) ? "" : ", or is cut short",
                sf_strerror(reader->file));
        *frames += got > 0 ? (size_t)got : 0;
        reader->frames_due -= got > 0 ? got : 0;
        reader->is_over = got <= 0 && !reader->is_ogg;
        if (got <= 0 && reader->is_ogg && !open_next_link(reader))
            return false;
    }
    reader->storage.error = reader->pipe.error ? reader->pipe.error : reader->storage.error;
    bool lacks_frames = reader->pipe.is_cut_short || (reader->is_over && reader->frames_due > 0);
    return !lacks_frames || reader->storage.error || cut_short(reader);
}

bool sound_reader_read(SoundReader *reader, float *samples, size_t *frames) {
    if (reader->mpeg)
        *frames = mpeg_read(reader->mpeg, samples, *frames, &reader->flaws);
    else if (!read_sndfile(reader, samples, *frames, frames))
        return false;
    for (size_t i = 0; i < *frames * reader->info.channels; i++)
        if (!isfinite(samples[i]))
            return report_error(reader->report, reader->asked_at,
                                "%s holds a sample that is NaN or infinite", reader->info.name);
    return tell_flaws(reader);
}

static void close_decoder(SoundReader *reader) {
    if (reader->file)
        sf_close(reader->file);
    mpeg_close(reader->mpeg);
    reader->file = nullptr;
    reader->mpeg = nullptr;
}

/* Not every decoder can seek, so it is opened afresh. */
bool sound_reader_rewind(SoundReader *reader) {
    SoundInfo before = reader->info;
    close_decoder(reader);
    reader->window = (Window){&reader->storage, 0, reader->storage.size};
    reader->is_over = false;
    errno = 0;
    if (!open_decoder(reader, reader->path) && errno == ENOMEM)
        return report_no_memory(reader->report);
    if (reader->file)
        expect_frames(reader);
    size_t channels = reader->file   ? (size_t)reader->format.channels
                      : reader->mpeg ? reader->info.channels
                                     : 0;
    return tell_flaws(reader) &&
           (channels == before.channels ||
            report_error(reader->report, reader->asked_at,
                         "%s changed while it was read; try again", before.name));
}

void sound_reader_close(SoundReader *reader) {
    close_decoder(reader);
    if (reader->storage.file >= 0)
        close(reader->storage.file);
    if (reader->pipe.file >= 0)
        close(reader->pipe.file);
    free(reader->bytes.items);
    free(reader);
}
