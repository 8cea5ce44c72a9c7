#include "job/export/sound_stream.h"

#include <stdlib.h>

struct SoundStream {
    Levels levels;
    Master *master; /* nullptr once it is over, so that its threads and memory go at once */
    RenderPart part;
    size_t given; /* of the part's frames */
};

SoundStream *sound_stream_open(const Rendering *rendering, const Runner *runner,
                               const Timeline *timeline, Report *report) {
    SoundStream *stream = malloc(sizeof *stream);
    if (!stream) {
        report_no_memory(report);
        return nullptr;
    }
    *stream = (SoundStream){};
    const Mixdown *mixdown = &stream->levels.mixdown;
    if (levels_find(rendering, timeline, runner, &stream->levels, report) &&
        levels_warn(rendering, &stream->levels, report)) {
        RenderPlan plan = mixdown_plan(mixdown, runner);
        stream->master = master_create(&mixdown->timeline, &plan, &mixdown->mastering, report);
    }
    if (stream->master)
        return stream;
    free(stream);
    return nullptr;
}

void sound_stream_close(SoundStream *stream) {
    if (stream)
        master_destroy(stream->master);
    free(stream);
}

static bool has_frames(SoundStream *stream) {
    if (stream->master && stream->given == stream->part.frames) {
        stream->given = 0;
        if (!master_next(stream->master, &stream->part) || stream->part.frames == 0) {
            master_destroy(stream->master);
            stream->master = nullptr;
        }
    }
    return stream->master;
}

size_t sound_stream_read(SoundStream *stream, float *interleaved, size_t frames) {
    size_t width = stream->levels.mixdown.timeline.channels, done = 0;
    while (done < frames && has_frames(stream)) {
        size_t count = smaller(frames - done, stream->part.frames - stream->given);
        const float *left = stream->part.channels[0] + stream->given,
                    *right = stream->part.channels[width - 1] + stream->given;
        float *out = interleaved + done * width;
        if (width == 1)
            memcpy(out, left, count * sizeof *out);
        for (size_t n = 0; width == 2 && n < count; n++) {
            out[2 * n] = left[n];
            out[2 * n + 1] = right[n];
        }
        stream->given += count;
        done += count;
    }
    return done;
}
