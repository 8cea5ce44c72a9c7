#include "score/midi/trial.h"

#include "engine/render.h"
#include "score/expand/expand.h"

const Kernels *trial_kernels(const Library *library) {
    return library->trial.kernels ? library->trial.kernels : kernels_select(CPU_AVX512);
}

static bool ignore_frames(void *context, const float *const *channels, size_t frames) {
    (void)context, (void)channels, (void)frames;
    return true;
}

static RenderResult render_unheard(Library *library, const Transcript *transcript,
                                   const Header *header, bool fills_cache, Report *report) {
    Score trial = {.library = library};
    Report unheard = {.most_kept = 1};
    Timeline timeline = {};
    RenderPlan plan = {.kernels = trial_kernels(library),
                       .jobs = library->trial.jobs,
                       .keeps_overs = true,
                       .write = ignore_frames};
    RenderResult result = {};
    transcript_build(transcript, "", &trial, &unheard);
    if (unheard.errors == 0 && score_expand(&trial, header, &timeline, &unheard)) {
        timeline.fills_cache = fills_cache;
        render_timeline(&timeline, &plan, &result, &unheard);
    }
    if (unheard.out_of_memory)
        report_no_memory(report);
    report_clear(&unheard);
    timeline_free(&timeline);
    score_free(&trial);
    return result;
}

double trial_peak(Library *library, const Transcript *transcript, const Header *header,
                  Report *report) {
    if (library->trial.skips_peak)
        return 0;
    return render_unheard(library, transcript, header, library->trial.fills_cache, report).peak;
}

/* A file ends 30 dB above the level at which a voice retires. The margin is for other seeds, and
 * for a bend down. */
double trial_ring_seconds(Library *library, MidiLine voice, MidiLine gesture, Report *report) {
    voice.values[voice.count++] = (MidiValue){"gain", {30}};
    for (MidiValue *value = gesture.values; value < gesture.values + gesture.count; value++)
        if (value->key && strcmp(value->key, "amount") == 0)
            value->number = 1;
    voice.voice = gesture.voice = "trial";
    MidiLine lines[] = {voice, gesture};
    int64_t frames = render_unheard(library, &(Transcript){lines, COUNT_OF(lines)},
                                    &(Header){.channels = 1}, false, report)
                         .frames;
    return frames > 0 ? 0.1 + 1.25 * (double)frames / DEFAULT_RATE : LIMIT_SECONDS;
}
