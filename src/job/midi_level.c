#include "job/midi_level.h"

#include "base/maths.h"
#include "engine/render.h"
#include "measure/loudness.h"
#include "score/expand/expand.h"
#include "score/format/read.h"
#include "score/midi/tag.h"
#include "score/midi/trial.h"

/* The copy is tried this far down, where reading does not turn it down further. */
static const double trial_gain_db = -40;

static const double tolerance_db = 1;

typedef struct {
    double lufs, peak_db, duration_seconds;
} Level;

typedef struct {
    const Kernels *kernels;
    size_t channels;
    Loudness *loudness;
    int64_t silent_frames, most_silent_frames;
    Report *report;
} Meter;

/* A long silence is gated out anyway, and takes time to measure. */
static bool measure_frames(void *context, const float *const *channels, size_t frames) {
    Meter *meter = context;
    bool is_silent = meter->kernels->peak(channels[0], frames) == 0 &&
                     meter->kernels->peak(channels[meter->channels - 1], frames) == 0;
    meter->silent_frames = is_silent ? meter->silent_frames + (int64_t)frames : 0;
    return meter->silent_frames > meter->most_silent_frames ||
           loudness_add(meter->loudness, channels, frames) || report_no_memory(meter->report);
}

/* The loudness is not finite for a score that is silent, or that never ends. */
static Level level_of(const Score *score, double gain_db, Report *unheard) {
    Level level = {NAN};
    Timeline timeline = {};
    if (score_expand(score, &(Header){}, &timeline, unheard)) {
        Meter meter = {trial_kernels(score->library), timeline.channels,
                       loudness_create(timeline.channels, timeline.rate),
                       .most_silent_frames = 2 * (int64_t)timeline.rate, unheard};
        RenderPlan plan = {.kernels = meter.kernels,
                           .jobs = score->library->trial.jobs,
                           .keeps_overs = true,
                           .write = measure_frames,
                           .context = &meter};
        RenderResult result = {};
        timeline.gain_db += gain_db;
        if (!meter.loudness || (render_timeline(&timeline, &plan, &result, unheard) &&
                                !loudness_finish(meter.loudness, &level.lufs)))
            report_no_memory(unheard);
        level.peak_db = db_of_amplitude(result.peak + 1e-9);
        level.duration_seconds = (double)timeline.duration / timeline.rate;
        loudness_destroy(meter.loudness);
    }
    timeline_free(&timeline);
    return level;
}

static Level level_of_copy(const Score *flat, const StringBuilder *midi, Report *unheard) {
    Library library = {.search_path = flat->library->search_path, .trial = flat->library->trial};
    Score copy = {.library = &library};
    read_midi_score(&copy, "copy", builder_text(midi), unheard);
    Level level = unheard->errors == 0 ? level_of(&copy, -trial_gain_db, unheard) : (Level){NAN};
    score_free(&copy);
    library_free(&library);
    return level;
}

bool midi_keep_level(const Score *flat, StringBuilder *midi, Report *report) {
    Report unheard = {.most_kept = 1};
    Level own = level_of(flat, 0, &unheard), copy = {NAN};
    MidiTag tag = {trial_gain_db, own.duration_seconds};
    midi_tag_write(midi, tag);
    if (!midi->has_failed && isfinite(own.lufs))
        copy = level_of_copy(flat, midi, &unheard);
    double wanted_db = isfinite(copy.lufs) ? own.lufs - copy.lufs : 0,
           most_db = isfinite(copy.lufs) ? TAGGED_CEILING_DB - copy.peak_db : 0;
    tag.gain_db = fmin(floor(10 * wanted_db + 0.5), floor(10 * most_db)) / 10;
    midi_tag_write(midi, tag);
    if (wanted_db - tag.gain_db > tolerance_db)
        report_advice(report, NOWHERE,
                      "the MIDI file will play %.1f dB softer than the score, since any louder it "
                      "would clip; lower the voices' gain",
                      wanted_db - tag.gain_db);
    else if (isfinite(own.lufs) && !isfinite(copy.lufs))
        report_advice(report, NOWHERE, "the MIDI file will be silent: the score has no loud notes");
    bool ok = !unheard.out_of_memory || report_no_memory(report);
    report_clear(&unheard);
    return ok;
}
