#include "engine/spool.h"

#include "base/scratch_file.h"

#include <errno.h>
#include <stdatomic.h>
#include <stddef.h>
#include <stdlib.h>
#include <unistd.h>

enum { FRAMES_AT_ONCE = 4096 };

/* In the file, each lane's samples follow it. A track's pieces are linked in the order of time,
 * and no piece is at offset 0. */
typedef struct {
    int64_t start, end;
    off_t next;
} Piece;

typedef struct {
    Spool *spool;
    Stream source;
    Tap tap;
    off_t first;
    off_t at; /* of the piece that was written last, or is being read; 0 for none */
    Piece piece;
} Reel;

struct Spool {
    const Kernels *kernels;
    size_t lanes;
    Text folder;
    int file;
    _Atomic off_t size;
    atomic_int cause; /* the errno of a failure */
    int64_t end;      /* INT64_MAX while it records */
    Reel reels[];
};

static bool report_cause(const Spool *spool, int cause, Report *report) {
    return report_system(report, cause, "cannot keep the stems' sound in %.*s",
                         TEXT_ARG(spool->folder));
}

Spool *spool_create(const char *path, const Timeline *timeline, const Kernels *kernels,
                    Report *report) {
    Spool *spool = calloc(1, sizeof *spool + timeline->tracks.count * sizeof(Reel));
    if (!spool) {
        report_no_memory(report);
        return nullptr;
    }
    *spool = (Spool){kernels,    timeline_lanes(timeline), path_folder(text_of(path)),
                     .file = -1, .size = sizeof(Piece),    .end = INT64_MAX};
    for (size_t i = 0; i < timeline->tracks.count; i++)
        spool->reels[i].spool = spool;
    spool->file = scratch_file_open(spool->folder);
    if (spool->file >= 0)
        return spool;
    report_cause(spool, errno, report);
    spool_destroy(spool);
    return nullptr;
}

void spool_destroy(Spool *spool) {
    if (spool && spool->file >= 0)
        close(spool->file);
    free(spool);
}

bool spool_report_failure(const Spool *spool, Report *report) {
    return spool && spool->cause ? report_cause(spool, spool->cause, report)
                                 : report_no_memory(report);
}

static bool fail(Spool *spool) {
    spool->cause = errno;
    return false;
}

static bool put(Spool *spool, const void *bytes, size_t count, off_t offset) {
    return scratch_file_write(spool->file, bytes, count, offset) || fail(spool);
}

static bool get(Spool *spool, void *bytes, size_t count, off_t offset) {
    return scratch_file_read(spool->file, bytes, count, offset) || fail(spool);
}

/* `size` counts the samples that follow the piece. */
static bool append(Reel *reel, const Piece *piece, size_t size) {
    Spool *spool = reel->spool;
    off_t last = reel->at;
    reel->at = atomic_fetch_add(&spool->size, (off_t)size);
    if (!last)
        reel->first = reel->at;
    return put(spool, piece, size, reel->at) &&
           (!last || put(spool, &reel->at, sizeof reel->at, last + (off_t)offsetof(Piece, next)));
}

static bool mix_and_record(void *source, float *const out[], int64_t start, size_t frames) {
    Reel *reel = source;
    const Spool *spool = reel->spool;
    size_t samples = spool->lanes * frames, size = sizeof(Piece) + samples * sizeof(float);
    Piece *piece = calloc(1, size);
    if (!piece)
        return false;
    *piece = (Piece){start, start + (int64_t)frames};
    float *sound = (float *)(piece + 1);
    reel->tap.start = start;
    for (size_t c = 0; c < spool->lanes; c++)
        reel->tap.sound[c] = sound + c * frames;
    bool ok = reel->source.mix(reel->source.source, out, start, frames) &&
              (spool->kernels->peak(sound, samples) == 0 || append(reel, piece, size));
    free(piece);
    return ok;
}

static int64_t end_of_source(const void *source) {
    const Reel *reel = source;
    return reel->source.end(reel->source.source);
}

static bool source_rests(const void *source, int64_t start, int64_t end) {
    const Reel *reel = source;
    return reel->source.rests && reel->source.rests(reel->source.source, start, end);
}

Stream spool_record(Spool *spool, size_t track, Channel *channel) {
    if (spool->end < INT64_MAX)
        return channel_stream(channel);
    Reel *reel = &spool->reels[track];
    reel->source = channel_stream(channel);
    channel_tap(channel, &reel->tap);
    return (Stream){mix_and_record, end_of_source, reel, source_rests};
}

void spool_end(Spool *spool, int64_t frames) {
    if (spool->end == INT64_MAX)
        spool->end = frames;
}

static int64_t sooner(int64_t a, int64_t b) {
    return a < b ? a : b;
}

/* After the last piece comes one that never starts. */
static bool read_next_piece(Reel *reel) {
    reel->at = reel->piece.next;
    reel->piece = (Piece){INT64_MAX, INT64_MAX};
    return !reel->at || get(reel->spool, &reel->piece, sizeof reel->piece, reel->at);
}

static bool add_from_piece(Reel *reel, size_t lane, float *out, int64_t start, size_t frames) {
    const Piece *piece = &reel->piece;
    float sound[FRAMES_AT_ONCE];
    size_t before = lane * (size_t)(piece->end - piece->start) + (size_t)(start - piece->start);
    if (!get(reel->spool, sound, frames * sizeof *sound,
             reel->at + (off_t)(sizeof *piece + before * sizeof *sound)))
        return false;
    reel->spool->kernels->mix(out, sound, 1, 0, frames);
    return true;
}

static bool mix_recording(void *source, float *const out[], int64_t start, size_t frames) {
    Reel *reel = source;
    const Piece *piece = &reel->piece;
    int64_t at = start, end = sooner(start + (int64_t)frames, reel->spool->end);
    while (true) {
        while (piece->end <= at)
            if (!read_next_piece(reel))
                return false;
        at = at > piece->start ? at : piece->start;
        if (at >= end)
            return true;
        size_t part = smaller(FRAMES_AT_ONCE, (size_t)(sooner(end, piece->end) - at));
        for (size_t c = 0; c < reel->spool->lanes; c++)
            if (!add_from_piece(reel, c, out[c] + (at - start), at, part))
                return false;
        at += (int64_t)part;
    }
}

static int64_t end_of_recording(const void *source) {
    const Reel *reel = source;
    return reel->spool->end;
}

static bool recording_rests(const void *source, int64_t start, int64_t end) {
    const Reel *reel = source;
    return start >= reel->spool->end || reel->piece.start >= end;
}

Stream spool_replay(Spool *spool, size_t track) {
    Reel *reel = &spool->reels[track];
    reel->piece = (Piece){.next = reel->first};
    return (Stream){mix_recording, end_of_recording, reel, recording_rests};
}
