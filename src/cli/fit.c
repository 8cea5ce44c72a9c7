#include "fit/fit.h"
#include "base/output.h"
#include "cli/command.h"
#include "cli/messages.h"
#include "fit/grid.h"
#include "fit/preset_writer.h"
#include "measure/recording.h"

#include <stdio.h>

enum { MOST_NAMES_IN_SOURCE = 8 };

/* Two takes of one instrument are up to about this far apart. */
static const double poor_distance_db = 5;

/* Of a take, no more than this is fitted or kept. */
static const double kept_seconds = 4.1;

typedef struct {
    Session *session;
    Arena arena;
    Takes takes;
    double *pitches_hz;
    Progress progress;
    Fit fit;
} Job;

static bool keep(Arena *arena, Wave *wave) {
    *wave = wave_part(*wave, 0, wave_frames_of(*wave, kept_seconds));
    float *samples = arena_alloc(arena, (wave->frames + 1) * sizeof *samples);
    if (samples)
        wave->samples = memcpy(samples, wave->samples, wave->frames * sizeof *samples);
    return samples;
}

/* Each file has an equal share of the takes. */
static bool add_takes(Job *job, const Recording *recording, size_t file) {
    Wave cleaned = recording_cleaned(recording);
    Onsets onsets = {0};
    size_t known = job->takes.count;
    Take like = {.top_hz = fmin(recording->wave.rate, ANALYSIS_RATE) / 2, .file = file};
    bool ok = cleaned.samples && onsets_find(cleaned, &onsets) &&
              takes_add(&job->takes, cleaned, &onsets, like);
    job->takes.count =
        smaller(job->takes.count, known + smaller(MOST_TAKES / job->session->operand_count, 32));
    for (size_t t = known; ok && t < job->takes.count; t++)
        ok = keep(&job->arena, &job->takes.items[t].wave) &&
             keep(&job->arena, &job->takes.items[t].before);
    free(cleaned.samples);
    free(onsets.items);
    return ok;
}

static bool read_files(Job *job, const char *output, const char *residual) {
    Session *session = job->session;
    Report *report = &session->report;
    bool ok = true;
    for (size_t i = 0; i < session->operand_count; i++) {
        const char *path = session->operands[i];
        if (is_same_file(path, output) || (residual && is_same_file(path, residual)))
            return usage_error(session, "%s is also an output; choose another name", path);
        Recording recording;
        ok &= recording_load(&recording, path, report) &&
              (add_takes(job, &recording, i) || report_no_memory(report));
        if (ok && recording.clipped_samples > 10)
            report_warning(report, NOWHERE, "%s is clipped, so the preset may be too bright",
                           recording.name);
        free(recording.wave.samples);
    }
    return ok;
}

static bool read_pitches(Job *job) {
    static const Param pitch = {"--pitch", MEASURE_PITCH, LOWEST_PITCH_HZ, HIGHEST_PITCH_HZ};
    Session *session = job->session;
    if (!option_value(session, "pitch"))
        return true;
    job->pitches_hz = arena_alloc(&job->arena, session->options.count * sizeof(double));
    if (!job->pitches_hz)
        return report_no_memory(&session->report);
    size_t count = 0;
    for (const Given *given = session->options.items;
         given < session->options.items + session->options.count; given++)
        if (strcmp(given->option->name, "pitch") == 0 &&
            !param_read_number(&pitch, (Word){text_of(given->value), NOWHERE},
                               &job->pitches_hz[count++], &session->report))
            return false;
    return count == session->operand_count ||
           usage_error(session, "give --pitch once for each file, in their order");
}

static Text file_name(const char *path) {
    return text_after(text_of(path), path_folder(text_of(path)).length);
}

static bool save(Job *job, const char *output, const char *residual) {
    Session *session = job->session;
    const Candidate *candidate = &job->fit.candidate;
    StringBuilder source = {0}, json = {0};
    builder_printf(&source, "Measured by phism fit, from");
    for (size_t i = 0; i < smaller(session->operand_count, MOST_NAMES_IN_SOURCE); i++) {
        Text name = file_name(source_name(session->operands[i]));
        builder_printf(&source, "%s ", i ? "," : "");
        builder_add_safe(&source, name.length < 80 ? name : text_of("a file"));
    }
    builder_printf(&source, "%s.",
                   session->operand_count > MOST_NAMES_IN_SOURCE ? " and others" : "");
    const char *description = option_value(session, "description"),
               *credit = option_value(session, "source");
    Heading heading = {description ? description : "Fitted to a recording",
                       credit ? credit : builder_text(&source).start,
                       residual ? file_name(residual).start : NULL};
    preset_write(candidate, heading, &json);
    json.has_failed |= source.has_failed;
    builder_free(&source);
    bool ok = (!residual ||
               wave_save(candidate->residual, residual, session->kernels, &session->report)) &&
              builder_save(&json, output, &session->report);
    builder_free(&json);
    return ok;
}

/* Its last fitted second has over a quarter of the energy of its first. */
static bool is_steady(Wave wave) {
    size_t second = wave_frames_of(wave, 1);
    return wave_energy(wave_part(wave, wave_frames_of(wave, GRID_SECONDS - 1), second)) >
           wave_energy(wave_part(wave, 0, second)) / 4;
}

