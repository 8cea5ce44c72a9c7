#include "cli/rendering.h"

#include "base/output.h"
#include "cli/interrupt.h"
#include "cli/messages.h"
#include "engine/render.h"
#include "score/expand.h"
#include "score/header.h"

#include <limits.h>
#include <stdio.h>
#include <unistd.h>

const Option rendering_options[] = {
    {"rate", 0, "HZ", "8000 to 384000 (default 48000)"},
    {"channels", 0, "N", "1 or 2 (default: 2 when something is panned)"},
    {"seed", 0, "N", "chooses among the random takes (default 0)"},
    {"duration", 0, "TIME", "exactly this long (default: until the sound ends)"},
    {"bits", 0, "BITS", "16, 24 or float (default 24)"},
    {"dither", 0, NULL, "add triangular dither before rounding"},
    {"format", 0, "FORMAT", "wav, flac, aiff or raw (default: from the extension)"},
    {"gain", 0, "DB", "louder or softer"},
    {"room", 0, "NAME", "room, hall, tube, drum-shell, none, or an impulse-response file"},
    {"room-mix", 0, "SHARE", "0 for dry to 1 for wet (default 0.2)"},
    {"jobs", 'j', "N", "use at most this many threads"},
    {"strict", 0, NULL, "treat warnings as errors"},
    {"quiet", 'q', NULL, "show no warnings and no progress"},
    {0},
};

bool overrides_read(Session *session, Header *overrides) {
    *overrides = (Header){0};
    bool ok = true;
    for (const char *const *key = header_keys; *key; key++) {
        const char *value = option_value(session, *key);
        if (value)
            ok &=
                header_read(overrides, (Field){{text_of(*key), NOWHERE}, {text_of(value), NOWHERE}},
                            &session->report);
    }
    const char *room = option_value(session, "room"), *mix = option_value(session, "room-mix");
    Word name = {text_of(room ? room : ""), NOWHERE};
    const char *own_mix = strstr(name.text.start, " mix="); /* as a score's line has it */
    if (own_mix) {
        name.text.length = (size_t)(own_mix - name.text.start);
        mix = mix ? mix : own_mix + strlen(" mix=");
    }
    return header_read_room(overrides, &session->library, room ? &name : NULL,
                            mix ? &(Word){text_of(mix), NOWHERE} : NULL, &session->report) &&
           ok;
}

bool rendering_read(Session *session, Rendering *rendering) {
    static const char *const bits_names[] = {"16", "24", "float", NULL};
    static const Param gain = {"--gain", MEASURE_DECIBELS, -120, 60, 0};
    static const Param bits = {"--bits", .fallback = 1, .choices = bits_names};
    static const Param format = {"--format", .fallback = FORMAT_WAV, .choices = format_names};
    static const Param jobs = {"--jobs", MEASURE_WHOLE, 1, 1024, 0};
    double bits_index, format_index, job_count;
    if (!overrides_read(session, &rendering->overrides) ||
        !option_number(session, &gain, &rendering->gain_db) ||
        !option_number(session, &bits, &bits_index) ||
        !option_number(session, &format, &format_index) ||
        !option_number(session, &jobs, &job_count))
        return false;
    rendering->bits = 16 + 8 * (int)bits_index;
    rendering->dithers = option_value(session, "dither");
    rendering->has_format = option_value(session, "format");
    rendering->format = (Format)format_index;
    rendering->jobs = (size_t)job_count;
    return true;
}

typedef struct {
    char made_name[NAME_MAX + 8];
    const char *path;
    Format format;
} Destination;

static bool choose_destination(Session *session, const Rendering *rendering, const char *input,
                               Destination *to) {
    to->path = option_value(session, "output");
    to->format = rendering->format;
    if (!to->path && isatty(STDOUT_FILENO)) {
        Text stem = input && strcmp(input, "-") != 0 ? path_stem(text_of(input)) : text_of("phism");
        snprintf(to->made_name, sizeof to->made_name, "%.*s.%s", TEXT_ARG(stem),
                 format_names[to->format]);
        to->path = to->made_name;
    }
    to->path = to->path ? to->path : "-";
    if (!*to->path)
        return usage_error(session, "the output's name is empty");
    if (strcmp(to->path, "-") == 0 && isatty(STDOUT_FILENO))
        return usage_error(session, "will not write sound to a terminal; pipe it, or use -o FILE");
    Text path = text_of(to->path), stem = path_stem(path);
    bool has_extension = stem.start + stem.length < path.start + path.length;
    if (!rendering->has_format && has_extension && !format_of_path(to->path, &to->format))
        return usage_error(session,
                           "cannot tell a format from `%s`; end the name in .wav, .flac, .aiff or "
                           ".raw, or give --format",
                           to->path);
    if ((input && is_same_file(input, to->path)) || library_has_read(&session->library, to->path))
        return usage_error(session, "%s is also an input; choose another output", to->path);
    return true;
}

typedef struct {
    SoundWriter *writer;
    Progress progress;
    Report *report;
} Job;

static bool write_frames(void *context, const float *const *channels, size_t frames) {
    return sound_writer_write(((Job *)context)->writer, channels, frames);
}

static bool show_progress(void *context, double share) {
    Job *job = context;
    progress_show(&job->progress, share);
    return interrupts_check(job->report);
}

static bool write_timeline(Session *session, const Rendering *rendering, const Timeline *timeline,
                           const Destination *to) {
    SoundSpec spec = {.format = to->format,
                      .bits = rendering->bits,
                      .rate = timeline->rate,
                      .channels = timeline->channels,
                      .dithers = rendering->dithers,
                      .dither_key = key_for(timeline->seed, 1),
                      .most_frames = timeline_most_frames(timeline),
                      .length_is_exact = timeline->duration > 0};
    interrupts_defer();
    Job job = {sound_writer_open(to->path, &spec, session->kernels, &session->report),
               progress_start(session->is_quiet), &session->report};
    if (!job.writer)
        return false;
    RenderPlan plan = {session->kernels, 0, write_frames, show_progress, &job};
    RenderResult result;
    bool ok = render_timeline(timeline, &plan, &result, &session->report);
    progress_finish(&job.progress);
    if (ok)
        return sound_writer_commit(job.writer);
    sound_writer_discard(job.writer);
    return false;
}

void rendering_run(Session *session, const Rendering *rendering, const Score *score,
                   const char *input) {
    Destination to;
    Timeline timeline = {0};
    if (choose_destination(session, rendering, input, &to) &&
        score_expand(score, &rendering->overrides, &timeline, &session->report)) {
        messages_print(&session->report, session->is_quiet);
        timeline.gain_db = rendering->gain_db;
        if (write_timeline(session, rendering, &timeline, &to) && to.path == to.made_name &&
            !session->is_quiet)
            fprintf(stderr, "wrote %s\n", to.path);
    }
    timeline_free(&timeline);
}
