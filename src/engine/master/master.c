#include "engine/master/master.h"

#include "base/maths.h"

#include <stdlib.h>

enum { BLOCK_FRAMES = 4096 };

struct Master {
    const Timeline *timeline;
    RenderPlan plan;
    Mastering mastering;
    Report *report;
    Render *render;
    Background *noise;
    Limiter *limiter;
    RenderPart source; /* what is left of the render's latest part */
    bool has_source_ended, is_over;
    int64_t taken;      /* frames that have gone into the limiter */
    int64_t first, end; /* of those that come out of it, these are kept */
    double peak;
    RenderResult result;
    float block[2][BLOCK_FRAMES];
};

static bool is_plain(const Master *master) {
    return master->mastering.noise_gain == 0 && !master->mastering.limits;
}

static size_t width_of(const Master *master) {
    return master->timeline->channels == 2 ? 2 : 1;
}

static bool start_source(Master *master) {
    RenderPlan plan = master->plan;
    plan.keeps_overs |= !is_plain(master);
    plan.lend = is_plain(master) ? plan.lend : nullptr;
    render_destroy(master->render);
    master->render = render_create(master->timeline, &plan, master->report);
    if (!master->render || master->mastering.noise_gain == 0)
        return master->render;
    background_destroy(master->noise);
    master->noise = background_create(master->mastering.noise, master->timeline);
    return master->noise || report_no_memory(master->report);
}

/* A loop goes round once before it is kept, so that the gain at its start follows from its end. */
static bool start_limiter(Master *master) {
    const Timeline *timeline = master->timeline;
    master->limiter = limiter_create(master->plan.kernels, timeline->channels, timeline->rate,
                                     master->mastering.ceiling);
    if (!master->limiter)
        return report_no_memory(master->report);
    master->first =
        (int64_t)limiter_delay(master->limiter) + (timeline->loops ? timeline->duration : 0);
    return true;
}

Master *master_create(const Timeline *timeline, const RenderPlan *plan, const Mastering *mastering,
                      Report *report) {
    Master *master = malloc(sizeof *master);
    if (!master) {
        report_no_memory(report);
        return nullptr;
    }
    *master = (Master){timeline, *plan, *mastering, report, .end = INT64_MAX};
    if (start_source(master) && (!mastering->limits || start_limiter(master)))
        return master;
    master_destroy(master);
    return nullptr;
}

void master_destroy(Master *master) {
    if (!master)
        return;
    render_destroy(master->render);
    background_destroy(master->noise);
    limiter_destroy(master->limiter);
    free(master);
}

/* After its end, the limiter still looks ahead: at silence, or at a loop's start. */
static bool advance_source(Master *master) {
    if (!render_next(master->render, &master->source))
        return false;
    if (master->source.frames > 0)
        return true;
    master->result = render_result(master->render);
    master->end = master->first + master->result.frames;
    master->has_source_ended = !master->timeline->loops || master->taken >= master->end;
    return master->has_source_ended ||
           (start_source(master) && render_next(master->render, &master->source));
}

static void add_noise(Master *master, size_t frames) {
    const Mastering *mastering = &master->mastering;
    double gain = mastering->noise_gain * amplitude_of_db(master->timeline->gain_db);
    for (size_t n = 0; n < frames; n++) {
        const float *noise = background_next(master->noise);
        for (size_t c = 0; c < width_of(master); c++)
            master->block[c][n] += (float)(gain * (noise[c] - mastering->noise_means[c]));
    }
}

static size_t fill_block(Master *master) {
    size_t frames = smaller(BLOCK_FRAMES, (size_t)(master->end - master->taken));
    if (master->has_source_ended) {
        memset(master->block, 0, sizeof master->block);
        return frames;
    }
    frames = smaller(frames, master->source.frames);
    for (size_t c = 0; c < width_of(master); c++) {
        memcpy(master->block[c], master->source.channels[c], frames * sizeof(float));
        master->source.channels[c] += frames;
    }
    master->source.frames -= frames;
    if (master->noise)
        add_noise(master, frames);
    return frames;
}

static void saturate(Master *master, float *samples, size_t count) {
    float peak = master->plan.kernels->peak(samples, count);
    master->peak = fmax(master->peak, peak);
    for (size_t n = 0; peak > 1 && !master->plan.keeps_overs && n < count; n++)
        samples[n] = (float)clamp(samples[n], -1, 1);
}

static void next_block(Master *master, RenderPart *part) {
    size_t frames = fill_block(master);
    if (master->limiter)
        limiter_run(master->limiter, (float *[]){master->block[0], master->block[1]}, frames);
    size_t early = master->taken < master->first
                       ? smaller(frames, (size_t)(master->first - master->taken))
                       : 0;
    master->taken += (int64_t)frames;
    for (size_t c = 0; c < width_of(master); c++)
        saturate(master, master->block[c] + early, frames - early);
    *part = (RenderPart){{master->block[0] + early, master->block[1] + early}, frames - early};
}

bool master_next(Master *master, RenderPart *part) {
    if (is_plain(master))
        return render_next(master->render, part);
    *part = (RenderPart){};
    while (part->frames == 0 && master->taken < master->end) {
        if (master->source.frames == 0 && !master->has_source_ended && !advance_source(master))
            return false;
        next_block(master, part);
    }
    if (part->frames > 0 || master->is_over)
        return true;
    master->is_over = true;
    return render_warn_of_clipping(master->timeline, &master->plan, master->peak, master->report);
}

RenderResult master_result(const Master *master) {
    if (is_plain(master))
        return render_result(master->render);
    RenderResult result = master->result;
    result.peak = master->peak;
    return result;
}
