#include "cli/rendering.h"
#include "cli/words.h"
#include "score/format/read.h"

#include <unistd.h>

static bool read_inline_score(Session *session, Score *score) {
    StringBuilder lines = {0};
    for (size_t i = 0; i < session->options.count; i++)
        if (session->options.items[i].option->letter == 'e')
            builder_printf(&lines, "%s\n", session->options.items[i].value);
    bool ok = lines.has_failed ? report_no_memory(&session->report)
                               : score_read_text(score, "<command line>", builder_text(&lines),
                                                 &session->report);
    builder_free(&lines);
    return ok;
}

static bool apply_settings(Session *session, Score *score) {
    StringBuilder line = {0};
    for (size_t i = 0; i < session->options.count; i++)
        if (strcmp(session->options.items[i].option->name, "set") == 0)
            builder_add_setting(&line, session->options.items[i].value);
    const Source *source = source_of_builder(&line, &score->arena, &session->report);
    return source && score_set_voices(score, (Word){source->text, {source, 0}}, &session->report);
}

static void run(Session *session) {
    const char *path = session->operand_count > 0 ? session->operands[0] : NULL;
    bool is_inline = option_value(session, "line");
    if (!path == !is_inline) {
        usage_error(session, path ? "give a SCORE or -e lines, not both"
                                  : "render needs a SCORE, `-` for standard input, or -e lines");
        return;
    }
    if (path && access(path, F_OK) != 0 && !strpbrk(path, "./") &&
        library_has(&session->library, text_of(path))) {
        usage_error(session, "`%s` is a preset, not a score; use `phism sound %s`", path, path);
        return;
    }
    Rendering rendering;
    Score score = {.library = &session->library};
    if (rendering_read(session, &rendering) &&
        (path ? score_read_file(&score, path, &session->report)
              : read_inline_score(session, &score)) &&
        apply_settings(session, &score))
        rendering_run(session, &rendering, &score, path);
    score_free(&score);
}

static const Option options[] = {
    {"output", 'o', "FILE", "where to write; - is standard output"},
    {"line", 'e', "LINE", "a line of the score, in place of SCORE; repeatable"},
    SET_OPTION,
    MAP_OPTION,
    {0},
};

const Command render_command = {
    .name = "render",
    .operands = "SCORE",
    .summary = "Render a score to a sound file.",
    .details = "SCORE is text, JSON, CSV or MIDI; - is standard input. A line of text is\n"
               "  TIME VOICE ACTION [PITCH] [AMOUNT] [key=value...]\n"
               "Options override the score's header. Without -o, the sound goes to standard\n"
               "output, or on a terminal to a file named after the score.\n",
    .examples = "  phism render piece.score -o piece.flac\n"
                "  phism render -e '0 maraca shake 0.6..1 repeat=8 every=0.25' -o shakes.wav\n"
                "  echo '0 whistle breath hold=0.5' | phism render - | aplay\n",
    .options = options,
    .shared_options = rendering_options,
    .most_operands = 1,
    .run = run,
};
