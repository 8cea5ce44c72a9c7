#include "cli/command.h"
#include "cli/player.h"
#include "cli/render_to_file.h"
#include "job/export/destination.h"
#include "score/format/read.h"

static bool check_operands(Session *session) {
    const char *name = session->operands[0];
    if (is_score_name(name) && !text_ends_with(text_of(name), ".json"))
        return usage_error(session, "%s is a score, not a preset; use `phism render`", name);
    for (size_t i = 1; i < session->operand_count; i++)
        if (is_sound_name(session->operands[i]) && !strchr(session->operands[i], '='))
            return usage_error(session, "to write %s, put -o before it", session->operands[i]);
    return true;
}

static void run(Session *session) {
    const char *name = session->operands[0];
    Rendering rendering;
    Score score = {.library = &session->library};
    const Source *line = check_operands(session) && rendering_read(session, &rendering)
                             ? operands_as_settings(session, &score.arena)
                             : nullptr;
    if (line &&
        score_read_gesture(&score, (Word){text_of(name), NOWHERE}, (Word){line->text, {line, 0}},
                           &rendering.overrides, &session->report))
        render_to_file(session, &rendering, &score, name, (Preparation){});
    score_free(&score);
}

static const Option options[] = {
    {"output", 'o', "FILE", "where to write; - is standard output"},
    LABELS_OPTION,
    BEATS_OPTION,
    REGIONS_OPTION,
    CREDITS_OPTION,
    PLAY_OPTION,
    {0},
};

const Command sound_command = {
    .name = "sound",
    .operands = "PRESET [PITCH] [key=value...]",
    .summary = "Render a preset's own gesture: one shake, strike or blast.",
    .details = "PRESET is a name from `phism presets`, or a JSON file. The keys are the preset's\n"
               "parameters, and those of an event, such as amount, over and hold.\n",
    .examples = "  phism sound hand-maraca -o maraca.wav\n"
                "  phism sound marimba-studio F#3 hardness=0.9 -o bar.flac\n"
                "  phism sound whistle-studio hold=1.5 pea=0.5 --seed 7 --play\n",
    .options = options,
    .shared_options = rendering_options,
    .least_operands = 1,
    .most_operands = SIZE_MAX,
    .run = run,
};
