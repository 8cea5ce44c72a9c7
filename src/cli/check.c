#include "cli/command.h"
#include "cli/messages.h"
#include "job/rendering.h"
#include "score/expand/expand.h"
#include "score/format/read.h"

enum { MOST_MESSAGES_A_SCORE = 100000 };

/* True when there is something to expand: a score with errors may have more to report. */
static bool read_input(Session *session, Score *score, const char *input, const Header *overrides) {
    Report *report = &session->report;
    if (strcmp(input, "-") != 0 && is_preset_path(text_of(input)) &&
        input_is_preset(&session->library, input))
        return score_read_gesture(score, (Word){text_of(input), NOWHERE},
                                  (Word){text_of(""), NOWHERE}, overrides, report);
    score_read_file(score, input, report);
    return score->source && score_is_open(score, report);
}

static void run(Session *session) {
    Header overrides;
    if (!overrides_read(session, &overrides))
        return;
    session->library.trial.skips_peak = true;
    session->report.most_kept = MOST_MESSAGES_A_SCORE;
    for (size_t i = 0; i < session->operand_count; i++) {
        Score score = {.library = &session->library};
        Timeline timeline = {};
        if (read_input(session, &score, session->operands[i], &overrides))
            score_expand(&score, &overrides, &timeline, &session->report);
        messages_print(&session->report, session->is_quiet);
        timeline_free(&timeline);
        score_free(&score);
        library_free(&session->library); /* so that each score hears of a broken preset */
    }
}

static const Option options[] = {
    {"rate", 0, "HZ", "as if rendered at this rate"},
    {"seed", 0, "N", "as if rendered with this seed"},
    {"duration", 0, "TIME", "as if rendered for this long"},
    FPS_OPTION,
    COLUMNS_OPTION,
    MAP_OPTION,
    KIT_OPTION,
    {"strict", 0, nullptr, "treat warnings as errors"},
    {"quiet", 'q', nullptr, "show no warnings"},
    {0},
};

const Command check_command = {
    .name = "check",
    .operands = "SCORE...",
    .summary = "Report every problem in scores, without rendering.",
    .details = "It takes preset files too, and prints nothing when all is well. Only a render can\n"
               "find clipping.\n",
    .examples = "  phism check piece.score\n"
                "  phism check --strict --rate 22050 scores/*.score\n",
    .options = options,
    .least_operands = 1,
    .most_operands = SIZE_MAX,
    .run = run,
};
