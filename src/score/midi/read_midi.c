#include "base/maths.h"
#include "score/format/read.h"
#include "score/midi/midi_file.h"
#include "score/midi/performer.h"
#include "score/midi/trial.h"

#include <stdlib.h>

/* A song that would peak above this is turned down to it, which leaves room for other seeds and
 * rates. */
static const double highest_peak_db = -3;

/* A breath that no note-off ends lasts this much longer than the last message. */
static const double last_breath_seconds = 0.5;

/* NULL after a reported failure. */
static MidiPerformer *perform(Library *library, MidiMessages messages, const char *name,
                              double gain_db, Report *report) {
    MidiPerformer *performer = midi_performer_create(library, gain_db, &messages, report);
    bool ok = performer || report_no_memory(report);
    for (size_t i = 0; ok && i < messages.count; i++)
        ok = midi_perform(performer, messages.items[i]) && !report->out_of_memory;
    if (ok && midi_transcript(performer)->count == 0)
        ok = report_error(report, NOWHERE, "%s has no notes", name);
    if (!ok) {
        midi_performer_destroy(performer);
        return NULL;
    }
    midi_perform_end(performer, messages.items[messages.count - 1].seconds + last_breath_seconds);
    return performer;
}

/* Nothing short of a render tells how high a song peaks. */
static void read_messages(Score *score, const char *name, MidiMessages messages, Report *report) {
    MidiPerformer *performer = perform(score->library, messages, name, 0, report);
    if (!performer)
        return;
    double peak = trial_peak(score->library, midi_transcript(performer), report),
           excess_db = db_of_amplitude(peak + 1e-9) - highest_peak_db;
    if (excess_db > 0) {
        midi_performer_destroy(performer);
        performer = perform(score->library, messages, name, -ceil(10 * excess_db) / 10, report);
    }
    if (performer && !report->out_of_memory) {
        midi_warn_of_stand_ins(performer, name);
        /* The name has no folder, because the presets' paths are from the current one. */
        transcript_build(midi_transcript(performer), name + path_folder(text_of(name)).length,
                         score, report);
    }
    midi_performer_destroy(performer);
}

void read_midi_score(Score *score, const char *name, Text bytes, Report *report) {
    MidiMessages messages = {0};
    if (midi_file_read(bytes, name, &messages, report))
        read_messages(score, name, messages, report);
    free(messages.items);
}
