#include "audio/reader.h"

#include "audio/sndfile_open.h"

#include <errno.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>

struct SoundReader {
    SNDFILE *file;
    SoundInfo info;
    Place asked_at;
    Report *report;
    Bytes bytes; /* a pipe is read whole, since libsndfile must seek in most formats */
    int64_t position;
    int64_t frames_due; /* that a FLAC file has promised, and not yet given */
};

static sf_count_t length_of(void *user) {
    return (sf_count_t)((const SoundReader *)user)->bytes.count;
}

static sf_count_t tell(void *user) {
    return ((const SoundReader *)user)->position;
}

static sf_count_t seek(sf_count_t offset, int whence, void *user) {
    SoundReader *reader = user;
    int64_t from = whence == SEEK_SET ? 0 : whence == SEEK_CUR ? reader->position : length_of(user);
    return from + offset < 0 ? -1 : (reader->position = from + offset);
}

static sf_count_t read_bytes(void *bytes, sf_count_t count, void *user) {
    SoundReader *reader = user;
    if (count <= 0 || reader->position >= length_of(user))
        return 0;
    size_t part = smaller((size_t)count, reader->bytes.count - (size_t)reader->position);
    memcpy(bytes, reader->bytes.items + reader->position, part);
    reader->position += (int64_t)part;
    return (sf_count_t)part;
}

/* Without this, libsndfile takes the byte-order mark of UTF-16 for the start of an MP3. */
static bool starts_like_text(const char *bytes, size_t count) {
    size_t at = 0;
    if (count >= 2 && memcmp(bytes, "\xFF\xFE", 2) == 0)
        return true;
    while (at < count && strchr(" \t\r\n\xEF\xBB\xBF\xFE\xFF", bytes[at]))
        at++;
    return at < count && bytes[at] == '{';
}

static bool is_text_file(const char *path) {
    char start[16];
    FILE *file = fopen(path, "rbe");
    size_t count = file ? fread(start, 1, sizeof start, file) : 0;
    if (file)
        fclose(file);
    return starts_like_text(start, count);
}

static bool cut_short(const SoundReader *reader) {
    return report_error(reader->report, reader->asked_at,
                        "%s is cut short: it ends before its header says; copy it again, or keep "
                        "what there is with `sox IN OUT`",
                        reader->info.name);
}

/* libsndfile shortens a chunk to fit the file, and says so only in its log. What was written to a
 * pipe claims nearly 2 GiB, or 4, to mean that its length is unknown. */
static bool lacks_samples(SNDFILE *file) {
    static const char *const chunks[] = {
        "data : ", "SSND : ", "Data Size   : ", "Riff size : ", "riff : "};
    char log[4096] = "";
    sf_command(file, SFC_GET_LOG_INFO, log, sizeof log);
    for (size_t i = 0; i < COUNT_OF(chunks); i++) {
        char *line = strstr(log, chunks[i]);
        long long claimed = line ? strtoll(line + strlen(chunks[i]), &line, 10) : 0;
        bool is_unknown = (claimed >= 0x7EFF0000 && claimed <= 0x80000000) ||
                          (claimed >= 0xFFFF0000 && claimed <= 0xFFFFFFFF);
        static const char remark[] = " (should be ";
        if (line && !is_unknown && strncmp(line, remark, strlen(remark)) == 0 &&
            strtoll(line + strlen(remark), NULL, 10) + 1 < claimed)
            return true;
    }
    return false;
}

static bool open_file(SoundReader *reader, const char *path, Bytes *other) {
    struct stat status;
    bool is_regular = strcmp(path, "-") != 0 && stat(path, &status) == 0 && S_ISREG(status.st_mode);
    if (!is_regular && !bytes_read(path, reader->asked_at, &reader->bytes, reader->report))
        return false;
    SF_INFO info = {0};
    SF_VIRTUAL_IO io = {length_of, seek, read_bytes, NULL, tell};
    bool is_text =
        other && (is_regular ? is_text_file(path)
                             : starts_like_text(reader->bytes.items, reader->bytes.count));
    OpenFailure failure = {0};
    errno = 0;
    if (!is_text)
        reader->file =
            sndfile_open(is_regular ? path : NULL, &io, reader, SFM_READ, &info, &failure);
    reader->info =
        (SoundInfo){source_name(path), info.samplerate, (size_t)info.channels, info.frames};
    if ((info.format & SF_FORMAT_TYPEMASK) == SF_FORMAT_FLAC && info.frames < SF_COUNT_MAX)
        reader->frames_due = info.frames;
    if (reader->file)
        return !lacks_samples(reader->file) || cut_short(reader);
    if (errno == ENOMEM)
        return report_no_memory(reader->report);
    if (!is_text && (!other || failure.code != SF_ERR_UNRECOGNISED_FORMAT))
        return report_error(reader->report, reader->asked_at, "cannot read %s as sound: %s",
                            reader->info.name, failure.text);
    if (is_regular) {
        bytes_read(path, reader->asked_at, other, reader->report);
    } else {
        *other = reader->bytes;
        reader->bytes = (Bytes){0};
    }
    return false;
}

SoundReader *sound_reader_open(const char *path, Place asked_at, SoundInfo *info, Bytes *other,
                               Report *report) {
    SoundReader *reader = calloc(1, sizeof *reader);
    if (!reader) {
        report_no_memory(report);
        return NULL;
    }
    reader->asked_at = asked_at;
    reader->report = report;
    if (!open_file(reader, path, other)) {
        sound_reader_close(reader);
        return NULL;
    }
    *info = reader->info;
    return reader;
}

bool sound_reader_read(SoundReader *reader, float *samples, size_t *frames) {
    sf_count_t got = sf_readf_float(reader->file, samples, (sf_count_t)*frames);
    *frames = got > 0 ? (size_t)got : 0;
    if (sf_error(reader->file))
        return report_error(reader->report, reader->asked_at, "%s is damaged: %s",
                            reader->info.name, sf_strerror(reader->file));
    reader->frames_due -= (int64_t)*frames;
    if (*frames == 0 && reader->frames_due > 0)
        return cut_short(reader);
    for (size_t i = 0; i < *frames * reader->info.channels; i++)
        if (!isfinite(samples[i]))
            return report_error(reader->report, reader->asked_at,
                                "%s holds a sample that is NaN or infinite", reader->info.name);
    return true;
}

void sound_reader_close(SoundReader *reader) {
    if (reader->file)
        sf_close(reader->file);
    free(reader->bytes.items);
    free(reader);
}
