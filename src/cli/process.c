#include "job/process.h"
#include "cli/command.h"
#include "cli/player.h"
#include "cli/render_to_file.h"
#include "job/export/destination.h"

#include <unistd.h>

static bool check_operands(Session *session) {
    const char *input = session->operands[0];
    if (strcmp(input, "-") == 0 && isatty(STDIN_FILENO))
        return usage_error(session, "will not read sound from a terminal; pipe it, or name a file");
    for (size_t i = 1; i < session->operand_count; i++) {
        const char *word = session->operands[i];
        if (!strchr(word, '=') && is_sound_name(word))
            return usage_error(session, "to write %s, put -o before it", word);
        if (!strchr(word, '=') && library_has(&session->library, text_of(word)))
            return usage_error(session, "to go through %s, put --through before it", word);
    }
    return true;
}

static bool start(void *process, Timeline *timeline, Report *report) {
    return process_start(process, timeline, report);
}

static void run(Session *session) {
    static const Param mix = {"--mix", MEASURE_PLAIN, 0, 1, 1};
    Rendering rendering;
    Process process = {};
    ProcessPlan plan = {session->operands[0], option_value(session, "through"),
                        .is_played_again = option_value(session, "play")};
    const Source *line = check_operands(session) && rendering_read(session, &rendering) &&
                                 option_number(session, &mix, &plan.mix)
                             ? operands_as_settings(session, &process.score.arena)
                             : nullptr;
    if (line) {
        plan.keys = (Word){line->text, {line, 0}};
        if (process_open(&process, session, &rendering, &plan))
            render_to_file(session, &rendering, &process.score, plan.input,
                           (Preparation){start, &process});
    }
    process_free(&process);
}

static const Option options[] = {
    {"output", 'o', "FILE", "where to write; - is standard output"},
    {"through", 0, "PRESET", "the thing whose modes the sound drives"},
    {"mix", 0, "SHARE", "how much goes through, from 0 to 1 (default 1); the rest stays dry"},
    PLAY_OPTION,
    CREDITS_OPTION,
    {0},
};

const Command process_command = {
    .name = "process",
    .operands = "IN [PITCH] [key=value...]",
    .summary = "Put a sound through a resonator, filters, a distance or a room.",
    .details = "IN is a sound file of any length; - is standard input. The keys are those of the\n"
               "--through preset, or else those of every voice, such as lowpass, distance and\n"
               "transpose. The rate and the channels are the input's unless given.\n",
    .examples = "  phism process loop.wav --through prop-sheet --mix 0.6 -o metal.wav\n"
                "  phism process shot.wav distance=80 --room outdoors -o far.wav\n"
                "  sox speech.flac -t wav - | phism process - --through kit-gong | aplay\n",
    .options = options,
    .shared_options = rendering_options,
    .least_operands = 1,
    .most_operands = SIZE_MAX,
    .run = run,
};
