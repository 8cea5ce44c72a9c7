#include "engine/render.h"

#include "base/maths.h"
#include "engine/mixer.h"
#include "model/parts/model_cache.h"

#include <stdlib.h>

static const float audible_amplitude = 3.1622777e-5F; /* -90 dBFS */
static const double cut_fade_seconds = 0.005;

/* Quiet is held back, in case it is the end. To bound memory, no more than this is ever trimmed. */
enum { MOST_TRIMMED_SECONDS = 120 };

/* A step of the render. It gives at most one part, and names the step that follows. */
typedef bool Step(Render *render);

struct Render {
    const Timeline *timeline;
    RenderPlan plan;
    RenderResult result;
    Report *report;
    Mixer *mixer;
    Step *step; /* nullptr at the end */
    RenderPart part;
    int64_t now, expected_frames;
    int64_t excited_frames; /* no frame before this is trimmed */
    size_t fade;            /* the frames that end a duration */
    size_t length, audible; /* of the latest block of the decay */
    size_t released;        /* the quiet frames that are in the part */
    float *block[2], *beyond[2];
    ARRAY(float) quiet[2], tail[2]; /* the latter is a loop's, folded onto its start */
    ALIGNED float storage[][LARGEST_BLOCK];
};

static Step play_body, play_decay;

static size_t width_of(const Render *render) {
    return render->timeline->channels == 2 ? 2 : 1;
}

static float peak_of(const Render *render, float *const channels[2], size_t frames) {
    float peak = 0;
    if (width_of(render) == 2)
        peak = render->plan.kernels->peak(channels[1], frames);
    float left = render->plan.kernels->peak(channels[0], frames);
    return left <= peak || isnan(peak) ? peak : left;
}

static bool emit(Render *render, float *const channels[2], size_t frames) {
    if (frames == 0)
        return true;
    float peak = peak_of(render, channels, frames);
    if (!isfinite(peak))
        return report_system(render->report, 0, "a sample is not finite: this is a fault in phism");
    render->result.peak = peak > render->result.peak ? peak : render->result.peak;
    for (size_t c = 0; peak > 1 && !render->plan.keeps_overs && c < width_of(render); c++)
        for (size_t n = 0; n < frames; n++)
            channels[c][n] = (float)clamp(channels[c][n], -1, 1);
    render->result.frames += (int64_t)frames;
    render->part = (RenderPart){{channels[0], channels[1]}, frames};
    return true;
}

static bool report_failure(const Render *render) {
    const Clip *piped = render->timeline->piped;
    if ((!piped || piped->stream->report(piped->stream, render->report)) &&
        !model_cache_report_failure(render->timeline->cache, render->report))
        spool_report_failure(render->plan.spooling.spool, render->report);
    return false;
}

static bool next_block(Render *render, float *const out[2], size_t frames) {
    const RenderPlan *plan = &render->plan;
    double share = clamp((double)render->now / (double)render->expected_frames, 0, 1);
    if (plan->progress && !plan->progress(plan->context, share))
        return false;
    if (plan->conduct && !plan->conduct(plan->context, render->mixer, render->now))
        return false;
    render->now += (int64_t)frames;
    return mixer_render(render->mixer, out, frames) || report_failure(render);
}

static size_t block_frames(const Render *render) {
    return render->plan.block_frames > 0 ? render->plan.block_frames : LARGEST_BLOCK;
}

static bool fold_into_tail(Render *render, size_t frames) {
    size_t length = (size_t)render->timeline->duration, start = (size_t)render->now - frames;
    for (size_t c = 0; c < width_of(render); c++)
        for (size_t n = start < length ? length - start : 0; n < frames; n++) {
            size_t at = (start + n) % length;
            if (at == render->tail[c].count && !ARRAY_PUSH(render->tail[c], 0))
                return report_no_memory(render->report);
            render->tail[c].items[at] += render->block[c][n];
        }
    return true;
}

/* A loop is rendered twice, so that only the tail is ever in memory. */
static bool gather_tail(Render *render) {
    while (mixer_end(render->mixer) > render->now)
        if (!next_block(render, render->block, LARGEST_BLOCK) ||
            !fold_into_tail(render, LARGEST_BLOCK))
            return false;
    mixer_destroy(render->mixer);
    const RenderPlan *plan = &render->plan;
    if (plan->spooling.spool)
        spool_end(plan->spooling.spool, render->now);
    render->mixer =
        mixer_create_spooling(render->timeline, plan->kernels, plan->jobs, plan->spooling);
    render->now = 0;
    render->step = play_body;
    return render->mixer || report_no_memory(render->report);
}

