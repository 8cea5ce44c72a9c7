#include "job/export/export.h"

#include "engine/length.h"
#include "job/export/beats.h"
#include "job/export/labels.h"
#include "job/export/loop_pitch.h"
#include "job/export/regions.h"

#include <stdlib.h>

/* Of the time that the mix and the stems take together, roughly. */
static const double share_of_stems = 0.4;

typedef struct {
    const Export *export;
    Report *report;
    Report file_report; /* for the files, which may be written on another thread */
    ARRAY(Output *) stems;
    ARRAY(Track) members; /* of the stem in hand */
    Output *sound, *companions[COMPANION_COUNT], *credits;
    Spool *spool; /* what the voices played for the mix; nullptr without stems */
} Exporter;

static bool is_convolved(const Timeline *timeline) {
    bool has_body = false;
    for (size_t t = 0; t < timeline->tracks.count; t++)
        has_body |= timeline->tracks.items[t].values[PARAM_BODY] != 0;
    return has_body || timeline->room.value != 0;
}

SoundSpec export_spec(const Rendering *rendering, const Timeline *timeline, Format format) {
    return (SoundSpec){.format = format,
                       .bits = rendering->bits,
                       .quality = rendering->quality,
                       .rate = timeline->rate,
                       .channels = timeline->channels,
                       .dithers = rendering->dithers && !format_is_lossy(format),
                       .dither_key = key_for(timeline->seed, 1),
                       .stream_key = timeline_key(timeline),
                       .most_frames = timeline_most_frames(timeline),
                       .length_is_exact = timeline->duration > 0 && rendering->trim_db == 0,
                       .loops = timeline->loops,
                       .is_live = timeline->is_live,
                       .is_broadcast =
                           !timeline->is_live && (timeline->has_start || timeline->mark_count > 0),
                       .start = timeline->start,
                       .marks = timeline->marks,
                       .mark_count = timeline->mark_count,
                       .is_convolved = is_convolved(timeline),
                       .temporary_folder = rendering->temporary_folder};
}

static SoundWriter *open_sound(Exporter *exporter, const char *path, const Timeline *timeline,
                               SoundSpec spec) {
    if (spec.loops && !loop_pitch_find(timeline, &spec.pitch_hz)) {
        report_no_memory(exporter->report);
        return nullptr;
    }
    spec.mode = exporter->export->mode;
    return sound_writer_open(path, &spec, exporter->export->runner.kernels, &exporter->file_report);
}

/* Frees the pass's writer. nullptr after a failure. */
static Output *write_sound(Exporter *exporter, const Pass *pass, const Mixdown *mixdown,
                           Measured *measured, Report *report) {
    if (pass_run(pass, mixdown, &exporter->export->runner, measured, report))
        return sound_writer_finish(pass->writer);
    sound_writer_discard(pass->writer);
    return nullptr;
}

/* A stem is what its voices played for the mix, alone in the room and with the mix's ending. It can
 * peak higher than the mix, where that is limited or where voices cancel. So when the mix's level
 * has been seen to, the stem is limited too: at the limiter's ceiling, or else at full scale, or as
 * far over as the user's --gain asks. */
static bool write_stem(Exporter *exporter, const Exported *mix, size_t index, Pass pass) {
    const Export *export = exporter->export;
    const char *path = export->to->stems.items[index].path;
    const Rendering *rendering = export->rendering;
    Mixdown stem = mix->levels.mixdown;
    exporter->members.count = 0;
    for (size_t t = 0; t < stem.timeline.tracks.count; t++)
        if (stem_has(&export->to->stems.items[index], &stem.timeline.tracks.items[t]) &&
            !ARRAY_PUSH(exporter->members, stem.timeline.tracks.items[t]))
            return report_no_memory(exporter->report);
    stem.timeline.tracks.items = exporter->members.items;
    stem.timeline.tracks.count = exporter->members.count;
    stem.ending = render_ending(&mix->measured.render);
    stem.mastering = (Mastering){
        .limits = rendering->limits || rendering->normalizes,
        .ceiling = rendering->limits ? rendering->ceiling : (Ceiling){fmax(rendering->gain_db, 0)}};
    SoundSpec spec = export_spec(export->rendering, &stem.timeline, export->to->format);
    spec.most_frames = stem.ending.frames;
    spec.length_is_exact = true;
    spec.dithers &= spec.bits != BITS_FLOAT;
    spec.dither_key = spec.stream_key;
    if (!ARRAY_RESERVE(exporter->stems, index + 1))
        return report_no_memory(exporter->report);
    pass.writer = open_sound(exporter, path, &stem.timeline, spec);
    pass.spooling = (Spooling){exporter->spool, .replays = true};
    Report own = {.strict = exporter->report->strict};
    Output *output =
        pass.writer ? write_sound(exporter, &pass, &stem, &(Measured){}, &own) : nullptr;
    report_take(exporter->report, &own, path);
    if (output)
        exporter->stems.items[exporter->stems.count++] = output;
    return output && output_seal(output);
}

