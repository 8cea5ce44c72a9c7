#include "base/string_builder.h"
#include "cli/command.h"
#include "cli/player.h"
#include "cli/render_to_file.h"
#include "job/export/destination.h"
#include "job/score_input.h"
#include "score/format/read.h"

static bool read_inline_score(Session *session, Score *score) {
    StringBuilder lines = {};
    for (size_t i = 0; i < session->options.count; i++)
        if (session->options.items[i].option->letter == 'e')
            builder_printf(&lines, "%s\n", session->options.items[i].value);
    bool ok = lines.has_failed ? report_no_memory(&session->report)
                               : score_read_text(score, "<command line>", builder_text(&lines),
                                                 &session->report);
    builder_free(&lines);
    return ok;
}

static void run(Session *session) {
    const char *path = session->operand_count > 0 ? session->operands[0] : nullptr;
    bool is_inline = option_value(session, "line");
    if (!path == !is_inline) {
        usage_error(session, path ? "give a SCORE or -e lines, not both"
                                  : "render needs a SCORE, `-` for standard input, or -e lines");
        return;
    }
    if (path && !score_input_check_path(session, path))
        return;
    Rendering rendering;
    Score score = {.library = &session->library};
    if (rendering_read(session, &rendering) &&
        (path ? score_read_file(&score, path, &session->report)
              : read_inline_score(session, &score)) &&
        score_input_apply_settings(session, &score))
        render_to_file(session, &rendering, &score, path, (Preparation){});
    score_free(&score);
}

static const Option options[] = {
    {"output", 'o', "FILE", "where to write; - is standard output"},
    {"line", 'e', "LINE", "a line of the score, in place of SCORE; repeatable"},
    SET_OPTION,
    MAP_OPTION,
    KIT_OPTION,
    STEMS_OPTION,
    LABELS_OPTION,
    BEATS_OPTION,
    REGIONS_OPTION,
    CREDITS_OPTION,
    PLAY_OPTION,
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
    .examples =
        "  phism render piece.score -o piece.flac\n"
        "  phism render -e '0 hand-maraca shake 0.6..1 repeat=8 every=0.25' -o shakes.wav\n"
        "  phism render piece.score --normalize -16LUFS --limit --ceiling -1dBTP -o piece.mp3\n"
        "  echo '0 whistle-studio breath hold=0.5' | phism render - | aplay\n",
    .options = options,
    .shared_options = rendering_options,
    .most_operands = 1,
    .run = run,
};