bool render_warn_of_clipping(const Timeline *timeline, const RenderPlan *plan, double peak,
                             Report *report) {
    if (plan->keeps_overs || peak <= 1)
        return true;
    double peak_db = db_of_amplitude(peak);
    double gain_db = timeline->gain_db - plan->normal_gain_db - peak_db;
    report_warning(report, NOWHERE,
                   "the sound clips: its peak is %+.1f dBFS; %s, or use --gain %.1f", peak_db,
                   plan->is_normalized ? "normalize to a lower level" : "lower the voices' gain",
                   floor(gain_db * 10 - 1) / 10);
    return !report->strict;
}

static bool finish(Render *render) {
    render->step = nullptr;
    return render_warn_of_clipping(render->timeline, &render->plan, render->result.peak,
                                   render->report);
}

static size_t cut_fade_frames(const Timeline *timeline) {
    return (size_t)(cut_fade_seconds * timeline->rate + 0.5);
}

static bool play_fade(Render *render) {
    size_t reach = cut_fade_frames(render->timeline), fade = render->fade;
    if (!next_block(render, render->block, fade) || !next_block(render, render->beyond, reach))
        return false;
    bool is_cut = render->plan.ending.frames > 0 ||
                  peak_of(render, render->beyond, reach) >= audible_amplitude;
    render->result.fade = is_cut ? fade : 0;
    for (size_t n = 0; is_cut && n < fade; n++) {
        float gain = (float)(0.5 + 0.5 * maths_cos_turns((double)(n + 1) / (double)fade / 2));
        for (size_t c = 0; c < width_of(render); c++)
            render->block[c][n] = render->block[c][n] * gain + 0.0F; /* never -0 */
    }
    render->step = finish;
    return emit(render, render->block, fade);
}

/* Silence at the end of a stream is part of it. Only by reading on can its end be found. */
static bool keep_up_with_stream(Render *render) {
    const Timeline *timeline = render->timeline;
    ClipStream *stream = timeline->piped->stream;
    double wanted = (double)(render->now + 2 * (int64_t)LARGEST_BLOCK) * timeline->piped_step;
    int64_t length = stream->length(stream, (int64_t)wanted);
    int64_t frames = (int64_t)round((double)length / timeline->piped_step);
    render->excited_frames = frames > render->excited_frames ? frames : render->excited_frames;
    return length >= 0 || report_failure(render);
}

/* All that comes before the fade or the decay. A conductor may move the duration meanwhile. */
static bool play_body(Render *render) {
    const Timeline *timeline = render->timeline;
    if (timeline->piped && render->excited_frames > 0 && !keep_up_with_stream(render))
        return false;
    int64_t length =
        render->plan.ending.frames > 0 ? render->plan.ending.frames : timeline->duration;
    int64_t end =
        render->excited_frames > 0 ? render->excited_frames : length - (int64_t)render->fade;
    if (render->now >= end) {
        render->step = render->excited_frames > 0 ? play_decay
                       : render->fade == 0        ? finish
                                                  : play_fade;
        return true;
    }
    size_t start = (size_t)render->now, frames = smaller(block_frames(render), (size_t)end - start);
    float *block[2] = {render->block[0], render->block[1]};
    if (render->plan.lend)
        render->plan.lend(render->plan.context, block);
    if (!next_block(render, block, frames))
        return false;
    for (size_t c = 0; c < width_of(render) && start < render->tail[c].count; c++)
        render->plan.kernels->mix(block[c], render->tail[c].items + start, 1, 0,
                                  smaller(frames, render->tail[c].count - start));
    return emit(render, block, frames);
}

/* Gives the oldest of the quiet frames, and keeps the rest. */
static bool release_quiet(Render *render, size_t kept) {
    if (render->quiet[0].count <= kept)
        return true;
    render->released = render->quiet[0].count - kept;
    return emit(render, (float *[]){render->quiet[0].items, render->quiet[1].items},
                render->released);
}

static void forget_released(Render *render) {
    for (size_t c = 0; render->released > 0 && c < width_of(render); c++) {
        render->quiet[c].count -= render->released;
        memmove(render->quiet[c].items, render->quiet[c].items + render->released,
                render->quiet[c].count * sizeof(float));
    }
    render->released = 0;
}

static bool hold_quiet(Render *render, size_t first, size_t end) {
    for (size_t c = 0; c < width_of(render) && first < end; c++) {
        size_t held = render->quiet[c].count;
        if (!ARRAY_RESERVE(render->quiet[c], held + end - first))
            return report_no_memory(render->report);
        memcpy(render->quiet[c].items + held, render->block[c] + first,
               (end - first) * sizeof(float));
        render->quiet[c].count += end - first;
    }
    return true;
}

