#include "base/maths.h"
#include "base/string_builder.h"
#include "cli/command.h"
#include "cli/messages.h"
#include "job/rendering.h"
#include "model/particles/particles.h"
#include "plot/plot.h"

#include <stdio.h>

typedef struct {
    StringBuilder out;
    Progress progress;
} Run;

/* The options for the beans are the model's parameters, with dashes. Here a loss may be 0. */
static bool read_plan(Session *session, StudyPlan *plan) {
    static const Param shakes = {"--shakes", MEASURE_WHOLE, 1, 10000, 10};
    static const Param amount = {"--amount", MEASURE_PLAIN, 0, 100, 1};
    static const Param over = {"--over", MEASURE_TIME, 0, 5, 0.05};
    double values[PARTICLES_END], count;
    bool ok = true;
    for (size_t i = PARTICLES_OBJECTS; i < PARTICLES_END; i++) {
        Param param = particles_model.schema.params[i];
        char name[32];
        snprintf(name, sizeof name, "--%s", param.name);
        for (char *c = name; (c = strchr(c, '_'));)
            *c = '-';
        param.name = name;
        param.least = i == PARTICLES_WALL_LOSS ? 0 : param.least;
        ok &= option_number(session, &param, &values[i]);
    }
    Header header;
    if (!ok || !option_number(session, &shakes, &count) ||
        !option_number(session, &amount, &plan->amount) ||
        !option_number(session, &over, &plan->shake_seconds) || !overrides_read(session, &header) ||
        !particles_model.check(nullptr, values, NOWHERE, &session->report))
        return false;
    plan->beans = particles_plan(values);
    plan->shakes = (size_t)count;
    plan->key = key_for(header.seed, 0);
    return true;
}

static bool add_hit(void *context, size_t shake, WallHit hit) {
    StringBuilder *out = &((Run *)context)->out;
    builder_printf(out, "%.7f,%zu,%zu,%.5f,%.6g\n", hit.seconds, shake + 1, hit.bean + 1, hit.speed,
                   hit_strength(hit));
    return !out->has_failed;
}

static bool show_progress(void *context, double share) {
    progress_show(&((Run *)context)->progress, share);
    return true;
}

static void write_report(StringBuilder *out, const StudyPlan *plan, const Study *study) {
    enum { WIDTH = 50 };
    builder_printf(out, "%zu beans, %zu shakes, %zu hits on the wall\n", plan->beans.count,
                   plan->shakes, study->hits);
    builder_printf(out, "collision rate    %.0f a second\n", study->collision_rate);
    if (study->decay_seconds > 0)
        builder_printf(out, "decay             %.3f s to fall 60 dB (r^2 %.3f)\n",
                       study->decay_seconds, study->decay_fit);
    builder_printf(out, "Poisson distance  %.3f\n", study->poisson_distance);
    if (study->shakes_that_rested < plan->shakes)
        builder_printf(out, "after %zu of the shakes, the beans did not come to rest\n",
                       plan->shakes - study->shakes_that_rested);
    size_t most = 1;
    for (size_t bin = 0; bin < HISTOGRAM_BINS; bin++)
        most = study->histogram[bin] > most ? study->histogram[bin] : most;
    builder_printf(out, "\nwaits between hits\n");
    for (size_t bin = 0; bin < HISTOGRAM_BINS; bin++) {
        builder_printf(out, "%8.3f ms%c %7zu ", 1000 * (double)bin * study->bin_seconds,
                       bin + 1 < HISTOGRAM_BINS ? ' ' : '+', study->histogram[bin]);
        for (size_t mark = 0; mark * most < study->histogram[bin] * WIDTH; mark++)
            builder_printf(out, "#");
        builder_printf(out, "\n");
    }
}

static void write_json(StringBuilder *out, const StudyPlan *plan, const Study *study) {
    builder_printf(
        out,
        "{\n  \"objects\": %zu,\n  \"shakes\": %zu,\n  \"shakes_that_rested\": %zu,\n  \"hits\": "
        "%zu,\n"
        "  \"collision_rate\": %.6g,\n  \"mean_wait\": %.6g,\n  \"poisson_distance\": %.4f,\n",
        plan->beans.count, plan->shakes, study->shakes_that_rested, study->hits,
        study->collision_rate, study->mean_wait, study->poisson_distance);
    if (study->decay_seconds > 0)
        builder_printf(out, "  \"decay\": %.4f,\n  \"decay_fit\": %.4f,\n", study->decay_seconds,
                       study->decay_fit);
    else
        builder_printf(out, "  \"decay\": null,\n  \"decay_fit\": null,\n");
    builder_printf(out, "  \"envelope\": [");
    for (size_t step = 0; step < study->steps; step++)
        builder_printf(out,
                       "%s\n    {\"time\": %.2f, \"intensity\": %.5g, \"collision_rate\": %.5g}",
                       step ? "," : "", (double)step * STUDY_STEP_SECONDS, study->intensity[step],
                       study->rate[step]);
    builder_printf(out, "\n  ],\n  \"histogram\": [");
    for (size_t bin = 0; bin < HISTOGRAM_BINS; bin++)
        builder_printf(out, "%s\n    {\"wait\": %.5g, \"count\": %zu}", bin ? "," : "",
                       (double)bin * study->bin_seconds, study->histogram[bin]);
    builder_printf(out, "\n  ]\n}\n");
}

