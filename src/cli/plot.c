#include "plot/plot.h"
#include "cli/command.h"
#include "cli/messages.h"
#include "engine/render.h"
#include "job/rendering.h"
#include "job/words.h"
#include "preset/sound_preset.h"
#include "score/expand/expand.h"
#include "score/format/read.h"
#include "score/header.h"

#include <stdio.h>
#include <unistd.h>

enum { MOST_PLOTTED = 12, MOST_PLOTTED_SECONDS = 600 };

typedef struct {
    ARRAY(float) mono;
    size_t channels, most_frames;
    Report *report;
} Capture;

static bool capture_frames(void *context, const float *const *channels, size_t frames) {
    Capture *capture = context;
    if (!ARRAY_RESERVE(capture->mono, capture->mono.count + frames))
        return report_no_memory(capture->report);
    for (size_t n = 0; n < frames; n++)
        capture->mono.items[capture->mono.count++] =
            (channels[0][n] + channels[capture->channels - 1][n]) / 2;
    return capture->mono.count <= capture->most_frames;
}

/* `bytes` are those of a file that is no sound, or nullptr for a preset. */
static bool render(Session *session, const Header *overrides, const char *input, Bytes *bytes,
                   Recording *sound) {
    Report *report = &session->report;
    size_t errors = report->errors;
    Score score = {.library = &session->library};
    Timeline timeline = {};
    const Source *nothing = source_of_builder(&(StringBuilder){}, &score.arena, report);
    bool ok =
        nothing &&
        (bytes ? score_read_bytes(&score, input, bytes, report)
               : score_read_gesture(&score, (Word){text_of(input), NOWHERE},
                                    (Word){nothing->text, {nothing, 0}}, overrides, report)) &&
        score_expand(&score, overrides, &timeline, report);
    Capture capture = {.channels = timeline.channels,
                       .most_frames = (size_t)MOST_PLOTTED_SECONDS * (size_t)timeline.rate,
                       .report = report};
    RenderPlan plan = {.kernels = session->kernels,
                       .keeps_overs = true,
                       .write = capture_frames,
                       .context = &capture};
    if (ok)
        render_timeline(&timeline, &plan, &(RenderResult){}, report);
    *sound =
        (Recording){source_name(input), {capture.mono.items, capture.mono.count, timeline.rate}};
    timeline_free(&timeline);
    score_free(&score);
    return report->errors == errors;
}

static bool load(Session *session, const Header *overrides, const char *input, Recording *sound) {
    Report *report = &session->report;
    if (strcmp(input, "-") != 0 && !is_sound_file(input) &&
        input_is_preset(&session->library, input))
        return render(session, overrides, input, nullptr, sound);
    size_t errors = report->errors;
    SoundInfo info;
    Bytes bytes = {};
    SoundReader *reader = sound_reader_open(input, NOWHERE, &info, &bytes, report);
    if (!reader) {
        bool ok = report->errors == errors && render(session, overrides, input, &bytes, sound);
        free(bytes.items);
        return ok;
    }
    double seconds = INFINITY;
    bool ok = (!overrides->has_duration ||
               header_duration_seconds(overrides, info.rate, &seconds, report)) &&
              recording_read(sound, reader, &info, fmin(seconds, MOST_PLOTTED_SECONDS), report);
    sound_reader_close(reader);
    if (ok && seconds < wave_seconds(sound->wave))
        sound->wave.frames = wave_frames_of(sound->wave, seconds);
    return ok;
}

static void run(Session *session) {
    const char *path = option_value(session, "output");
    char made_name[256];
    Text stem = strcmp(session->operands[0], "-") == 0 ? text_of("phism")
                                                       : path_stem(text_of(session->operands[0]));
    snprintf(made_name, sizeof made_name, "%.*s.png", TEXT_ARG(stem));
    path = path ? path : isatty(STDOUT_FILENO) ? made_name : "-";
    Header overrides;
    Recording sounds[MOST_PLOTTED] = {};
    bool ok = picture_path_check(session, path) && overrides_read(session, &overrides);
    for (size_t i = 0; ok && i < session->operand_count; i++)
        ok = load(session, &overrides, session->operands[i], &sounds[i]) &&
             (wave_seconds(sounds[i].wave) <= MOST_PLOTTED_SECONDS ||
              report_error(&session->report, NOWHERE,
                           "%s is longer than the limit of %d s for a plot; give --duration",
                           sounds[i].name, MOST_PLOTTED_SECONDS));
    if (ok && plot_sounds(sounds, session->operand_count, path, &session->report) &&
        path == made_name && !session->is_quiet)
        fprintf(stderr, "wrote %s\n", path);
    for (size_t i = 0; i < MOST_PLOTTED; i++)
        free(sounds[i].wave.samples);
}

static const Option options[] = {
    {"output", 'o', "FILE", "where to write the PNG; - is standard output"},
    {"duration", 0, "TIME", "show no more than this"},
    {"rate", 0, "HZ", "for a score or a preset (default 48000)"},
    {"seed", 0, "N", "for a score or a preset (default 0)"},
    MAP_OPTION,
    KIT_OPTION,
    {"quiet", 'q', nullptr, "show no warnings"},
    {0},
};

const Command plot_command = {
    .name = "plot",
    .operands = "FILE...",
    .summary = "Draw a waveform and a spectrogram.",
    .details =
        "Each FILE is a sound, a score or a preset, of up to 600 s. Up to 12 are stacked, in\n"
        "mono, on the same scales.\n",
    .examples = "  phism plot marimba-studio -o marimba.png\n"
                "  phism plot rattle.wav rattle.json --duration 1 -o fit.png\n",
    .options = options,
    .least_operands = 1,
    .most_operands = MOST_PLOTTED,
    .run = run,
};
