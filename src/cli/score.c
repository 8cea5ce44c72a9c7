#include "base/output.h"
#include "cli/command.h"
#include "job/midi_level.h"
#include "job/rendering.h"
#include "score/expand/expand.h"
#include "score/format/read.h"
#include "score/format/write.h"
#include "score/header.h"
#include "score/room.h"
#include "score/transform/flat_clock.h"
#include "score/transform/merge.h"
#include "score/transform/transform.h"

#include <stdlib.h>

typedef struct {
    Session *session;
    Header overrides;
    Score *inputs;
    size_t count;
    Score flat;
    Merge merge;
} Work;

static Syntax syntax_of_name(Session *session, const char *path) {
    static const struct {
        const char *ending;
        Syntax syntax;
    } endings[] = {{".score", SYNTAX_TEXT}, {".txt", SYNTAX_TEXT},         {".text", SYNTAX_TEXT},
                   {".json", SYNTAX_JSON},  {".jsonl", SYNTAX_JSON_LINES}, {".csv", SYNTAX_CSV},
                   {".tsv", SYNTAX_CSV},    {".mid", SYNTAX_MIDI},         {".midi", SYNTAX_MIDI}};
    for (size_t i = 0; i < COUNT_OF(endings); i++)
        if (text_ends_with(text_of(path), endings[i].ending))
            return endings[i].syntax;
    if (path_has_extension(text_of(path)) && !option_value(session, "to"))
        report_advice(
            &session->report, NOWHERE,
            "`%s` is the ending of no score format, so %s gets a text score; end its name in "
            ".score, .json, .jsonl, .csv, .tsv or .mid, or give --to",
            strrchr(path, '.'), path);
    return SYNTAX_TEXT;
}

static bool choose_syntax(Session *session, const char *path, Syntax *syntax) {
    static const char *const names[] = {"text", "json", "jsonl", "csv", "midi", nullptr};
    Param to = {"--to", .choices = names, .fallback = syntax_of_name(session, path)};
    double index;
    bool ok = option_number(session, &to, &index);
    *syntax = (Syntax)index;
    return ok;
}

static bool is_transform(const Option *option) {
    return strcmp(option->name, "only") == 0 ||
           text_index(text_of(option->name), transform_names) >= 0;
}

/* One header must serve all, and what an earlier input or an option gives comes first. */
static void merge_header(Work *work, const Score *input, const char *name) {
    Header *merged = &work->flat.header, own = input->header;
    header_override(&own, &work->overrides);
    if ((merged->rate && own.rate && merged->rate != own.rate) ||
        (merged->has_seed && own.has_seed && merged->seed != own.seed) ||
        (merged->room.is_named && own.room.is_named && !is_same_room(&merged->room, &own.room)))
        report_warning(
            &work->session->report, NOWHERE,
            "%s has another rate, seed or room than an earlier score, whose header is used", name);
    own.channels = own.channels > merged->channels ? own.channels : merged->channels;
    merged->channels = 0;
    header_override(&own, merged);
    *merged = own;
}

static bool flatten_inputs(Work *work, Syntax syntax) {
    Session *session = work->session;
    for (size_t i = 0; i < work->count; i++)
        merge_header(work, &work->inputs[i], session->operand_count ? session->operands[i] : "-");
    work->merge = (Merge){&work->flat, option_value(session, "concat"), work->count > 1};
    for (size_t i = 0; i < work->count; i++)
        if (!merge_add(&work->merge, &work->inputs[i], work->overrides.fps, &session->report))
            return false;
    merge_finish(&work->merge, syntax == SYNTAX_MIDI);
    return true;
}

/* Several --only add up, and act where the first stands. */
static bool transform(Work *work) {
    Session *session = work->session;
    Transformer transformer = {&work->flat, &work->merge.clock, key_for(work->flat.header.seed, 2),
                               &session->report};
    StringBuilder voices = {};
    for (size_t i = 0; i < session->options.count; i++)
        if (strcmp(session->options.items[i].option->name, "only") == 0)
            builder_printf(&voices, "%s%s", voices.bytes.count ? "," : "",
                           session->options.items[i].value);
    bool ok = !voices.has_failed || report_no_memory(&session->report);
    for (size_t i = 0; ok && i < session->options.count; i++) {
        Given given = session->options.items[i];
        if (strcmp(given.option->name, "only") == 0)
            ok = transform_keep_only(&transformer, builder_text(&voices));
        else if (is_transform(given.option))
            ok = transform_apply(&transformer, given.option->name,
                                 (Word){text_of(given.value), NOWHERE});
    }
    builder_free(&voices);
    return ok;
}

