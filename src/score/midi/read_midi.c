#include "base/maths.h"
#include "engine/render.h"
#include "score/expand/expand.h"
#include "score/format/read.h"
#include "score/midi/performer.h"

#include <stdlib.h>

/* A song that would peak above this is turned down to it, which leaves room for other seeds and
 * rates. */
static const double highest_peak_db = -3;

/* A breath that no note-off ends lasts this much longer than the last message. */
static const double last_breath_seconds = 0.5;

static bool perform(Score *score, MidiMessages messages, const char *name, double gain_db,
                    Report *report) {
    MidiPerformer *performer = midi_performer_create(score->library, gain_db, report);
    bool ok = performer || report_no_memory(report);
    for (size_t i = 0; ok && i < messages.count; i++)
        ok = midi_perform(performer, messages.items[i]) && !report->out_of_memory;
    if (ok && midi_transcript(performer)->count == 0)
        ok = report_error(report, NOWHERE, "%s has no notes", name);
    if (ok) {
        midi_perform_end(performer,
                         messages.items[messages.count - 1].seconds + last_breath_seconds);
        midi_warn_of_stand_ins(performer, name);
        /* The name has no folder, because the presets' paths are from the current one. */
        transcript_build(midi_transcript(performer), name + path_folder(text_of(name)).length,
                         score, report);
    }
    midi_performer_destroy(performer);
    return ok;
}

static bool ignore_frames(void *context, const float *const *channels, size_t frames) {
    (void)context, (void)channels, (void)frames;
    return true;
}

/* Nothing short of a render tells how high a song peaks. Its messages come with the real reading.
 */
static double trial_peak(Library *library, MidiMessages messages, const char *name,
                         Report *report) {
    Score trial = {.library = library};
    Report unheard = {.most_kept = 1};
    Timeline timeline = {0};
    RenderPlan plan = {
        .kernels = kernels_select(CPU_AVX512), .keeps_overs = true, .write = ignore_frames};
    RenderResult result = {0};
    if (perform(&trial, messages, name, 0, &unheard) && unheard.errors == 0 &&
        score_expand(&trial, &(Header){.channels = 1}, &timeline, &unheard))
        render_timeline(&timeline, &plan, &result, &unheard);
    if (unheard.out_of_memory)
        report_no_memory(report);
    report_clear(&unheard);
    timeline_free(&timeline);
    score_free(&trial);
    return result.peak;
}

void read_midi_score(Score *score, const char *name, Text bytes, Report *report) {
    MidiMessages messages = {0};
    if (midi_file_read(bytes, name, &messages, report)) {
        double excess_db =
            db_of_amplitude(trial_peak(score->library, messages, name, report) + 1e-9) -
            highest_peak_db;
        if (!report->out_of_memory)
            perform(score, messages, name, excess_db > 0 ? -ceil(10 * excess_db) / 10 : 0, report);
    }
    free(messages.items);
}