static size_t audible_length(const Render *render, size_t frames) {
    if (peak_of(render, render->block, frames) < audible_amplitude)
        return 0;
    const float *left = render->block[0], *right = render->block[width_of(render) - 1];
    while (fabsf(left[frames - 1]) < audible_amplitude &&
           fabsf(right[frames - 1]) < audible_amplitude)
        frames--;
    return frames;
}

static size_t most_trimmed(const Render *render) {
    return (size_t)MOST_TRIMMED_SECONDS * (size_t)render->timeline->rate;
}

static bool hold_rest_of_block(Render *render) {
    size_t most = most_trimmed(render);
    render->step = play_decay;
    return hold_quiet(render, render->audible, render->length) &&
           (render->quiet[0].count <= most + most / 8 || release_quiet(render, most));
}

static bool play_audible_part(Render *render) {
    render->step = hold_rest_of_block;
    return emit(render, render->block, render->audible);
}

/* A block with sound in it comes after the quiet that was held, and its own quiet end is held. */
static bool play_decay(Render *render) {
    int64_t start = render->now;
    if (mixer_end(render->mixer) <= start) {
        render->step = finish;
        return release_quiet(render, most_trimmed(render));
    }
    if (!next_block(render, render->block, block_frames(render)))
        return false;
    int64_t left = mixer_end(render->mixer) - start;
    render->length = smaller(block_frames(render), (size_t)(left > 0 ? left : 0));
    render->audible = audible_length(render, render->length);
    render->step = play_audible_part;
    return render->audible == 0 || release_quiet(render, 0);
}

static int64_t last_excitation(const Timeline *timeline) {
    int64_t last = 0;
    for (size_t i = 0; i < timeline->tracks.count; i++) {
        const Track *track = &timeline->tracks.items[i];
        size_t count = track_exciting_events(track);
        if (count > 0 && track->events.items[count - 1].frame > last)
            last = track->events.items[count - 1].frame;
    }
    return last;
}

Render *render_create(const Timeline *timeline, const RenderPlan *plan, Report *report) {
    Render *render = aligned_alloc(alignof(Render), sizeof *render + 4 * sizeof *render->storage);
    Mixer *mixer = render
                       ? mixer_create_spooling(timeline, plan->kernels, plan->jobs, plan->spooling)
                       : nullptr;
    if (!mixer) {
        free(render);
        report_no_memory(report);
        return nullptr;
    }
    *render = (Render){.timeline = timeline,
                       .plan = *plan,
                       .report = report,
                       .mixer = mixer,
                       .step = timeline->loops ? gather_tail : play_body,
                       .expected_frames = timeline->duration,
                       .block = {render->storage[0], render->storage[1]},
                       .beyond = {render->storage[2], render->storage[3]}};
    if (plan->ending.frames > 0) {
        render->expected_frames = plan->ending.frames;
        render->fade = plan->ending.fade;
    } else if (timeline->duration == 0) {
        render->expected_frames = timeline_last_motion(timeline) + timeline->rate;
        if (timeline->piped)
            render->expected_frames +=
                (int64_t)((double)timeline->piped->frames / timeline->piped_step);
        render->excited_frames = last_excitation(timeline) + 1;
    } else if (!timeline->loops) {
        render->fade = smaller(cut_fade_frames(timeline), (size_t)timeline->duration);
    }
    return render;
}

void render_destroy(Render *render) {
    if (!render)
        return;
    mixer_destroy(render->mixer);
    for (size_t c = 0; c < 2; c++) {
        free(render->quiet[c].items);
        free(render->tail[c].items);
    }
    free(render);
}

bool render_next(Render *render, RenderPart *part) {
    forget_released(render);
    render->part = (RenderPart){};
    bool ok = true;
    while (ok && render->step && render->part.frames == 0)
        ok = render->step(render);
    *part = render->part;
    return ok;
}

RenderResult render_result(const Render *render) {
    return render->result;
}

bool render_timeline(const Timeline *timeline, const RenderPlan *plan, RenderResult *result,
                     Report *report) {
    size_t errors = report->errors;
    Render *render = render_create(timeline, plan, report);
    RenderPart part;
    bool ok = render && render_next(render, &part);
    while (ok && part.frames > 0)
        ok = plan->write(plan->context, part.channels, part.frames) && render_next(render, &part);
    *result = render ? render->result : (RenderResult){};
    render_destroy(render);
    return ok && report->errors == errors;
}