static bool write_stems(Exporter *exporter, const Exported *mix, double done) {
    size_t count = exporter->export->to->stems.count;
    if (exporter->spool)
        spool_end(exporter->spool, mix->measured.render.frames);
    for (size_t i = 0; i < count; i++) {
        double part = (1 - done) / (double)count;
        if (!write_stem(exporter, mix, i, (Pass){.done = done + part * (double)i, .part = part}))
            return false;
    }
    /* A stem is read back faster than it is written, so a stop may come after its last block. */
    const Runner *runner = &exporter->export->runner;
    return count == 0 || !runner->progress || runner->progress(runner->context, 1);
}

static bool write_companions(Exporter *exporter, const Timeline *timeline, Exported *exported) {
    const Export *export = exporter->export;
    const RenderResult *result = &exported->measured.render;
    Output *labels = exporter->companions[COMPANION_LABELS],
           *beats = exporter->companions[COMPANION_BEATS],
           *regions = exporter->companions[COMPANION_REGIONS];
    Report *report = exporter->report;
    bool ok = (!labels ||
               labels_write(timeline, result->frames, export->to->label_format, labels, report)) &&
              (!beats || beats_write(timeline, result->frames, beats, report)) &&
              (!regions ||
               regions_write(&exported->levels.mixdown, result, &export->runner, regions, report));
    for (Companion c = 0; ok && c < COMPANION_COUNT; c++)
        if (exporter->companions[c] && (ok = output_seal(exporter->companions[c])))
            exported->companions[c].shared_size = output_shared_size(exporter->companions[c]);
    return ok;
}

/* The files are opened first, so that a bad path is known before any work. */
static bool write_all(Exporter *exporter, const Timeline *timeline, Exported *exported) {
    const Export *export = exporter->export;
    const Rendering *rendering = export->rendering;
    const Destination *to = export->to;
    Report *report = exporter->report;
    for (Companion c = 0; c < COMPANION_COUNT; c++)
        if (to->companions[c] &&
            !(exporter->companions[c] = output_open(to->companions[c], export->mode, report)))
            return false;
    if (to->credits && !(exporter->credits = output_open(to->credits, export->mode, report)))
        return false;
    if (to->stems.count > 0 && !(exporter->spool = spool_create(to->stems.items[0].path, timeline,
                                                                export->runner.kernels, report)))
        return false;
    Pass pass = export->meters;
    pass.spooling.spool = exporter->spool;
    SoundSpec spec = export_spec(rendering, timeline, to->format);
    spec.check = export->mode == OUTPUT_REPLACE ? nullptr : &exported->samples;
    pass.writer = open_sound(exporter, to->path, timeline, spec);
    if (!pass.writer)
        return false;
    if (!levels_find(rendering, timeline, &export->runner, &exported->levels, report) ||
        !levels_warn(rendering, &exported->levels, report)) {
        sound_writer_discard(pass.writer);
        return false;
    }
    pass.done = rendering_measures_first(rendering) ? 0.5 : 0;
    pass.part = (1 - pass.done) * (exporter->spool ? 1 - share_of_stems : 1);
    exporter->sound =
        write_sound(exporter, &pass, &exported->levels.mixdown, &exported->measured, report);
    return exporter->sound && write_stems(exporter, exported, pass.done + pass.part) &&
           write_companions(exporter, timeline, exported);
}

static bool seal_the_rest(Exporter *exporter) {
    Text credits = builder_text(&exporter->export->to->credits_text);
    return output_seal(exporter->sound) &&
           (!exporter->credits ||
            (output_write(exporter->credits, credits.start, credits.length, 0) &&
             output_seal(exporter->credits)));
}

static bool end_output(Output *output, bool commits, bool *is_same) {
    if (output && commits)
        return output_commit(output, is_same);
    if (output)
        output_discard(output);
    return commits;
}

bool export_timeline(const Export *export, const Timeline *timeline, Exported *exported,
                     Report *report) {
    Exporter exporter = {export, report, report_like(report)};
    *exported = (Exported){};
    bool ok = write_all(&exporter, timeline, exported) && seal_the_rest(&exporter);
    spool_destroy(exporter.spool);
    for (size_t i = 0; i < exporter.stems.count; i++)
        ok = end_output(exporter.stems.items[i], ok, nullptr);
    ok = end_output(exporter.credits, ok, nullptr);
    for (Companion c = 0; c < COMPANION_COUNT; c++) {
        bool is_same = true;
        ok = end_output(exporter.companions[c], ok, &is_same);
        exported->companions[c].has_changed = !is_same;
    }
    ok = end_output(exporter.sound, ok, &exported->is_unchanged);
    free(exporter.stems.items);
    free(exporter.members.items);
    report_take(report, &exporter.file_report, nullptr);
    return ok;
}

bool export_again(const Export *export, const Levels *levels, Report *report) {
    Exporter exporter = {export, report, report_like(report)};
    const Mixdown *mixdown = &levels->mixdown;
    SoundSpec spec = export_spec(export->rendering, &mixdown->timeline, export->to->format);
    spec.is_broadcast = false;
    Pass pass = {open_sound(&exporter, export->to->path, &mixdown->timeline, spec), .part = 1};
    Output *output =
        pass.writer ? write_sound(&exporter, &pass, mixdown, &(Measured){}, report) : nullptr;
    bool ok = output && output_commit(output, nullptr);
    report_take(report, &exporter.file_report, nullptr);
    return ok;
}
