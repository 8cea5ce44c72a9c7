#include "job/fit_job.h"

#include "base/output.h"
#include "fit/background.h"
#include "fit/grid.h"
#include "fit/preset_writer.h"
#include "fit/stroke_fit.h"
#include "measure/recording/recording.h"
#include "preset/preset.h"

enum { MOST_NAMES_IN_SOURCE = 8 };

/* Two takes of one instrument are up to about this far apart. */
static const double poor_distance_db = 5;

static constexpr double quiet_peak = 0.003;

/* No more than this is fitted or kept, of a take and of a file that is one sound. */
static const double take_seconds = 4.1, whole_seconds = 8;

/* The files of one stroke, or all of them when there are no strokes. */
typedef struct {
    FitRequest request;
    const FitRequest *whole;
    size_t number, count;     /* among the shares */
    size_t files[MOST_TAKES]; /* their places in the whole */
    char *paths[MOST_TAKES];
    double pitches_hz[MOST_TAKES], amounts[MOST_TAKES], openings[MOST_TAKES];
} Share;

typedef struct {
    Session *session;
    Share share;
    const FitRequest *request; /* the share's */
    int doublings;             /* that the recordings were raised by */
    const char *residual_path; /* nullptr when none is wanted */
    Arena arena;
    Takes takes;
    Wave wholes[MOST_TAKES];
    Fit fit;
    StrokeFit stroke;
} Job;

/* nullptr when memory runs out. */
static const char *residual_beside(Arena *arena, const char *output) {
    StringBuilder path = {};
    Text stem = path_stem(text_of(output));
    builder_printf(&path, "%.*s-residual.wav", (int)(stem.start + stem.length - output), output);
    const char *kept = path.has_failed ? nullptr : arena_string(arena, builder_text(&path));
    builder_free(&path);
    return kept;
}

static bool check_request(Job *job) {
    const FitRequest *request = job->share.whole;
    FitModel model = request->model;
    if (request->size_m > 0 &&
        (request->wants_residual || (model != FIT_ANY && model != FIT_DENSE)))
        return usage_error(job->session, "--size is for the model `dense`");
    if (request->strokes && request->wants_residual)
        return usage_error(job->session, "--residual is for one stroke; leave it or --stroke out");
    if (request->wants_residual &&
        (strcmp(request->output, "-") == 0 || (model != FIT_ANY && model != FIT_MODAL)))
        return usage_error(job->session,
                           "--residual is for the model `modal`, and needs -o FILE to go beside");
    if (request->pitches_hz && (model == FIT_SHAKER || model == FIT_WHISTLE))
        return usage_error(job->session, "--pitch is for the models `dense`, `modal` and `bar`");
    if ((request->amounts || request->openings) &&
        (request->wants_residual || (model != FIT_ANY && model != FIT_DENSE)))
        return usage_error(job->session, "--amount and --open are for the model `dense`");
    if (!request->wants_residual)
        return true;
    job->residual_path = residual_beside(&job->arena, request->output);
    return job->residual_path || report_no_memory(&job->session->report);
}

static bool keep(Arena *arena, Wave *wave, double seconds) {
    *wave = wave_part(*wave, 0, wave_frames_of(*wave, seconds));
    float *samples = arena_alloc(arena, (wave->frames + 1) * sizeof *samples);
    if (samples)
        wave->samples = memcpy(samples, wave->samples, wave->frames * sizeof *samples);
    return samples;
}

/* Each file has an equal share of the takes. */
static bool add_takes(Job *job, const Recording *recording, size_t file) {
    Wave cleaned = wave_cleaned(recording->wave);
    Onsets onsets = {};
    size_t known = job->takes.count;
    Take like = {.top_hz = fmin(recording->wave.rate, ANALYSIS_RATE) / 2, .file = file};
    bool is_dense = job->request->model == FIT_ANY || job->request->model == FIT_DENSE;
    bool ok = cleaned.samples && onsets_find(cleaned, &onsets) &&
              (!is_dense || background_remove(&cleaned, onsets.items[0].frame)) &&
              takes_add(&job->takes, cleaned, &onsets, like);
    job->takes.count =
        smaller(job->takes.count, known + smaller(MOST_TAKES / job->request->path_count, 32));
    if (ok) {
        size_t first = (size_t)(job->takes.items[known].wave.samples - cleaned.samples);
        job->wholes[file] = wave_part(cleaned, first, SIZE_MAX);
        ok = keep(&job->arena, &job->wholes[file], whole_seconds);
    }
    for (size_t t = known; ok && t < job->takes.count; t++)
        ok = keep(&job->arena, &job->takes.items[t].wave, take_seconds) &&
             keep(&job->arena, &job->takes.items[t].before, take_seconds);
    free(cleaned.samples);
    free(onsets.items);
    return ok;
}

