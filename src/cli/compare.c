#include "measure/compare.h"
#include "cli/command.h"
#include "measure/likeness/likeness.h"
#include "measure/recording/recording.h"
#include "measure/shift.h"
#include "plot/plot.h"

/* How far under a sound the rest must lie, for a shift or a gain to be called the difference. */
static const double clearance_db = 30;

static bool find_cause(const Fingerprint prints[2], SoundReader *const readers[2],
                       StringBuilder *cause, Report *report) {
    if (!readers[0] || !readers[1] || strcmp(prints[0].sha256, prints[1].sha256) == 0)
        return true;
    Excerpt sounds[] = {{prints[0].rate, prints[0].channels}, {prints[1].rate, prints[1].channels}};
    bool ok = true;
    for (size_t i = 0; ok && i < COUNT_OF(sounds); i++)
        ok = sound_reader_rewind(readers[i]) && excerpt_read(&sounds[i], readers[i], report);
    if (ok)
        shift_describe(&sounds[0], &sounds[1], clearance_db, 0, cause);
    free(sounds[0].samples.items);
    free(sounds[1].samples.items);
    return ok;
}

static void compare_fingerprints(Session *session) {
    static const Param tolerance = {"--tolerance", MEASURE_DECIBELS, 0.1, 60, DEFAULT_TOLERANCE_DB};
    double tolerance_db;
    const char *picture = option_value(session, "plot");
    Fingerprint prints[2] = {}, *a = prints, *b = prints + 1;
    SoundReader *readers[2] = {};
    StringBuilder cause = {};
    if ((!picture || picture_path_check(session, picture)) &&
        option_number(session, &tolerance, &tolerance_db) &&
        fingerprint_open(a, session->operands[0], &readers[0], &session->report) &&
        fingerprint_open(b, session->operands[1], &readers[1], &session->report) &&
        (session->is_quiet || find_cause(prints, readers, &cause, &session->report))) {
        StringBuilder account = {};
        Match match = fingerprint_compare(a, b, tolerance_db,
                                          readers[0] && readers[1] ? &cause : nullptr, &account);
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
    for (size_t i = 0; i < COUNT_OF(prints); i++) {
        if (readers[i])
            sound_reader_close(readers[i]);
        fingerprint_free(&prints[i]);
    }
    builder_free(&cause);
}

static bool load_sound(Recording *recording, const char *path, Report *report) {
    SoundInfo info;
    Bytes other = {};
    size_t errors = report->errors;
    SoundReader *reader = sound_reader_open(path, NOWHERE, &info, &other, report);
    free(other.items);
    if (!reader)
        return report->errors == errors &&
               report_error(report, NOWHERE,
                            "%s is not a sound file; --likeness needs the sounds themselves, as "
                            "a fingerprint holds too little",
                            source_name(path));
    bool ok = recording_read_whole(recording, reader, &info, report);
    sound_reader_close(reader);
    return ok;
}

static void print_likeness(Likeness likeness, Report *report) {
    StringBuilder line = {};
    builder_printf(&line, "shape %.2f ring %.2f grain %.2f\n", likeness.shape_db, likeness.ring_db,
                   likeness.grain_db);
    builder_save(&line, "-", report);
    builder_free(&line);
    bool lacks_ring = isnan(likeness.ring_db), lacks_grain = isnan(likeness.grain_db);
    if (lacks_ring || lacks_grain)
        report_warning(report, NOWHERE,
                       "%s not measured (nan): no octave from 125 Hz to 16 kHz is heard for long "
                       "enough in both sounds",
                       !lacks_grain  ? "ring is"
                       : !lacks_ring ? "grain is"
                                     : "ring and grain are");
}

static void compare_likeness(Session *session) {
    for (size_t i = 0; i < session->options.count; i++) {
        const char *name = session->options.items[i].option->name;
        if (strcmp(name, "likeness") != 0) {
            usage_error(session, "--%s does not go with --likeness, which only prints figures",
                        name);
            return;
        }
    }
    Recording real = {}, made = {};
    Likeness likeness;
    if (load_sound(&real, session->operands[0], &session->report) &&
        load_sound(&made, session->operands[1], &session->report) &&
        (likeness_measure(real.wave, made.wave, &likeness) || report_no_memory(&session->report)))
        print_likeness(likeness, &session->report);
    free(real.wave.samples);
    free(made.wave.samples);
}

static void run(Session *session) {
    if (strcmp(session->operands[0], "-") == 0 && strcmp(session->operands[1], "-") == 0)
        usage_error(session, "standard input can be only one of the two");
    else if (option_value(session, "likeness"))
        compare_likeness(session);
    else
        compare_fingerprints(session);
}

static const Option options[] = {
    {"tolerance", 0, "DB", "the most that any band may differ (default 1)"},
    {"exact", 0, nullptr, "accept only the very same samples"},
    {"plot", 0, "FILE", "draw both, and their difference, as a PNG"},
    {"likeness", 0, nullptr, "instead, say how far the synthetic B is from the recording A"},
    {"quiet", 'q', nullptr, "print nothing; the exit status tells"},
    {0},
};

const Command compare_command = {
    .name = "compare",
    .operands = "A B",
    .summary = "Compare two sounds or fingerprints.",
    .details = "Says `exact`, `within tolerance` or `different`, and then which band and time\n"
               "differ, and by how much. A shift in time or a gain is named first.\n"
               "The exit status is 1 when they differ.\n"
               "With --likeness it prints `shape`, `ring` and `grain` in dB; 0 is alike.\n",
    .examples = "  phism compare old.wav new.flac\n"
                "  phism sound prop-can | phism compare golden/prop-can.json -\n"
                "  phism sound acoustic-ride | phism compare --likeness real-ride.wav -\n",
    .options = options,
    .least_operands = 2,
    .most_operands = 2,
    .run = run,
};
