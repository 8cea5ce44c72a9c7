#include "base/source.h"
#include "cli/command.h"
#include "cli/messages.h"
#include "job/fit_job.h"

#include <stdio.h>

/* An option that is given once for each file, or not at all. */
typedef struct {
    double room[MOST_TAKES];
    const double *values; /* nullptr when it is not given */
} PerFile;

static bool read_per_file(Session *session, const Param *param, PerFile *per_file) {
    size_t count = 0;
    for (size_t i = 0; i < session->options.count; i++) {
        const Given *given = &session->options.items[i];
        double value;
        if (strcmp(given->option->name, param->name + strlen("--")) != 0)
            continue;
        if (!param_read_number(param, (Word){text_of(given->value), NOWHERE}, &value,
                               &session->report))
            return false;
        if (count < MOST_TAKES)
            per_file->room[count] = value;
        count++;
    }
    per_file->values = count > 0 ? per_file->room : nullptr;
    return count == 0 || count == session->operand_count ||
           usage_error(session, "give %s once for each file, in their order", param->name);
}

static bool read_strokes(Session *session, const char *names[MOST_TAKES]) {
    size_t count = 0;
    for (size_t i = 0; i < session->options.count; i++)
        if (strcmp(session->options.items[i].option->name, "stroke") == 0 && count++ < MOST_TAKES)
            names[count - 1] = session->options.items[i].value;
    return count == 0 || count == session->operand_count ||
           usage_error(session, "give --stroke once for each file, in their order");
}

/* It goes to standard error when the preset has taken standard output. */
static void print_account(const FitRequest *request, const FitResult *result, Report *report) {
    StringBuilder account = {};
    for (size_t i = 0; i < request->path_count; i++) {
        FileFit file = result->files[i];
        builder_add_safe(&account, text_of(source_name(request->paths[i])));
        if (file.take_count == 0)
            builder_printf(&account, ": left out");
        else
            builder_printf(&account,
                           ": %s, %zu take%s, distance %.2f dB (shape %.2f ring %.2f grain %.2f)",
                           file.model->name, file.take_count, file.take_count == 1 ? "" : "s",
                           file.distance_db, file.likeness.shape_db, file.likeness.ring_db,
                           file.likeness.grain_db);
        if (file.take_count > 0 && file.scatter > 0)
            builder_printf(&account, ", varies with scatter=%.2g", file.scatter);
        builder_printf(&account, "\n");
    }
    if (strcmp(request->output, "-") == 0)
        fputs(builder_text(&account).start, stderr);
    else
        builder_save(&account, "-", report);
    builder_free(&account);
}

static void show_progress(void *context, double share) {
    progress_show(context, share);
}

static void end_progress(void *context) {
    progress_finish(context);
}

static void run(Session *session) {
    static const Param model = {"--model", .fallback = FIT_ANY, .choices = fit_model_names};
    static const Param pitch = {"--pitch", MEASURE_PITCH, LOWEST_PITCH_HZ, HIGHEST_PITCH_HZ};
    static const Param amount = {"--amount", MEASURE_PLAIN, 0.001, 1};
    static const Param open = {"--open", MEASURE_PLAIN, 0, 1};
    static const Param size = {"--size", MEASURE_LENGTH, 0.001, 10};
    const char *strokes[MOST_TAKES] = {};
    const char *output = option_value(session, "output") ? option_value(session, "output") : "-";
    double chosen, size_m;
    PerFile pitches, amounts, openings;
    if (!data_path_check(session, output) || !option_number(session, &model, &chosen) ||
        !read_per_file(session, &pitch, &pitches) || !read_per_file(session, &amount, &amounts) ||
        !read_per_file(session, &open, &openings) || !read_strokes(session, strokes) ||
        !option_number(session, &size, &size_m))
        return;
    Progress progress = progress_start(session->is_quiet);
    FitRequest request = {.paths = session->operands,
                          .path_count = session->operand_count,
                          .pitches_hz = pitches.values,
                          .amounts = amounts.values,
                          .openings = openings.values,
                          .strokes = strokes[0] ? strokes : nullptr,
                          .size_m = size_m,
                          .model = (FitModel)chosen,
                          .wants_residual = option_value(session, "residual"),
                          .output = output,
                          .description = option_value(session, "description"),
                          .source = option_value(session, "source"),
                          .progress = show_progress,
                          .progress_end = end_progress,
                          .context = &progress};
    FitResult result;
    if (fit_job_run(session, &request, &result) && !session->is_quiet)
        print_account(&request, &result, &session->report);
}

static const Option options[] = {
    {"output", 'o', "FILE", "where to write the preset (default: standard output)"},
    {"model", 0, "MODEL", "dense, modal, bar, shaker or whistle (default: the one that suits)"},
    {"residual", 0, nullptr, "excite the modes with the recording's own attack"},
    {"pitch", 0, "PITCH", "the note of each file in turn (default: its lowest strong mode)"},
    {"amount", 0, "A", "how hard each file in turn was played, up to 1", .since = SINCE_0_2},
    {"open", 0, "X", "how open a hi-hat was in each file in turn, from 0 to 1", .since = SINCE_0_2},
    {"stroke", 0, "NAME", "how each file in turn was played, such as muted", .since = SINCE_0_3},
    {"size", 0, "LENGTH", "how large the thing is, such as 14in", .since = SINCE_0_3},
    {"description", 0, "TEXT", "what the preset is"},
    {"source", 0, "TEXT", "where the recordings are from (default: their names)"},
    {"strict", 0, nullptr, "treat warnings as errors"},
    {"quiet", 'q', nullptr, "show no distances, warnings or progress"},
    {0},
};

const Command fit_command = {
    .name = "fit",
    .operands = "FILE...",
    .summary = "Make a playable preset from recordings.",
    .details =
        "Each FILE is a sound of up to 120 s: one hit, several, or a steady texture. Takes at\n"
        "one strength give the preset its variation, several strengths its response to the\n"
        "amount, and notes make a keyboard. It prints how far the preset is from each file.\n"
        "What sounds like a thing or a step, and no drum, varies widely: its key is `scatter`.\n",
    .examples =
        "  phism fit rattle.wav -o rattle.json && phism sound rattle.json --seed 2 -o take.wav\n"
        "  phism fit soft.wav hard.wav --amount 0.3 --amount 1 -o snare.json\n"
        "  phism fit a.wav b.wav --stroke open --stroke muted --size 30cm -o conga.json\n"
        "  phism fit C4.wav G4.wav C5.wav --model bar -o keys.json\n",
    .options = options,
    .least_operands = 1,
    .most_operands = MOST_TAKES,
    .run = run,
};