/* A timecode or a bar can be judged only where it is played. */
static bool check_times(Work *work) {
    const Score *score = work->inputs;
    if (score->spellings.count == 0 && score->marks.count == 0 && score->metres.count == 0 &&
        !score->header.has_start)
        return true;
    Timeline timeline = {};
    bool ok = score_expand_only(score, &work->overrides, &timeline, &work->session->report);
    timeline_free(&timeline);
    return ok;
}

static void convert(Work *work, const char *path, Syntax syntax) {
    Session *session = work->session;
    bool expands = option_value(session, "expand");
    bool flattens = expands || work->count > 1 || syntax == SYNTAX_MIDI;
    for (size_t i = 0; i < session->options.count; i++)
        flattens |= is_transform(session->options.items[i].option);
    if (flattens && !(flatten_inputs(work, syntax) && transform(work) &&
                      flat_take_clock(&work->flat, &work->merge.clock, &session->report)))
        return;
    if (!flattens && !check_times(work))
        return;
    header_override(&work->inputs[0].header, &work->overrides);
    StringBuilder builder = {};
    ScoreWriter writer = {flattens ? &work->flat : work->inputs,
                          syntax,
                          expands,
                          strchr(path, '/'),
                          &builder,
                          &session->report,
                          text_ends_with(text_of(path), ".tsv")};
    if (score_write(&writer) && session->report.errors == 0 &&
        (syntax != SYNTAX_MIDI || midi_keep_level(&work->flat, &builder, &session->report)))
        builder_save(&builder, path, &session->report);
    builder_free(&builder);
}

static void run(Session *session) {
    const char *path = option_value(session, "output") ? option_value(session, "output") : "-";
    Work work = {.session = session,
                 .count = session->operand_count ? session->operand_count : 1,
                 .flat.library = &session->library};
    Syntax syntax;
    if (!text_path_check(session, path) || !choose_syntax(session, path, &syntax) ||
        !overrides_read(session, &work.overrides))
        return;
    Score *inputs = work.inputs = calloc(work.count, sizeof(Score));
    bool ok = work.inputs || report_no_memory(&session->report);
    for (size_t i = 0; work.inputs && i < work.count; i++) {
        const char *input = session->operand_count ? session->operands[i] : "-";
        work.inputs[i].library = &session->library;
        ok &= score_read_file(&work.inputs[i], input, &session->report);
    }
    if (ok && output_check(path, &session->report))
        convert(&work, path, syntax);
    for (size_t i = 0; inputs && i < work.count; i++)
        score_free(&inputs[i]);
    free(inputs);
    clock_free(&work.merge.clock);
    score_free(&work.flat);
}

static const Option options[] = {
    {"output", 'o', "FILE", "where to write (default: standard output)"},
    {"to", 0, "FORMAT", "text, json, jsonl, csv or midi (default: from the extension, or text)"},
    {"concat", 0, nullptr, "one score after another, and not all together"},
    {"expand", 0, nullptr, "resolve beats, repeats, ranges and players"},
    {"shift", 0, "TIME", "later, or if negative, earlier"},
    {"stretch", 0, "FACTOR", "2 is twice as long"},
    {"transpose", 0, "SEMITONES", "move the pitches that events name"},
    {"quantize", 0, "TIME", "to the nearest multiple, such as 0.25b"},
    {"swing", 0, "SHARE", "where the half beat falls: 0.5 is straight, 2/3 triplets"},
    {"humanize", 0, "TIME", "move each event by up to this, at random"},
    {"only", 0, "VOICE", "keep these voices; repeatable, or with commas"},
    {"from", 0, "TIME", "drop the gestures before this"},
    {"until", 0, "TIME", "drop the events from this on"},
    {"rate", 0, "HZ", "replace the header's"},
    {"seed", 0, "N", "replace the header's"},
    FPS_OPTION,
    COLUMNS_OPTION,
    MAP_OPTION,
    KIT_OPTION,
    {"strict", 0, nullptr, "treat warnings as errors"},
    {"quiet", 'q', nullptr, "show no warnings"},
    {0},
};

const Command score_command = {
    .name = "score",
    .operands = "[SCORE...]",
    .summary = "Convert, merge and transform scores.",
    .details = "Without a SCORE, it reads standard input. Transforms act in the order given.\n"
               "A merge or a transform expands the score first.\n",
    .examples =
        "  phism score song.mid --to text\n"
        "  phism score verse.score chorus.score --concat -o song.json\n"
        "  phism score beat.score --swing 0.6 --humanize 8ms | phism render - -o beat.wav\n",
    .options = options,
    .most_operands = SIZE_MAX,
    .run = run,
};