static void conclude(Job *job, const char *output, const char *residual) {
    Session *session = job->session;
    StringBuilder account = {0};
    for (size_t file = 0; file < session->operand_count; file++) {
        double sum = 0, count = 0;
        for (size_t t = 0; t < job->takes.count; t++)
            if (job->takes.items[t].file == file && !isnan(job->fit.distances_db[t])) {
                sum += job->fit.distances_db[t];
                count++;
            }
        const char *name = source_name(session->operands[file]);
        builder_add_safe(&account, text_of(name));
        if (count == 0)
            builder_printf(&account, ": left out\n");
        else
            builder_printf(&account, ": %s, %.0f take%s, distance %.2f dB\n",
                           job->fit.candidate.model->name, count, count == 1 ? "" : "s",
                           sum / count);
        if (sum > poor_distance_db * count)
            report_warning(&session->report, NOWHERE,
                           "the fit to %s is poor, at %.1f dB; try another --model, a drier "
                           "recording, or takes that are more alike",
                           name, sum / count);
    }
    if (strcmp(job->fit.candidate.model->name, "shaker") == 0 &&
        is_steady(job->takes.items[0].wave))
        report_warning(&session->report, NOWHERE,
                       "the recording goes on steadily, but the preset's gesture dies away; for a "
                       "steady sound, play it with flow=1 and a duration");
    bool is_saved = session->report.errors == 0 && save(job, output, residual);
    if (is_saved && !session->is_quiet && strcmp(output, "-") == 0)
        fputs(builder_text(&account).start, stderr);
    else if (is_saved && !session->is_quiet)
        builder_save(&account, "-", &session->report);
    builder_free(&account);
}

static void show_progress(void *context, double share) {
    progress_show(context, share);
}

/* NULL when memory runs out. */
static const char *residual_beside(Arena *arena, const char *output) {
    StringBuilder path = {0};
    Text stem = path_stem(text_of(output));
    builder_printf(&path, "%.*s-residual.wav", (int)(stem.start + stem.length - output), output);
    const char *kept = path.has_failed ? NULL : arena_string(arena, builder_text(&path));
    builder_free(&path);
    return kept;
}

static void fit(Job *job) {
    static const Param model = {"--model", .fallback = FIT_ANY, .choices = fit_model_names};
    Session *session = job->session;
    const char *output = option_value(session, "output") ? option_value(session, "output") : "-",
               *residual = NULL;
    bool wants_residual = option_value(session, "residual");
    double chosen;
    if (!text_path_check(session, output) || !option_number(session, &model, &chosen) ||
        !read_pitches(job))
        return;
    if (wants_residual && (strcmp(output, "-") == 0 || (chosen != FIT_ANY && chosen != FIT_MODAL)))
        usage_error(session, "--residual is for the model `modal`, and needs -o FILE to go beside");
    else if (job->pitches_hz && (chosen == FIT_SHAKER || chosen == FIT_WHISTLE))
        usage_error(session, "--pitch is for the models `modal` and `bar`");
    else if (wants_residual && !(residual = residual_beside(&job->arena, output)))
        report_no_memory(&session->report);
    if (session->report.errors > 0 || !read_files(job, output, residual))
        return;
    FitPlan plan = {job->takes.items, job->takes.count, job->pitches_hz,
                    (FitModel)chosen, wants_residual,   session->kernels,
                    show_progress,    &job->progress,   &session->report};
    bool ok = fit_takes(&plan, &job->fit);
    progress_finish(&job->progress);
    if (ok)
        conclude(job, output, residual);
}

static void run(Session *session) {
    Job job = {.session = session, .progress = progress_start(session->is_quiet)};
    fit(&job);
    candidate_free(&job.fit.candidate);
    free(job.takes.items);
    arena_free(&job.arena);
}

static const Option options[] = {
    {"output", 'o', "FILE", "where to write the preset (default: standard output)"},
    {"model", 0, "MODEL", "modal, bar, shaker or whistle (default: the one that suits)"},
    {"residual", 0, NULL, "excite the modes with the recording's own attack"},
    {"pitch", 0, "PITCH", "the note of each file in turn (default: its lowest strong mode)"},
    {"description", 0, "TEXT", "what the preset is"},
    {"source", 0, "TEXT", "where the recordings are from (default: their names)"},
    {"strict", 0, NULL, "treat warnings as errors"},
    {"quiet", 'q', NULL, "show no distances, warnings or progress"},
    {0},
};

const Command fit_command = {
    .name = "fit",
    .operands = "FILE...",
    .summary = "Make a playable preset from recordings.",
    .details =
        "Each FILE is a sound of up to 120 s, with one hit or several. Takes of one thing are\n"
        "averaged, and notes make a keyboard. It prints how far the preset is from each.\n",
    .examples =
        "  phism fit rattle.wav -o rattle.json && phism sound rattle.json --seed 2 -o take.wav\n"
        "  phism fit C4.wav G4.wav C5.wav --model bar -o keys.json\n",
    .options = options,
    .least_operands = 1,
    .most_operands = MOST_TAKES,
    .run = run,
};
