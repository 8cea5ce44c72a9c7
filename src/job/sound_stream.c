#include "job/sound_stream.h"

#include <stdlib.h>

struct SoundStream {
    Timeline timeline; /* with its own gain, and the tracks of the caller's */
    Render *render;    /* NULL once it is over, so that its threads and memory go at once */
    RenderPart part;
    size_t given; /* of the part's frames */
};

SoundStream *sound_stream_open(const Export *export, const Timeline *timeline, Report *report) {
    SoundStream *stream = malloc(sizeof *stream);
    if (!stream) {
        report_no_memory(report);
        return NULL;
    }
    *stream = (SoundStream){*timeline};
    RenderPlan plan;
    if (export_prepare(export, &stream->timeline, &plan, report))
        stream->render = render_create(&stream->timeline, &plan, report);
    if (stream->render)
        return stream;
    free(stream);
    return NULL;
}

void sound_stream_close(SoundStream *stream) {
    if (stream)
        render_destroy(stream->render);
    free(stream);
}

static bool has_frames(SoundStream *stream) {
    if (stream->render && stream->given == stream->part.frames) {
        stream->given = 0;
        if (!render_next(stream->render, &stream->part) || stream->part.frames == 0) {
            render_destroy(stream->render);
            stream->render = NULL;
        }
    }
    return stream->render;
}

size_t sound_stream_read(SoundStream *stream, float *interleaved, size_t frames) {
    size_t width = stream->timeline.channels, done = 0;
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
