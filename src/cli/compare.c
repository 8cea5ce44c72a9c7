#include "measure/compare.h"
#include "cli/command.h"
#include "plot/plot.h"

static void run(Session *session) {
    static const Param tolerance = {"--tolerance", MEASURE_DECIBELS, 0.1, 60, DEFAULT_TOLERANCE_DB};
    double tolerance_db;
    const char *picture = option_value(session, "plot");
    Fingerprint prints[2] = {0}, *a = prints, *b = prints + 1;
    if (strcmp(session->operands[0], "-") == 0 && strcmp(session->operands[1], "-") == 0)
        usage_error(session, "standard input can be only one of the two");
    else if ((!picture || picture_path_check(session, picture)) &&
             option_number(session, &tolerance, &tolerance_db) &&
             fingerprint_load(a, session->operands[0], &session->report) &&
             fingerprint_load(b, session->operands[1], &session->report)) {
        StringBuilder account = {0};
        Match match = fingerprint_compare(a, b, tolerance_db, &account);
        session->found_difference =
            match == MATCH_DIFFERENT || (match != MATCH_EXACT && option_value(session, "exact"));
        if (session->found_difference && match != MATCH_DIFFERENT)
            builder_printf(&account, "not exact: the samples differ\n");
        if (picture)
            plot_difference(prints, session->operands, picture, &session->report);
        if (!(session->is_quiet || (picture && strcmp(picture, "-") == 0)) || account.has_failed)
            builder_save(&account, "-", &session->report);
        builder_free(&account);
    }
    fingerprint_free(a);
    fingerprint_free(b);
}

static const Option options[] = {
    {"tolerance", 0, "DB", "the most that any band may differ (default 1)"},
    {"exact", 0, NULL, "accept only the very same samples"},
    {"plot", 0, "FILE", "draw both, and their difference, as a PNG"},
    {"quiet", 'q', NULL, "print nothing; the exit status tells"},
    {0},
};

const Command compare_command = {
    .name = "compare",
    .operands = "A B",
    .summary = "Compare two sounds or fingerprints.",
    .details = "Says `exact`, `within tolerance` or `different`, and then which band and time\n"
               "differ, and by how much. The exit status is 1 when they differ.\n",
    .examples = "  phism compare old.wav new.flac\n"
                "  phism sound maraca | phism compare golden/maraca.json -\n",
    .options = options,
    .least_operands = 2,
    .most_operands = 2,
    .run = run,
};
