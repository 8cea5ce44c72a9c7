#include "base/output.h"
#include "base/string_builder.h"
#include "cli/command.h"
#include "measure/recording/analysis.h"
#include "measure/recording/recording.h"
#include "score/build.h"
#include "score/format/write_text.h"

static int by_frequency(const void *left, const void *right) {
    const FoundMode *a = left, *b = right;
    return (a->frequency_hz > b->frequency_hz) - (a->frequency_hz < b->frequency_hz);
}

/* A sound without a hit has one onset, where it starts. */
static size_t onset_count(const Analysis *analysis) {
    return analysis->hits.count > 0 ? analysis->hits.count : 1;
}

static double onset_seconds(const Analysis *analysis, size_t index) {
    const Hits *hits = &analysis->hits;
    return (double)(hits->count > 0 ? hits->items[index].frame : analysis->first_frame) /
           ANALYSIS_RATE;
}

static void write_text(const Analysis *analysis, double pitch_hz, StringBuilder *out) {
    const Survey *survey = &analysis->survey;
    builder_printf(out, "length    %.3f s, %zu channel%s at %d Hz\n", survey_seconds(survey),
                   survey->info.channels, survey->info.channels == 1 ? "" : "s", survey->info.rate);
    builder_printf(out, "peak      %.1f dBFS\nRMS       %.1f dBFS\n", db_of_amplitude(survey->peak),
                   db_of_amplitude(survey->rms));
    builder_printf(out,
                   isfinite(survey->lufs) ? "loudness  %.1f LUFS\n"
                   : isnan(survey->lufs)  ? "loudness  not defined for so many channels\n"
                                          : "loudness  under -70 LUFS\n",
                   survey->lufs);
    builder_printf(out, "true peak %.1f dBTP\n", db_of_amplitude(survey->true_peak));
    builder_printf(out, "centroid  %.0f Hz\nonsets   ", analysis->centroid_hz);
    for (size_t i = 0; i < onset_count(analysis); i++)
        builder_printf(out, "%s %.3f", i > 0 && i % 10 == 0 ? "\n         " : "",
                       onset_seconds(analysis, i));
    if (analysis->found.count == 0) {
        builder_printf(out, " s\n\nno modes ring\n");
        return;
    }
    builder_printf(out, " s\npitch     %.2f Hz\n\nmodes of the hit at %.3f s\n%10s %8s %8s %8s\n",
                   pitch_hz, analysis->modes_seconds, "Hz", "ratio", "dBFS", "T60 s");
    for (const FoundMode *mode = analysis->found.modes;
         mode < analysis->found.modes + analysis->found.count; mode++)
        builder_printf(out, "%10.2f %8.3f %8.1f %8.3f\n", mode->frequency_hz,
                       mode->frequency_hz / pitch_hz, db_of_amplitude(mode->amplitude),
                       mode->decay_seconds);
}

static void write_json(const Analysis *analysis, double pitch_hz, StringBuilder *out) {
    const Survey *survey = &analysis->survey;
    builder_printf(out,
                   "{\n  \"seconds\": %.6f,\n  \"rate\": %d,\n  \"channels\": %zu,\n"
                   "  \"peak_db\": %.2f,\n  \"rms_db\": %.2f,\n  \"loudness_lufs\": ",
                   survey_seconds(survey), survey->info.rate, survey->info.channels,
                   db_of_amplitude(survey->peak), db_of_amplitude(survey->rms));
    builder_printf(out, isfinite(survey->lufs) ? "%.2f" : "null", survey->lufs);
    builder_printf(out, ",\n  \"true_peak_db\": %.2f", db_of_amplitude(survey->true_peak));
    builder_printf(out, ",\n  \"centroid\": %.1f,\n  \"pitch\": ", analysis->centroid_hz);
    builder_printf(out, pitch_hz > 0 ? "%.3f" : "null", pitch_hz);
    builder_printf(out, ",\n  \"onsets\": [");
    for (size_t i = 0; i < onset_count(analysis); i++)
        builder_printf(out, "%s%.4f", i ? ", " : "", onset_seconds(analysis, i));
    builder_printf(out, "],\n  \"modes_at\": %.4f,\n  \"modes\": [", analysis->modes_seconds);
    for (size_t m = 0; m < analysis->found.count; m++) {
        const FoundMode *mode = &analysis->found.modes[m];
        builder_printf(out, "%s\n    {\"frequency\": %.3f, \"level_db\": %.2f, \"decay\": %.4g}",
                       m ? "," : "", mode->frequency_hz, db_of_amplitude(mode->amplitude),
                       mode->decay_seconds);
    }
    builder_printf(out, "\n  ]\n}\n");
}