static bool read_files(Job *job) {
    const FitRequest *request = job->request;
    Report *report = &job->session->report;
    bool ok = true;
    for (size_t i = 0; i < request->path_count; i++) {
        const char *path = request->paths[i];
        if (is_same_file(path, request->output) ||
            (job->residual_path && is_same_file(path, job->residual_path)))
            return usage_error(job->session, "%s is also an output; choose another name", path);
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

static void amplify(Wave wave, int doublings) {
    for (size_t n = 0; n < wave.frames; n++)
        wave.samples[n] = ldexpf(wave.samples[n], doublings);
}

/* A preset's levels have floors, which a very quiet recording would sink under. The files get one
 * gain, so that they keep their strengths. */
static void raise_if_quiet(Job *job) {
    double peak = 0;
    for (size_t t = 0; t < job->takes.count; t++)
        peak = fmax(peak, wave_peak(job->takes.items[t].wave));
    if (peak == 0 || peak >= quiet_peak)
        return;
    int doublings = job->doublings = -ilogb(peak) - 3;
    for (size_t t = 0; t < job->takes.count; t++) {
        amplify(job->takes.items[t].wave, doublings);
        amplify(job->takes.items[t].before, doublings);
    }
    for (size_t file = 0; file < job->request->path_count; file++)
        amplify(job->wholes[file], doublings);
}

static void show_progress(void *context, double done) {
    const Share *share = context;
    share->whole->progress(share->whole->context,
                           ((double)share->number + done) / (double)share->count);
}

static bool fit(Job *job) {
    const FitRequest *request = job->request;
    raise_if_quiet(job);
    FitPlan plan = {.takes = job->takes.items,
                    .count = job->takes.count,
                    .pitches_hz = request->pitches_hz,
                    .amounts = request->amounts,
                    .openings = request->openings,
                    .wholes = job->wholes,
                    .model = request->size_m > 0 ? FIT_DENSE : request->model,
                    .wants_residual = request->wants_residual,
                    .kernels = job->session->kernels,
                    .progress = show_progress,
                    .context = &job->share,
                    .report = &job->session->report};
    bool ok = fit_takes(&plan, &job->fit);
    if (!ok || job->share.number + 1 == job->share.count)
        request->progress_end(request->context);
    if (ok && request->size_m > 0)
        fit_set_size(&job->fit, request->size_m);
    job->stroke = (StrokeFit){request->strokes ? request->strokes[job->share.files[0]] : nullptr,
                              &job->fit.candidate};
    return ok && (!request->strokes ||
                  stroke_fit_measure(&plan, &job->fit, job->doublings, &job->stroke) ||
                  report_no_memory(plan.report));
}

/* A running mean of the values that are numbers. */
typedef struct {
    double sum, count;
} Mean;

static double mean_with(Mean *mean, double value) {
    *mean = isnan(value) ? *mean : (Mean){mean->sum + value, mean->count + 1};
    return mean->count > 0 ? mean->sum / mean->count : NAN;
}

static FileFit file_fit(const Job *job, size_t file) {
    FileFit fit = {};
    Mean distance = {}, shape = {}, ring = {}, grain = {};
    for (size_t t = 0; t < job->takes.count; t++) {
        if (job->takes.items[t].file != file || isnan(job->fit.distances_db[t]))
            continue;
        Likeness own = job->fit.likenesses[t];
        fit = (FileFit){job->fit.candidate.model,
                        fit.take_count + 1,
                        mean_with(&distance, job->fit.distances_db[t]),
                        {mean_with(&shape, own.shape_db), mean_with(&ring, own.ring_db),
                         mean_with(&grain, own.grain_db)},
                        job->fit.scatter};
    }
    return fit;
}

/* Its last fitted second has over a quarter of the energy of its first. */
static bool is_steady(Wave wave) {
    size_t second = wave_frames_of(wave, 1);
    return wave_energy(wave_part(wave, wave_frames_of(wave, GRID_SECONDS - 1), second)) >
           wave_energy(wave_part(wave, 0, second)) / 4;
}

/* False when a warning counts as an error. */
static bool judge(const Job *job, FitResult *result) {
    Report *report = &job->session->report;
    for (size_t file = 0; file < job->request->path_count; file++) {
        FileFit own = result->files[job->share.files[file]] = file_fit(job, file);
        if (own.distance_db > poor_distance_db)
            report_warning(report, NOWHERE,
                           "the fit to %s is poor, at %.1f dB; try another --model, a drier "
                           "recording, or takes that are more alike",
                           source_name(job->request->paths[file]), own.distance_db);
    }
    if (!job->stroke.name && strcmp(job->fit.candidate.model->name, "shaker") == 0 &&
        is_steady(job->takes.items[0].wave))
        report_warning(report, NOWHERE,
                       "the recording goes on steadily, but the preset's gesture dies away; for a "
                       "steady sound, play it with flow=1 and a duration");
    return report->errors == 0;
}

static Text file_name(const char *path) {
    return text_after(text_of(path), path_folder(text_of(path)).length);
}

static void name_sources(const FitRequest *request, StringBuilder *source) {
    builder_printf(source, "Measured by phism fit, from");
    for (size_t i = 0; i < smaller(request->path_count, MOST_NAMES_IN_SOURCE); i++) {
        Text name = file_name(source_name(request->paths[i]));
        builder_printf(source, "%s ", i ? "," : "");
        builder_add_safe(source, name.length < 80 ? name : text_of("a file"));
    }
    builder_printf(source, "%s.", request->path_count > MOST_NAMES_IN_SOURCE ? " and others" : "");
}

/* The first job's is the preset itself. */
static bool save(const Job *job) {
    const FitRequest *request = job->share.whole;
    StrokeFit strokes[LIMIT_STROKES];
    size_t stroke_count = request->strokes ? job->share.count : 0;
    for (size_t s = 0; s < stroke_count; s++)
        strokes[s] = job[s].stroke;
    stroke_fits_join(strokes, stroke_count);
    const Candidate *candidate = &job->fit.candidate;
    const char *residual = job->residual_path;
    Report *report = &job->session->report;
    StringBuilder source = {}, json = {};
    name_sources(request, &source);
    Heading heading = {request->description ? request->description : "Fitted to a recording",
                       request->source ? request->source : builder_text(&source).start,
                       residual ? file_name(residual).start : nullptr};
    preset_write(candidate, heading, strokes, stroke_count, &json);
    json.has_failed |= source.has_failed;
    builder_free(&source);
    bool ok =
        (!residual || wave_save(candidate->residual, residual, job->session->kernels, report)) &&
        builder_save(&json, request->output, report);
    builder_free(&json);
    return ok;
}

/* Gives each file the number of its stroke, in the order in which they are first named. Returns
 * how many there are, or 0 after an error. */
static size_t number_strokes(Session *session, const FitRequest *request, size_t *numbers) {
    size_t count = request->strokes ? 0 : 1;
    for (size_t i = 0; request->strokes && i < request->path_count; i++) {
        Word name = {text_of(request->strokes[i]), NOWHERE};
        if (!preset_check_name(name, "a stroke", "muted", &session->report))
            return 0;
        size_t first = 0;
        while (!text_is(name.text, request->strokes[first]))
            first++;
        numbers[i] = first < i ? numbers[first] : count++;
    }
    if (count > LIMIT_STROKES)
        return usage_error(session, "a preset has at most %d strokes; name fewer", LIMIT_STROKES);
    return count;
}

static void take_share(Share *share, const size_t *numbers) {
    const FitRequest *whole = share->whole;
    FitRequest *own = &share->request;
    *own = *whole;
    own->paths = share->paths;
    own->pitches_hz = whole->pitches_hz ? share->pitches_hz : nullptr;
    own->amounts = whole->amounts ? share->amounts : nullptr;
    own->openings = whole->openings ? share->openings : nullptr;
    own->path_count = 0;
    for (size_t i = 0; i < whole->path_count; i++) {
        if (numbers[i] != share->number)
            continue;
        size_t place = own->path_count++;
        share->files[place] = i;
        share->paths[place] = whole->paths[i];
        share->pitches_hz[place] = whole->pitches_hz ? whole->pitches_hz[i] : 0;
        share->amounts[place] = whole->amounts ? whole->amounts[i] : 0;
        share->openings[place] = whole->openings ? whole->openings[i] : 0;
    }
}

/* Every file is read before any is fitted, so that a bad one is known at once. */
bool fit_job_run(Session *session, const FitRequest *request, FitResult *result) {
    size_t numbers[MOST_TAKES] = {}, count = number_strokes(session, request, numbers);
    Job *jobs = count > 0 ? calloc(count, sizeof *jobs) : nullptr;
    if (!jobs)
        return count > 0 && report_no_memory(&session->report);
    bool ok = true;
    for (size_t s = 0; ok && s < count; s++) {
        Job *job = &jobs[s];
        job->session = session;
        job->share = (Share){.whole = request, .number = s, .count = count};
        job->request = &job->share.request;
        take_share(&job->share, numbers);
        ok = check_request(job) && read_files(job);
    }
    for (size_t s = 0; ok && s < count; s++)
        ok = fit(&jobs[s]);
    for (size_t s = 0; ok && s < count; s++)
        ok = judge(&jobs[s], result);
    ok = ok && save(jobs);
    for (Job *job = jobs; job < jobs + count; job++) {
        candidate_free(&job->fit.candidate);
        free(job->takes.items);
        arena_free(&job->arena);
    }
    free(jobs);
    return ok;
}
