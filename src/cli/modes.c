#include "base/maths.h"
#include "base/string_builder.h"
#include "cli/command.h"
#include "engine/track_modes.h"
#include "score/expand/expand.h"
#include "score/format/read.h"

#include <stdlib.h>

/* A mode that is struck on a node is listed at this level. */
static const double lowest_db = -200;

static double level_db(const ListedMode *mode) {
    return mode->amplitude > 0 ? fmax(db_of_amplitude(mode->amplitude), lowest_db) : lowest_db;
}

static void write_text(const ModeListing *listing, StringBuilder *out) {
    const ListedMode *first = listing->modes.items;
    if (listing->mass_kg > 0)
        builder_printf(out, "mass %.4g kg\n\n", listing->mass_kg);
    builder_printf(out, "%10s %9s %8s %8s\n", "Hz", "ratio", "dBFS", "T60 s");
    for (const ListedMode *mode = first; mode < first + listing->modes.count; mode++)
        builder_printf(out, "%10.*f %9.3f %8.1f %8.3f%s\n", mode->frequency_hz < 10 ? 4 : 2,
                       mode->frequency_hz, mode->frequency_hz / first->frequency_hz, level_db(mode),
                       mode->decay_seconds, mode->is_drawn ? "  drawn" : "");
}

static void write_json(const ModeListing *listing, StringBuilder *out) {
    builder_printf(out, "{\n");
    if (listing->mass_kg > 0)
        builder_printf(out, "  \"mass\": %.6g,\n", listing->mass_kg);
    builder_printf(out, "  \"modes\": [");
    for (size_t m = 0; m < listing->modes.count; m++) {
        const ListedMode *mode = &listing->modes.items[m];
        builder_printf(out, "%s\n    {\"frequency\": %.7g, \"level_db\": %.2f, \"decay\": %.4g%s}",
                       m ? "," : "", mode->frequency_hz, level_db(mode), mode->decay_seconds,
                       mode->is_drawn ? ", \"drawn\": true" : "");
    }
    builder_printf(out, "\n  ]\n}\n");
}

static void print_modes(Session *session, const Timeline *timeline) {
    ModeListing listing = {};
    StringBuilder out = {};
    if (!track_list_modes(timeline->tracks.items, timeline->rate, &listing)) {
        report_no_memory(&session->report);
    } else if (listing.modes.count == 0) {
        report_error(&session->report, NOWHERE,
                     "`%s` has no modes to list; `phism analyze` measures those of a sound",
                     session->operands[0]);
    } else {
        (option_value(session, "json") ? write_json : write_text)(&listing, &out);
        builder_save(&out, "-", &session->report);
    }
    builder_free(&out);
    free(listing.modes.items);
}

static void run(Session *session) {
    Score score = {.library = &session->library};
    Timeline timeline = {};
    Header overrides = {};
    const Source *line = operands_as_settings(session, &score.arena);
    if (line &&
        score_read_gesture(&score, (Word){text_of(session->operands[0]), NOWHERE},
                           (Word){line->text, {line, 0}}, &overrides, &session->report) &&
        score_expand_only(&score, &overrides, &timeline, &session->report))
        print_modes(session, &timeline);
    timeline_free(&timeline);
    score_free(&score);
}

static const Option options[] = {
    {"json", 0, nullptr, "print the list as JSON"},
    {0},
};

const Command modes_command = {
    .name = "modes",
    .operands = "PRESET [PITCH] [key=value...]",
    .summary = "List what rings in a preset, from the lowest mode.",
    .details =
        "Each mode has its level after a full stroke, and its time to fall 60 dB. A solid's\n"
        "high modes are drawn at the density of the real ones, and are marked so.\n",
    .examples = "  phism modes solid shape=disc diameter=40cm thickness=2mm\n"
                "  phism modes marimba-studio C4 --json | jq .modes[1]\n",
    .options = options,
    .least_operands = 1,
    .most_operands = SIZE_MAX,
    .run = run,
};