/* Gives the score its one voice, which must be able to strike. */
static bool add_voice(Score *score, const char *preset, Report *report) {
    return score_add_voice(score, (Word){text_of("hit"), NOWHERE}, (Word){text_of(preset), NOWHERE},
                           &(Fields){.count = 0}, report) &&
           (model_takes(score->voices.items[0].preset->instrument.model, ACTION_STRIKE) ||
            report_error(
                report, NOWHERE,
                "`%s` cannot strike; give --score a preset that can, such as `acoustic-snare`",
                preset));
}

static bool check_hits(const Analysis *analysis, Report *report) {
    return (analysis->hits.count > 0 && !survey_is_dither(&analysis->survey)) ||
           report_error(report, NOWHERE,
                        "%s has no hits to play; --score needs a sound with attacks, such as drums",
                        analysis->survey.info.name);
}

static void print_score(Session *session, const char *preset) {
    Report *report = &session->report;
    Score score = {.library = &session->library};
    Analysis analysis = {};
    StringBuilder out = {};
    ScoreWriter writer = {&score, SYNTAX_TEXT, .builder = &out, .report = report};
    if (add_voice(&score, preset, report) && score_write_voice(&writer, score.voices.items) &&
        analysis_read(&analysis, session->operands[0], ANALYSE_HITS, report) &&
        check_hits(&analysis, report)) {
        for (size_t i = 0; i < analysis.hits.count; i++)
            builder_printf(&out, "%.4f %s strike %.3g\n", onset_seconds(&analysis, i),
                           score.voices.items[0].name, analysis.hits.items[i].strength);
        builder_save(&out, "-", report);
    }
    builder_free(&out);
    analysis_free(&analysis);
    score_free(&score);
}

static void print_analysis(Session *session) {
    const char *path = session->operands[0], *residual = option_value(session, "residual");
    Report *report = &session->report;
    Analysis analysis = {};
    if (residual && (strcmp(residual, "-") == 0 || is_same_file(residual, path)))
        usage_error(session, "--residual needs a file of its own");
    else if (analysis_read(&analysis, path, residual ? ANALYSE_WHOLE : ANALYSE_ALL, report)) {
        double pitch_hz = modes_pitch(&analysis.found);
        qsort(analysis.found.modes, analysis.found.count, sizeof(FoundMode), by_frequency);
        StringBuilder out = {};
        (option_value(session, "json") ? write_json : write_text)(&analysis, pitch_hz, &out);
        if (residual)
            modes_remove(&analysis.found, analysis.mono);
        if (!residual || wave_save(analysis.mono, residual, session->kernels, report))
            builder_save(&out, "-", report);
        builder_free(&out);
    }
    analysis_free(&analysis);
}

static void run(Session *session) {
    const char *preset = option_value(session, "score");
    if (!preset)
        print_analysis(session);
    else if (option_value(session, "json"))
        usage_error(session, "--score prints text; for JSON, pipe it to `phism score --to json`");
    else if (option_value(session, "residual"))
        usage_error(session, "--score and --residual do not go together; run one at a time");
    else
        print_score(session, preset);
}

static const Option options[] = {
    {"json", 0, nullptr, "print the results as JSON"},
    {"residual", 0, "FILE", "write what is left without the modes"},
    {"score", 0, "PRESET", "print a score that strikes it at each onset, as hard", SINCE_0_3},
    {0},
};

const Command analyze_command = {
    .name = "analyze",
    .operands = "FILE",
    .summary = "Measure a recording: its levels, onsets and modes.",
    .details = "FILE is a sound of any length; - is standard input. The modes are those of its\n"
               "strongest hit, each with its level at the onset and its time to fall 60 dB.\n",
    .examples = "  phism analyze bell.wav\n"
                "  phism analyze bell.wav --json --residual knock.wav | jq .modes[0]\n"
                "  phism analyze loop.wav --score acoustic-snare | phism render - -o snare.wav\n",
    .options = options,
    .least_operands = 1,
    .most_operands = 1,
    .run = run,
};
