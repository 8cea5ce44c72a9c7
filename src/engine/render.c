#include "engine/render.h"

#include "base/maths.h"
#include "engine/mixer.h"

#include <stdlib.h>

static const float audible_amplitude = 3.1622777e-5F; /* -90 dBFS */
static const double cut_fade_seconds = 0.005;

/* Quiet is held back, in case it is the end. To bound memory, no more than this is ever trimmed. */
enum { MOST_TRIMMED_SECONDS = 120 };

typedef struct {
    const Timeline *timeline;
    const RenderPlan *plan;
    RenderResult *result;
    Report *report;
    Mixer *mixer;
    int64_t now, expected_frames;
    float *block[2], *beyond[2];
    ARRAY(float) quiet[2], tail[2]; /* the latter is a loop's, folded onto its start */
} Render;

static size_t width_of(const Render *render) {
    return render->timeline->channels == 2 ? 2 : 1;
}

static float peak_of(const Render *render, float *const channels[2], size_t frames) {
    float peak = 0;
    if (width_of(render) == 2)
        peak = render->plan->kernels->peak(channels[1], frames);
    float left = render->plan->kernels->peak(channels[0], frames);
    return left <= peak || isnan(peak) ? peak : left;
}

static bool emit(Render *render, float *const channels[2], size_t frames) {
    if (frames == 0)
        return true;
    float peak = peak_of(render, channels, frames);
    if (!isfinite(peak))
        return report_system(render->report, 0, "a sample is not finite: this is a fault in phism");
    render->result->peak = peak > render->result->peak ? peak : render->result->peak;
    for (size_t c = 0; peak > 1 && !render->plan->keeps_overs && c < width_of(render); c++)
        for (size_t n = 0; n < frames; n++)
            channels[c][n] = (float)clamp(channels[c][n], -1, 1);
    render->result->frames += (int64_t)frames;
    return render->plan->write(render->plan->context, (const float *const *)channels, frames);
}

static bool next_block(Render *render, float *const out[2], size_t frames) {
    const RenderPlan *plan = render->plan;
    double share = clamp((double)render->now / (double)render->expected_frames, 0, 1);
    if (plan->progress && !plan->progress(plan->context, share))
        return false;
    if (plan->conduct && !plan->conduct(plan->context, render->mixer, render->now))
        return false;
    render->now += (int64_t)frames;
    return mixer_render(render->mixer, out, frames) || report_no_memory(render->report);
}

static size_t block_frames(const Render *render) {
    return render->plan->block_frames > 0 ? render->plan->block_frames : LARGEST_BLOCK;
}

