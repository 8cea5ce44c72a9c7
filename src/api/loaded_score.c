#include "api/loaded_score.h"

#include "api/options.h"
#include "base/files/file_set.h"
#include "job/export/export.h"
#include "job/export/sound_stream.h"
#include "job/score_input.h"
#include "score/expand/expand.h"
#include "score/format/read.h"

#include <errno.h>
#include <stdlib.h>

struct LoadedScore {
    Session session; /* with its own copy of the options; its report is the stream's */
    Arena arena;
    FileSet inputs;
    const char *path; /* nullptr for a score from memory */
    Rendering rendering;
    Score score;
    Timeline timeline;
    SoundStream *stream; /* from the first read on */
    bool has_started, has_failed;
};

static bool keep_string(LoadedScore *loaded, const char **string) {
    return !*string || (*string = arena_string(&loaded->arena, text_of(*string))) ||
           report_no_memory(&loaded->session.report);
}

static bool read_score(LoadedScore *loaded, Text bytes) {
    Session *session = &loaded->session;
    const char *path = loaded->path;
    return (!path || score_input_check_path(session, path)) &&
           rendering_read(session, &loaded->rendering) &&
           (path ? score_read_file(&loaded->score, path, &session->report)
                 : score_input_read_memory(session, &loaded->score, "<memory>", bytes)) &&
           score_input_apply_settings(session, &loaded->score);
}

static void hand_over_report(LoadedScore *loaded, Session *call) {
    Report *own = &loaded->session.report, empty = call->report;
    call->report = *own;
    *own = empty;
    own->inputs = &loaded->inputs;
}

LoadedScore *loaded_score_create(Session *call, const char *path, Text bytes) {
    LoadedScore *loaded = calloc(1, sizeof *loaded);
    if (!loaded) {
        report_no_memory(&call->report);
        return nullptr;
    }
    Session *session = &loaded->session;
    *session = (Session){call->command_name, .report = call->report};
    loaded->inputs = FILE_SET_EMPTY;
    session->report.inputs = &loaded->inputs;
    loaded->path = path;
    loaded->score.library = &session->library;
    bool ok = options_copy(&call->options, &session->options, &session->report) &&
              session_read_environment(session) &&
              keep_string(loaded, &session->library.search_path) &&
              keep_string(loaded, &session->temporary_folder) &&
              keep_string(loaded, &loaded->path) && read_score(loaded, bytes) &&
              score_expand(&loaded->score, &loaded->rendering.overrides, &loaded->timeline,
                           &session->report) &&
              session->report.errors == 0;
    hand_over_report(loaded, call);
    if (ok)
        return loaded;
    loaded_score_destroy(loaded);
    return nullptr;
}

void loaded_score_destroy(LoadedScore *loaded) {
    if (!loaded)
        return;
    sound_stream_close(loaded->stream);
    timeline_free(&loaded->timeline);
    score_free(&loaded->score);
    library_free(&loaded->session.library);
    report_clear(&loaded->session.report);
    options_free(&loaded->session.options);
    arena_free(&loaded->arena);
    file_set_free(&loaded->inputs);
    free(loaded);
}

const Timeline *loaded_score_timeline(const LoadedScore *loaded) {
    return &loaded->timeline;
}

static Runner runner_of(const LoadedScore *loaded) {
    return (Runner){loaded->session.kernels, rendering_jobs(&loaded->rendering),
                    .leaves_signals = true};
}

size_t loaded_score_read(LoadedScore *loaded, Session *call, float *interleaved, size_t frames) {
    Report *report = &loaded->session.report;
    if (loaded->has_failed) {
        report_error(&call->report, NOWHERE, "the render has failed; load a score again");
        return 0;
    }
    report->strict = call->report.strict;
    if (!loaded->has_started) {
        Runner runner = runner_of(loaded);
        loaded->stream = sound_stream_open(&loaded->rendering, &runner, &loaded->timeline, report);
        loaded->has_started = true;
    }
    size_t given = loaded->stream ? sound_stream_read(loaded->stream, interleaved, frames) : 0;
    if (given == 0) {
        loaded->has_failed = report->errors > 0;
        hand_over_report(loaded, call);
    }
    return given;
}

bool loaded_score_write(const LoadedScore *loaded, Session *call, const char *path) {
    Rendering rendering = loaded->rendering;
    Destination to = {};
    call->report.inputs = loaded->session.report.inputs;
    bool ok = rendering_read_encoding(call, &rendering) &&
              destination_choose(call, &rendering, path, loaded->path, &to) &&
              destination_add_companions(call, &loaded->timeline, &to) &&
              destination_add_credits(call, &loaded->score, &loaded->timeline, &to);
    Export export = {&rendering, &to, runner_of(loaded)};
    ok = ok && export_timeline(&export, &loaded->timeline, &(Exported){}, &call->report);
    destination_free(&to);
    if (ok)
        return true;
    /* An output does not report a reader that has left, since the command dies of that. */
    return call->report.errors == 0 && report_system(&call->report, EPIPE, "cannot write %s", path);
}
