#include "audio/streamed_clip.h"

#include "base/limit.h"

#include <pthread.h>
#include <stdlib.h>

enum { PIECE_FRAMES = 4096, MOST_STREAM_CHANNELS = 8 };

/* Frame n is at n % capacity in the ring, interleaved. The first piece is read on opening. */
struct StreamedClip {
    ClipStream stream;
    Clip clip;
    pthread_mutex_t lock;
    SoundReader *reader;
    SoundInfo info;
    Report report;
    int64_t decoded; /* since the last rewind */
    int64_t seen;    /* the most that that has been */
    bool has_ended;  /* so that it is the length */
    bool has_failed;
    float *ring;
    size_t capacity; /* a whole number of pieces */
};

static bool decode_piece(StreamedClip *streamed) {
    size_t frames = PIECE_FRAMES, at = (size_t)streamed->decoded % streamed->capacity;
    streamed->has_failed =
        streamed->has_failed ||
        !sound_reader_read(streamed->reader, streamed->ring + at * streamed->info.channels,
                           &frames);
    if (streamed->has_failed)
        return false;
    streamed->decoded += (int64_t)frames;
    if (frames < PIECE_FRAMES && streamed->decoded < streamed->seen) {
        streamed->has_failed = true;
        return report_error(&streamed->report, NOWHERE, "%s changed while it was read; try again",
                            streamed->info.name);
    }
    streamed->seen = streamed->decoded > streamed->seen ? streamed->decoded : streamed->seen;
    streamed->has_ended |= frames < PIECE_FRAMES;
    return true;
}

static int64_t length_of(ClipStream *stream, int64_t wanted) {
    StreamedClip *streamed = (StreamedClip *)stream;
    pthread_mutex_lock(&streamed->lock);
    bool ok = !streamed->has_failed;
    while (ok && !streamed->has_ended && streamed->seen < wanted)
        ok = decode_piece(streamed);
    int64_t length = streamed->seen < wanted ? streamed->seen : wanted;
    pthread_mutex_unlock(&streamed->lock);
    return ok ? length : -1;
}

static void split(const float *frames, size_t width, size_t count, float *const out[], size_t at,
                  size_t sides) {
    for (size_t c = 0; sides == 2 && c < 2; c++)
        for (size_t n = 0; n < count; n++)
            out[c][at + n] = frames[n * width + smaller(c, width - 1)];
    for (size_t n = 0; sides == 1 && n < count; n++) {
        double sum = 0;
        for (size_t c = 0; c < width; c++)
            sum += frames[n * width + c];
        out[0][at + n] = (float)(sum / (double)width);
    }
}

/* What has left the ring is asked for only by the next pass. */
static bool copy(ClipStream *stream, int64_t first, size_t count, float *const out[],
                 size_t sides) {
    StreamedClip *streamed = (StreamedClip *)stream;
    size_t width = streamed->info.channels;
    pthread_mutex_lock(&streamed->lock);
    if (first + (int64_t)streamed->capacity < streamed->decoded && !streamed->has_failed) {
        streamed->has_failed = !sound_reader_rewind(streamed->reader);
        streamed->decoded = 0;
    }
    bool ok = !streamed->has_failed;
    while (ok && streamed->decoded < first + (int64_t)count)
        ok = decode_piece(streamed);
    for (size_t done = 0, part; ok && done < count; done += part) {
        size_t at = ((size_t)first + done) % streamed->capacity;
        part = smaller(count - done, streamed->capacity - at);
        split(streamed->ring + at * width, width, part, out, done, sides);
    }
    pthread_mutex_unlock(&streamed->lock);
    return ok;
}

static bool report_on(ClipStream *stream, Report *report) {
    StreamedClip *streamed = (StreamedClip *)stream;
    pthread_mutex_lock(&streamed->lock);
    report_take(report, &streamed->report, nullptr);
    bool ok = !streamed->has_failed;
    pthread_mutex_unlock(&streamed->lock);
    return ok;
}

static bool make_ring(StreamedClip *streamed, size_t frames) {
    size_t capacity = (frames / PIECE_FRAMES + 1) * PIECE_FRAMES;
    float *ring = realloc(streamed->ring, capacity * streamed->info.channels * sizeof *ring);
    if (ring) {
        streamed->ring = ring;
        streamed->capacity = capacity;
    }
    return ring;
}

static bool read_start(StreamedClip *streamed) {
    const SoundInfo *info = &streamed->info;
    Report *report = &streamed->report;
    if (info->channels > MOST_STREAM_CHANNELS || info->rate < 1000 || info->rate > 768000)
        return report_error(report, NOWHERE,
                            "%s has %zu channels at %d Hz; use up to %d, at 1000 to 768000 Hz",
                            info->name, info->channels, info->rate, MOST_STREAM_CHANNELS);
    streamed->clip =
        (Clip){.rate = info->rate, .channels = info->channels, .stream = &streamed->stream};
    return (make_ring(streamed, 0) || report_no_memory(report)) && decode_piece(streamed) &&
           (streamed->seen > 0 ||
            report_error(report, NOWHERE, "%s is empty; use a file with sound in it", info->name));
}

StreamedClip *streamed_clip_open(const char *path, Streaming streaming, Report *report) {
    StreamedClip *streamed = calloc(1, sizeof *streamed);
    if (!streamed || pthread_mutex_init(&streamed->lock, nullptr) != 0) {
        free(streamed);
        report_no_memory(report);
        return nullptr;
    }
    streamed->stream = (ClipStream){length_of, copy, report_on};
    streamed->report = report_like(report);
    streamed->reader =
        sound_reader_open_stream(path, streaming, &streamed->info, &streamed->report);
    bool ok = streamed->reader && read_start(streamed);
    report_take(report, &streamed->report, nullptr);
    if (ok)
        return streamed;
    streamed_clip_close(streamed);
    return nullptr;
}

void streamed_clip_close(StreamedClip *streamed) {
    if (!streamed)
        return;
    if (streamed->reader)
        sound_reader_close(streamed->reader);
    pthread_mutex_destroy(&streamed->lock);
    report_clear(&streamed->report);
    free(streamed->ring);
    free(streamed);
}

Clip *streamed_clip(StreamedClip *streamed) {
    return &streamed->clip;
}

bool streamed_clip_start(StreamedClip *streamed, size_t kept_frames) {
    int64_t most = streamed->has_ended ? streamed->seen : streamed->info.frames;
    streamed->clip.frames =
        smaller((size_t)most, (size_t)LIMIT_SECONDS * (size_t)streamed->info.rate);
    return make_ring(streamed, kept_frames + PIECE_FRAMES);
}
