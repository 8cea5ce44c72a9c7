#include "base/maths.h"
#include "score/format/read.h"
#include "score/midi/midi_file.h"
#include "score/midi/performer.h"
#include "score/midi/read_conductor.h"
#include "score/midi/tag.h"
#include "score/midi/trial.h"

#include <stdlib.h>

/* A song that would peak above this is turned down to it, which leaves room for other seeds and
 * rates. */
static const double highest_peak_db = -3;

/* A breath that no note-off ends lasts to the end of the longest track, and at least this much
 * longer than the last message. */
static const double last_breath_seconds = 0.5;

static bool has_notes(MidiMessages messages) {
    for (size_t i = 0; i < messages.count; i++)
        if (midi_is_note(messages.items[i]))
            return true;
    return false;
}

/* nullptr after a reported failure. */
static MidiPerformer *perform(Library *library, MidiMessages messages, double end_seconds,
                              const char *name, double gain_db, Report *report) {
    MidiPerformer *performer = midi_performer_create(library, gain_db, &messages, report);
    bool ok = performer || report_no_memory(report);
    for (size_t i = 0; ok && i < messages.count; i++)
        ok = midi_perform(performer, messages.items[i]) && !report->out_of_memory;
    if (ok && midi_transcript(performer)->count == 0)
        ok = report_error(report, NOWHERE, "%s has no notes%s", name,
                          has_notes(messages) ? " but those that --map leaves out" : "");
    if (!ok) {
        midi_performer_destroy(performer);
        return nullptr;
    }
    double least_seconds = messages.items[messages.count - 1].seconds + last_breath_seconds;
    midi_perform_end(performer, fmax(least_seconds, end_seconds < LIMIT_SECONDS ? end_seconds : 0));
    return performer;
}

/* A file that has since been given later notes has outgrown its duration. */
static void take_duration(Score *score, MidiMessages messages, double seconds) {
    for (size_t i = 0; i < messages.count; i++)
        if (midi_is_note(messages.items[i]) && messages.items[i].seconds >= seconds)
            return;
    score->header.has_duration = true;
    score->header.duration = time_of(seconds, UNIT_BASE, NOWHERE);
}

/* Nothing short of a render tells how high a song peaks. `tag` is nullptr when the file has none.
 */
static void read_messages(Score *score, const char *name, MidiMessages messages, double end_seconds,
                          const MidiTag *tag, Report *report) {
    double gain_db = tag ? tag->gain_db : 0;
    MidiPerformer *performer =
        perform(score->library, messages, end_seconds, name, gain_db, report);
    if (!performer)
        return;
    if (tag && tag->duration_seconds >= 1.0 / LIMIT_LOWEST_RATE)
        take_duration(score, messages, tag->duration_seconds);
    Header header = {.channels = !tag,
                     .has_duration = score->header.has_duration,
                     .duration = score->header.duration};
    double peak = trial_peak(score->library, midi_transcript(performer), &header, report),
           excess_db = db_of_amplitude(peak + 1e-9) - (tag ? TAGGED_CEILING_DB : highest_peak_db);
    if (excess_db > 0) {
        midi_performer_destroy(performer);
        performer = perform(score->library, messages, end_seconds, name,
                            gain_db - ceil(10 * excess_db) / 10, report);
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
    MidiMessages messages = {};
    MidiTag tag;
    MidiConductor conductor = {};
    size_t first_statement = score->statements.count;
    if (midi_file_read(bytes, name, &messages, &conductor, report))
        read_messages(score, name, messages, conductor.end_seconds,
                      midi_tag_read(bytes, &tag) ? &tag : nullptr, report);
    if (score->statements.count > first_statement)
        midi_read_conductor(score, &conductor, first_statement, name, report);
    free(conductor.metas.items);
    free(messages.items);
}
