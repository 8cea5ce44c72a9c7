#include "job/export/pass.h"

#include "dsp/true_peak.h"
#include "measure/loudness.h"

typedef struct {
    const Pass *pass;
    const Runner *runner;
    Loudness *loudness;
    TruePeak *true_peak;
    AsyncWriter *async;
    bool is_out_of_memory;
} Sinks;

static bool take_frames(void *context, const float *const *channels, size_t frames) {
    Sinks *sinks = context;
    const Pass *pass = sinks->pass;
    if (sinks->true_peak)
        true_peak_add(sinks->true_peak, channels, frames);
    sinks->is_out_of_memory =
        (sinks->loudness && !loudness_add(sinks->loudness, channels, frames)) ||
        (pass->listen && !pass->listen(pass->listener, channels, frames));
    return !sinks->is_out_of_memory &&
           (!pass->writer || sound_writer_write(pass->writer, channels, frames));
}

static bool pass_on_progress(void *context, double share) {
    const Sinks *sinks = context;
    return sinks->runner->progress(sinks->runner->context,
                                   sinks->pass->done + sinks->pass->part * share);
}

static void lend_slot(void *context, float *block[2]) {
    async_writer_lend(((const Sinks *)context)->async, block, LARGEST_BLOCK);
}

RenderPlan mixdown_plan(const Mixdown *mixdown, const Runner *runner) {
    return (RenderPlan){.kernels = runner->kernels,
                        .jobs = runner->jobs,
                        .ending = mixdown->ending,
                        .is_normalized = mixdown->is_normalized,
                        .normal_gain_db = mixdown->normal_gain_db};
}

static bool play(Sinks *sinks, const Mixdown *mixdown, RenderResult *result, Report *report) {
    RenderPlan plan = mixdown_plan(mixdown, sinks->runner);
    plan.keeps_overs = !sinks->pass->writer;
    plan.progress = sinks->runner->progress ? pass_on_progress : nullptr;
    plan.lend = lend_slot;
    plan.context = sinks;
    plan.spooling = sinks->pass->spooling;
    Master *master = master_create(&mixdown->timeline, &plan, &mixdown->mastering, report);
    RenderPart part;
    bool ok = master && master_next(master, &part);
    while (ok && part.frames > 0)
        ok = async_writer_write(sinks->async, part.channels, part.frames) &&
             master_next(master, &part);
    if (ok)
        *result = master_result(master);
    master_destroy(master);
    return ok;
}

static WriterThread threading_of(const Pass *pass, const Runner *runner) {
    if (runner->jobs <= 1 || !(pass->writer || pass->measures_loudness || pass->measures_true_peak))
        return WRITER_NO_THREAD;
    return runner->leaves_signals ? WRITER_THREAD : WRITER_THREAD_WITH_SIGNALS;
}

bool pass_run(const Pass *pass, const Mixdown *mixdown, const Runner *runner, Measured *measured,
              Report *report) {
    size_t channels = mixdown->timeline.channels;
    int rate = mixdown->timeline.rate;
    *measured = (Measured){};
    Sinks sinks = {pass, runner,
                   pass->measures_loudness ? loudness_create(channels, rate) : nullptr,
                   pass->measures_true_peak
                       ? true_peak_create(runner->kernels, channels, true_peak_factor(rate))
                       : nullptr};
    sinks.async = async_writer_create(channels, threading_of(pass, runner), take_frames, &sinks);
    sinks.is_out_of_memory = !sinks.async || (pass->measures_loudness && !sinks.loudness) ||
                             (pass->measures_true_peak && !sinks.true_peak);
    bool ok = !sinks.is_out_of_memory && play(&sinks, mixdown, &measured->render, report);
    ok &= sinks.async && async_writer_finish(sinks.async);
    if (sinks.is_out_of_memory ||
        (ok && sinks.loudness && !loudness_finish(sinks.loudness, &measured->lufs)))
        ok = report_no_memory(report);
    if (sinks.true_peak)
        measured->true_peak = true_peak_finish(sinks.true_peak);
    loudness_destroy(sinks.loudness);
    true_peak_destroy(sinks.true_peak);
    return ok;
}
