#include "job/export.h"

#include "audio/async_writer.h"
#include "base/maths.h"
#include "measure/loudness.h"

/* Loudness is gated at a fixed level, and a file ends at one, so a gain is measured again unless it
 * is too small to move them. */
enum { MOST_MEASURING_PASSES = 5 };
static const double trusted_peak_gain_db = 20, trusted_loudness_gain_db = 1, blind_step_db = 40;

typedef struct {
    const Export *export;
    Report *report;
    Report *sink_report; /* for the writer and the meter, which may be on another thread */
    AsyncWriter *async;
    SoundWriter *writer;
    Loudness *loudness;
    double done, part; /* of the whole work: before this pass, and in it */
} Pass;

static bool take_frames(void *context, const float *const *channels, size_t frames) {
    Pass *pass = context;
    return (!pass->loudness || loudness_add(pass->loudness, channels, frames) ||
            report_no_memory(pass->sink_report)) &&
           (!pass->writer || sound_writer_write(pass->writer, channels, frames));
}

static bool pass_on_frames(void *context, const float *const *channels, size_t frames) {
    return async_writer_write(((Pass *)context)->async, channels, frames);
}

static bool pass_on_progress(void *context, double share) {
    const Pass *pass = context;
    return !pass->export->progress ||
           pass->export->progress(pass->export->context, pass->done + pass->part * share);
}

static RenderPlan plan_of(const Export *export, const Timeline *timeline) {
    return (RenderPlan){.kernels = export->kernels,
                        .jobs = export->jobs,
                        .is_normalized = export->rendering->normalizes,
                        .normal_gain_db = timeline->gain_db - export->rendering->gain_db};
}

static bool run_pass(Pass *pass, const Timeline *timeline, bool measures_loudness,
                     Exported *result) {
    RenderPlan plan = plan_of(pass->export, timeline);
    plan.keeps_overs = !pass->writer;
    plan.write = pass_on_frames;
    plan.progress = pass_on_progress;
    plan.context = pass;
    WriterThread threading = plan.jobs <= 1 || !(pass->writer || measures_loudness)
                                 ? WRITER_NO_THREAD
                             : pass->export->leaves_signals ? WRITER_THREAD
                                                            : WRITER_THREAD_WITH_SIGNALS;
    pass->loudness = measures_loudness ? loudness_create(timeline->channels, timeline->rate) : NULL;
    pass->async = async_writer_create(timeline->channels, threading, take_frames, pass);
    bool ok = ((pass->async && (pass->loudness || !measures_loudness)) ||
               report_no_memory(pass->report)) &&
              render_timeline(timeline, &plan, &result->render, pass->report);
    ok &= pass->async && async_writer_finish(pass->async);
    ok = ok && (!pass->loudness || loudness_finish(pass->loudness, &result->lufs) ||
                report_no_memory(pass->report));
    loudness_destroy(pass->loudness);
    return ok;
}

/* The gain is rounded down to a hundredth of a dB, which hides libebur128's use of libm. */
static bool normalize(const Export *export, Timeline *timeline, Report *report,
                      Report *sink_report) {
    const Rendering *rendering = export->rendering;
    bool is_loudness = rendering->normalizes == NORMALIZE_LOUDNESS;
    for (int count = 0; count < MOST_MEASURING_PASSES; count++) {
        Pass pass = {.export = export, .report = report, .sink_report = sink_report, .part = 0.5};
        Exported found = {0};
        if (!run_pass(&pass, timeline, is_loudness, &found))
            return false;
        double level = is_loudness             ? found.lufs
                       : found.render.peak > 0 ? db_of_amplitude(found.render.peak)
                                               : -INFINITY;
        double change = isfinite(level)
                            ? floor(100 * (rendering->normal_level - level) - 0.01) / 100
                            : blind_step_db;
        timeline->gain_db += change;
        if (fabs(change) <= (is_loudness ? trusted_loudness_gain_db : trusted_peak_gain_db) ||
            (isfinite(level) && count + 1 == MOST_MEASURING_PASSES))
            return true;
    }
    size_t errors = report->errors;
    timeline->gain_db = 0;
    report_warning(report, NOWHERE, "the sound is silent, so it cannot be normalized");
    return report->errors == errors;
}

static bool set_gain(const Export *export, Timeline *timeline, Report *report,
                     Report *sink_report) {
    bool ok = !export->rendering->normalizes || normalize(export, timeline, report, sink_report);
    timeline->gain_db += export->rendering->gain_db;
    return ok;
}

SoundSpec export_spec(const Rendering *rendering, const Timeline *timeline, Format format) {
    return (SoundSpec){.format = format,
                       .bits = rendering->bits,
                       .rate = timeline->rate,
                       .channels = timeline->channels,
                       .quality = rendering->quality,
                       .dithers = rendering->dithers && !format_is_lossy(format),
                       .stream_key = timeline_key(timeline),
                       .dither_key = key_for(timeline->seed, 1),
                       .most_frames = timeline_most_frames(timeline),
                       .length_is_exact = timeline->duration > 0,
                       .loops = timeline->loops,
                       .is_live = timeline->is_live};
}

static bool write_file(const Export *export, Timeline *timeline, Exported *exported, Report *report,
                       Report *sink_report) {
    const Rendering *rendering = export->rendering;
    SoundSpec spec = export_spec(rendering, timeline, export->format);
    spec.mode = export->mode;
    *exported = (Exported){0};
    Pass pass = {.export = export,
                 .report = report,
                 .sink_report = sink_report,
                 .done = rendering->normalizes ? 0.5 : 0};
    pass.part = 1 - pass.done;
    pass.writer = sound_writer_open(export->path, &spec, export->kernels, sink_report);
    if (!pass.writer)
        return false;
    if (set_gain(export, timeline, report, sink_report) &&
        run_pass(&pass, timeline, export->measures_loudness, exported))
        return sound_writer_commit(pass.writer, &exported->is_unchanged);
    sound_writer_discard(pass.writer);
    return false;
}

static void take_messages(Report *report, Report *sink_report) {
    for (size_t i = 0; i < sink_report->messages.count; i++) {
        const Message *message = &sink_report->messages.items[i];
        if (message->is_error)
            report_error(report, NOWHERE, "%s", message->text);
        else
            report_warning(report, NOWHERE, "%s", message->text);
    }
    report->system_failed |= sink_report->system_failed;
    if (sink_report->out_of_memory)
        report_no_memory(report);
    report_clear(sink_report);
}

bool export_prepare(const Export *export, Timeline *timeline, RenderPlan *plan, Report *report) {
    Report sink_report = {.strict = report->strict};
    bool ok = set_gain(export, timeline, report, &sink_report);
    take_messages(report, &sink_report);
    *plan = plan_of(export, timeline);
    return ok;
}

bool export_timeline(const Export *export, Timeline *timeline, Exported *exported, Report *report) {
    Report sink_report = {.strict = report->strict};
    bool ok = write_file(export, timeline, exported, report, &sink_report);
    take_messages(report, &sink_report);
    return ok;
}
