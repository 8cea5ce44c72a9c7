#include "base/output.h"
#include "base/string_builder.h"
#include "cli/command.h"
#include "measure/recording.h"
#include "measure/settled_modes.h"

/* A brighter sound with few modes is noise or a cymbal, and not worth a second look. */
static const double brightest_drum_hz = 1500;

typedef struct {
    Recording recording;
    Wave cleaned;
    Onsets onsets;
    Takes takes;
    const Take *take; /* the loudest that rings alone */
    FoundModes found;
    double centroid_hz;
} Analysis;

static int by_frequency(const void *left, const void *right) {
    const FoundMode *a = left, *b = right;
    return (a->frequency_hz > b->frequency_hz) - (a->frequency_hz < b->frequency_hz);
}

static bool analyze(Analysis *analysis) {
    analysis->cleaned = recording_cleaned(&analysis->recording);
    analysis->centroid_hz = recording_centroid(&analysis->recording);
    Take like = {.top_hz = fmin(analysis->recording.wave.rate, ANALYSIS_RATE) / 2};
    if (!analysis->cleaned.samples || analysis->centroid_hz < 0 ||
        !onsets_find(analysis->cleaned, &analysis->onsets) ||
        !takes_add(&analysis->takes, analysis->cleaned, &analysis->onsets, like))
        return false;
    const Take *takes = analysis->take = analysis->takes.items;
    for (const Take *take = takes; take < takes + analysis->takes.count; take++)
        if (take->is_alone && wave_energy(take->wave) > wave_energy(analysis->take->wave))
            analysis->take = take;
    return modes_find(analysis->take, &analysis->found) &&
           (analysis->centroid_hz > brightest_drum_hz ||
            modes_find_settled(analysis->take, &analysis->found));
}

static double onset_seconds(const Analysis *analysis, size_t index) {
    return (double)analysis->onsets.items[index].frame / ANALYSIS_RATE;
}

static double take_seconds(const Analysis *analysis) {
    return (double)(analysis->take->wave.samples - analysis->cleaned.samples) / ANALYSIS_RATE;
}

static void write_text(const Analysis *analysis, double pitch_hz, StringBuilder *out) {
    const Recording *recording = &analysis->recording;
    builder_printf(out, "length    %.3f s, %zu channel%s at %.0f Hz\n",
                   wave_seconds(recording->wave), recording->channels,
                   recording->channels == 1 ? "" : "s", recording->wave.rate);
    builder_printf(out, "peak      %.1f dBFS\nRMS       %.1f dBFS\n",
                   db_of_amplitude(recording->peak), db_of_amplitude(recording->rms));
    builder_printf(
        out, isfinite(recording->lufs) ? "loudness  %.1f LUFS\n" : "loudness  under -70 LUFS\n",
        recording->lufs);
    builder_printf(out, "true peak %.1f dBTP\n", db_of_amplitude(recording->true_peak));
    builder_printf(out, "centroid  %.0f Hz\nonsets   ", analysis->centroid_hz);
    for (size_t i = 0; i < analysis->onsets.count; i++)
        builder_printf(out, "%s %.3f", i > 0 && i % 10 == 0 ? "\n         " : "",
                       onset_seconds(analysis, i));
    if (analysis->found.count == 0) {
        builder_printf(out, " s\n\nno modes ring\n");
        return;
    }
    builder_printf(out, " s\npitch     %.2f Hz\n\nmodes of the hit at %.3f s\n%10s %8s %8s %8s\n",
                   pitch_hz, take_seconds(analysis), "Hz", "ratio", "dBFS", "T60 s");
    for (const FoundMode *mode = analysis->found.modes;
         mode < analysis->found.modes + analysis->found.count; mode++)
        builder_printf(out, "%10.2f %8.3f %8.1f %8.3f\n", mode->frequency_hz,
                       mode->frequency_hz / pitch_hz, db_of_amplitude(mode->amplitude),
                       mode->decay_seconds);
}

static void write_json(const Analysis *analysis, double pitch_hz, StringBuilder *out) {
    const Recording *recording = &analysis->recording;
    builder_printf(out,
                   "{\n  \"seconds\": %.6f,\n  \"rate\": %.0f,\n  \"channels\": %zu,\n"
                   "  \"peak_db\": %.2f,\n  \"rms_db\": %.2f,\n  \"loudness_lufs\": ",
                   wave_seconds(recording->wave), recording->wave.rate, recording->channels,
                   db_of_amplitude(recording->peak), db_of_amplitude(recording->rms));
    builder_printf(out, isfinite(recording->lufs) ? "%.2f" : "null", recording->lufs);
    builder_printf(out, ",\n  \"true_peak_db\": %.2f", db_of_amplitude(recording->true_peak));
    builder_printf(out, ",\n  \"centroid\": %.1f,\n  \"pitch\": ", analysis->centroid_hz);
    builder_printf(out, pitch_hz > 0 ? "%.3f" : "null", pitch_hz);
    builder_printf(out, ",\n  \"onsets\": [");
    for (size_t i = 0; i < analysis->onsets.count; i++)
        builder_printf(out, "%s%.4f", i ? ", " : "", onset_seconds(analysis, i));
    builder_printf(out, "],\n  \"modes_at\": %.4f,\n  \"modes\": [", take_seconds(analysis));
    for (size_t m = 0; m < analysis->found.count; m++) {
        const FoundMode *mode = &analysis->found.modes[m];
        builder_printf(out, "%s\n    {\"frequency\": %.3f, \"level_db\": %.2f, \"decay\": %.4g}",
                       m ? "," : "", mode->frequency_hz, db_of_amplitude(mode->amplitude),
                       mode->decay_seconds);
    }
    builder_printf(out, "\n  ]\n}\n");
}

static void run(Session *session) {
    const char *path = session->operands[0], *residual = option_value(session, "residual");
    Report *report = &session->report;
    Analysis analysis = {};
    if (residual && (strcmp(residual, "-") == 0 || is_same_file(residual, path)))
        usage_error(session, "--residual needs a file of its own");
    else if (recording_load(&analysis.recording, path, report) &&
             (analyze(&analysis) || report_no_memory(report))) {
        double pitch_hz = modes_pitch(&analysis.found);
        qsort(analysis.found.modes, analysis.found.count, sizeof(FoundMode), by_frequency);
        StringBuilder out = {};
        (option_value(session, "json") ? write_json : write_text)(&analysis, pitch_hz, &out);
        if (residual)
            modes_remove(&analysis.found, analysis.recording.wave);
        if (!residual || wave_save(analysis.recording.wave, residual, session->kernels, report))
            builder_save(&out, "-", report);
        builder_free(&out);
    }
    free(analysis.recording.wave.samples);
    free(analysis.cleaned.samples);
    free(analysis.onsets.items);
    free(analysis.takes.items);
}

static const Option options[] = {
    {"json", 0, nullptr, "print the results as JSON"},
    {"residual", 0, "FILE", "write what is left without the modes"},
    {0},
};

const Command analyze_command = {
    .name = "analyze",
    .operands = "FILE",
    .summary = "Measure a recording: its levels, onsets and modes.",
    .details = "FILE is a sound of up to 120 s; - is standard input. The modes are those of its\n"
               "strongest hit, each with its level at the onset and its time to fall 60 dB.\n",
    .examples = "  phism analyze bell.wav\n"
                "  phism analyze bell.wav --json --residual knock.wav | jq .modes[0]\n",
    .options = options,
    .least_operands = 1,
    .most_operands = 1,
    .run = run,
};