/* Stops `short_by` frames before `*end`, which a conductor may move. */
static bool render_until(Render *render, const int64_t *end, size_t short_by) {
    while (render->now < *end - (int64_t)short_by) {
        size_t start = (size_t)render->now,
               frames = smaller(block_frames(render), (size_t)*end - short_by - start);
        if (!next_block(render, render->block, frames))
            return false;
        for (size_t c = 0; c < width_of(render) && start < render->tail[c].count; c++)
            render->plan->kernels->mix(render->block[c], render->tail[c].items + start, 1, 0,
                                       smaller(frames, render->tail[c].count - start));
        if (!emit(render, render->block, frames))
            return false;
    }
    return true;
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

/* It is rendered twice, so that only the tail is ever in memory. */
static bool render_loop(Render *render) {
    const Timeline *timeline = render->timeline;
    while (mixer_end(render->mixer) > render->now)
        if (!next_block(render, render->block, LARGEST_BLOCK) ||
            !fold_into_tail(render, LARGEST_BLOCK))
            return false;
    mixer_destroy(render->mixer);
    render->mixer = mixer_create(timeline, render->plan->kernels, render->plan->jobs);
    render->now = 0;
    return render->mixer ? render_until(render, &timeline->duration, 0)
                         : report_no_memory(render->report);
}

static bool render_for_duration(Render *render) {
    const Timeline *timeline = render->timeline;
    size_t reach = (size_t)(cut_fade_seconds * timeline->rate + 0.5);
    size_t fade = smaller(reach, (size_t)timeline->duration);
    if (!render_until(render, &timeline->duration, fade) ||
        !next_block(render, render->block, fade) || !next_block(render, render->beyond, reach))
        return false;
    bool is_cut = peak_of(render, render->beyond, reach) >= audible_amplitude;
    for (size_t n = 0; is_cut && n < fade; n++) {
        float gain = (float)(0.5 + 0.5 * maths_cos_turns((double)(n + 1) / (double)fade / 2));
        for (size_t c = 0; c < width_of(render); c++)
            render->block[c][n] = render->block[c][n] * gain + 0.0F; /* never -0 */
    }
    return emit(render, render->block, fade);
}

/* Writes the oldest of the quiet frames, and keeps the rest. */
static bool release_quiet(Render *render, size_t kept) {
    if (render->quiet[0].count <= kept)
        return true;
    size_t frames = render->quiet[0].count - kept;
    float *channels[2] = {render->quiet[0].items, render->quiet[1].items};
    if (!emit(render, channels, frames))
        return false;
    for (size_t c = 0; c < width_of(render); c++) {
        memmove(channels[c], channels[c] + frames, kept * sizeof(float));
        render->quiet[c].count = kept;
    }
    return true;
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

static bool render_until_quiet(Render *render) {
    const Timeline *timeline = render->timeline;
    size_t most_trimmed = (size_t)MOST_TRIMMED_SECONDS * (size_t)timeline->rate;
    if (!render_until(render, &(int64_t){last_excitation(timeline) + 1}, 0))
        return false;
    while (mixer_end(render->mixer) > render->now) {
        int64_t start = render->now;
        if (!next_block(render, render->block, block_frames(render)))
            return false;
        int64_t left = mixer_end(render->mixer) - start;
        size_t frames = smaller(block_frames(render), (size_t)(left > 0 ? left : 0));
        size_t audible = audible_length(render, frames);
        if (audible > 0 && !(release_quiet(render, 0) && emit(render, render->block, audible)))
            return false;
        if (!hold_quiet(render, audible, frames))
            return false;
        bool is_full = render->quiet[0].count > most_trimmed + most_trimmed / 8;
        if (is_full && !release_quiet(render, most_trimmed))
            return false;
    }
    return release_quiet(render, most_trimmed);
}

static void review_level(const Render *render) {
    if (render->result->peak <= 1)
        return;
    const RenderPlan *plan = render->plan;
    double peak_db = db_of_amplitude(render->result->peak);
    double gain_db = render->timeline->gain_db - plan->normal_gain_db - peak_db;
    report_warning(render->report, NOWHERE,
                   "the sound clips: its peak is %+.1f dBFS; %s, or use --gain %.1f", peak_db,
                   plan->is_normalized ? "normalize to a lower level" : "lower the voices' gain",
                   floor(gain_db * 10 - 1) / 10);
}

bool render_timeline(const Timeline *timeline, const RenderPlan *plan, RenderResult *result,
                     Report *report) {
    *result = (RenderResult){0};
    Render render = {.timeline = timeline, .plan = plan, .result = result, .report = report};
    ALIGNED float storage[4][LARGEST_BLOCK];
    for (size_t c = 0; c < 2; c++) {
        render.block[c] = storage[c];
        render.beyond[c] = storage[2 + c];
    }
    render.expected_frames = timeline->duration > 0
                                 ? timeline->duration
                                 : timeline_last_motion(timeline) + timeline->rate;
    render.mixer = mixer_create(timeline, plan->kernels, plan->jobs);
    size_t errors = report->errors;
    bool ok = !render.mixer            ? report_no_memory(report)
              : timeline->loops        ? render_loop(&render)
              : timeline->duration > 0 ? render_for_duration(&render)
                                       : render_until_quiet(&render);
    if (ok && !plan->keeps_overs)
        review_level(&render);
    mixer_destroy(render.mixer);
    for (size_t c = 0; c < 2; c++) {
        free(render.quiet[c].items);
        free(render.tail[c].items);
    }
    return ok && report->errors == errors;
}