/* The gourd is the maraca's of Cook's Table 1. */
static bool save_preset(const char *path, const StudyPlan *plan, const Study *study,
                        Report *report) {
    if (study->decay_seconds == 0)
        return report_error(
            report, NOWHERE,
            "the beans' sound has no decay to make a preset of; give them losses, and a shake");
    StringBuilder builder = {};
    builder_printf(
        &builder,
        "{\n  \"version\": %d,\n  \"model\": \"shaker\",\n  \"description\": \"A maraca "
        "of %zu simulated beans\",\n"
        "  \"source\": \"Measured by phism simulate, over %zu shakes.\",\n  \"gesture\": "
        "\"shake over=%g\",\n  \"level\": -19,\n"
        "  \"objects\": %.4g,\n  \"decay\": %.4g,\n  \"collision_decay\": 0.0061,\n  "
        "\"zeros\": \"dc\",\n"
        "  \"resonances\": [{\"frequency\": 3200, \"bandwidth\": 287}]\n}\n",
        PRESET_VERSION, plan->beans.count, plan->shakes, plan->shake_seconds,
        clamp(study->collision_rate / COLLISIONS_A_SECOND_AN_OBJECT, 0.01, 65536),
        clamp(study->decay_seconds, 0.001, LIMIT_DECAY_SECONDS));
    return builder_save(&builder, path, report);
}

static void run(Session *session) {
    bool as_json = option_value(session, "json"), lists_hits = option_value(session, "events");
    const char *preset = option_value(session, "preset");
    const char *picture = option_value(session, "plot");
    if (!data_path_check(session, preset))
        return;
    int files_printed =
        (preset && strcmp(preset, "-") == 0) + (picture && strcmp(picture, "-") == 0);
    if (as_json + lists_hits + files_printed > 1) {
        usage_error(session,
                    "only one of --json, --events, --preset and --plot can have standard output");
        return;
    }
    if (preset && picture && !paths_check_apart(session, preset, picture))
        return;
    Run run = {.progress = progress_start(session->is_quiet)};
    StudyPlan plan = {
        .on_hit = lists_hits ? add_hit : nullptr, .progress = show_progress, .context = &run};
    Study study;
    if (!read_plan(session, &plan) || (picture && !picture_path_check(session, picture)))
        return;
    if (lists_hits)
        builder_printf(&run.out, "time,shake,bean,speed,strength\n");
    bool ok = study_beans(&plan, &study) || report_no_memory(&session->report);
    progress_finish(&run.progress);
    if (!lists_hits)
        (as_json ? write_json : write_report)(&run.out, &plan, &study);
    if (ok && (!preset || save_preset(preset, &plan, &study, &session->report)) &&
        (!picture || plot_study(&study, plan.beans.count, picture, &session->report)) &&
        files_printed == 0)
        builder_save(&run.out, "-", &session->report);
    builder_free(&run.out);
}

static const Option options[] = {
    {"objects", 0, "N", "how many beans (default 40)"},
    {"shakes", 0, "K", "how many shakes (default 10)"},
    {"amount", 0, "AMOUNT", "how hard; 1 moves the shell at 3 m/s (default 1)"},
    {"over", 0, "TIME", "how long a shake takes; 0 is a jolt (default 50ms)"},
    {"shell-radius", 0, "M", "in metres (default 0.035)"},
    {"bean-radius", 0, "M", "in metres (default 0.0025)"},
    {"wall-loss", 0, "SHARE", "of the speed into the wall (default 0.25)"},
    {"bean-loss", 0, "SHARE", "of the speed between two beans (default 0.05)"},
    {"friction", 0, "MU", "at the wall (default 0.05)"},
    {"gravity", 0, "G", "in m/s^2 (default 9.81)"},
    {"seed", 0, "N", "chooses among the random takes (default 0)"},
    {"json", 0, nullptr, "print the statistics as JSON"},
    {"events", 0, nullptr, "print every hit on the wall as CSV"},
    {"preset", 0, "FILE", "write a shaker preset with these statistics"},
    {"plot", 0, "FILE", "draw the envelope and the waits, as a PNG"},
    {"quiet", 'q', nullptr, "show no progress"},
    {0},
};

const Command simulate_command = {
    .name = "simulate",
    .operands = "",
    .summary = "Shake simulated beans in a sphere, and report their statistics.",
    .details = "Each shake is followed until the beans rest, or for 10 s. The preset\n"
               "maraca-particles plays the same simulation.\n",
    .examples = "  phism simulate --objects 20 --shakes 10\n"
                "  phism simulate --objects 80 --wall-loss 0.15 --preset lively.json\n"
                "  phism simulate --shakes 1 --events > hits.csv\n",
    .options = options,
    .run = run,
};
