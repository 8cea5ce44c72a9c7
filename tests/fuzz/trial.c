#include "trial.h"

#include "base/source.h"
#include "engine/render.h"
#include "score/expand/expand.h"
#include "score/format/write.h"
#include "score/midi/midi_file.h"
#include "score/transform/flat_clock.h"
#include "score/transform/merge.h"

#include <stdio.h>
#include <stdlib.h>

enum { MOST_EVENTS = 500, MOST_VOICES = 8, MOST_FRAMES = 300, MOST_JOINED_SECONDS = 600 };

/* The linker sends the program's calls to these, so that an input can name no file outside the
 * current folder, and no render is long. */
char *real_relative_path(Arena *arena, Word path) __asm__("__real_source_relative_path");
char *confined_path(Arena *arena, Word path) __asm__("__wrap_source_relative_path");
bool real_render(const Timeline *timeline, const RenderPlan *plan, RenderResult *result,
                 Report *report) __asm__("__real_render_timeline");
bool short_render(const Timeline *timeline, const RenderPlan *plan, RenderResult *result,
                  Report *report) __asm__("__wrap_render_timeline");

char *confined_path(Arena *arena, Word path) {
    if (memchr(path.text.start, '/', path.text.length) || text_is(path.text, "-"))
        path.text = text_of("missing");
    return real_relative_path(arena, path);
}

bool short_render(const Timeline *timeline, const RenderPlan *plan, RenderResult *result,
                  Report *report) {
    Timeline start = *timeline;
    start.duration = MOST_FRAMES;
    return timeline->tracks.count > MOST_VOICES || real_render(&start, plan, result, report);
}

void trial_require(bool holds, const char *promise, const Report *report) {
    if (holds)
        return;
    fprintf(stderr, "broken promise: %s\n", promise);
    for (size_t i = 0; i < report->messages.count; i++)
        fprintf(stderr, "%s\n", report->messages.items[i].text);
    abort();
}

/* Sections that share a file are each written out. */
static size_t lines_of(const Score *score) {
    size_t count = score->statements.count;
    for (size_t i = 0; i < score->sections.count; i++)
        if (score->sections.items[i].body != i)
            count += section_body(score, &score->sections.items[i])->members.count;
    return count;
}

static void convert(const Score *score, Syntax syntax) {
    StringBuilder builder = {};
    Report report = {};
    Score copy = {.library = score->library};
    if (score_write(&(ScoreWriter){score, syntax, .builder = &builder, .report = &report})) {
        bool ok = score_read_text(&copy, "copy", builder_text(&builder), &report);
        trial_require(ok && copy.sections.count == score->sections.count &&
                          copy.marks.count == score->marks.count &&
                          copy.statements.count == lines_of(score) &&
                          copy.voices.count == score->voices.count,
                      builder_text(&builder).start, &report);
    }
    score_free(&copy);
    report_clear(&report);
    builder_free(&builder);
}

/* A roll's strokes are not in the score's count. */
static bool is_small(const Score *score) {
    for (size_t i = 0; i < score->statements.count; i++) {
        Args args = score->statements.items[i].args;
        if (score_arg(score, args, ARG_ROLL) &&
            (score_arg(score, args, ARG_OVER)->high > 2 ||
             score_arg(score, args, ARG_OVER)->unit == UNIT_SPELLED))
            return false;
    }
    return score->event_count <= MOST_EVENTS;
}

static bool ignore_frames(void *context, const float *const *channels, size_t frames) {
    (void)context, (void)channels, (void)frames;
    return true;
}

static void play(const Score *score, Report *report) {
    Timeline timeline = {};
    RenderPlan plan = {.kernels = kernels_select(CPU_AVX512), .write = ignore_frames};
    RenderResult result;
    if (score_expand(score, &(Header){}, &timeline, report))
        trial_require(render_timeline(&timeline, &plan, &result, report), "a good score renders",
                      report);
    else
        trial_require(report->errors > 0, "a failure has a message", report);
    timeline_free(&timeline);
}

/* As `phism score --concat` with itself, to text and to MIDI. */
static void join(const Score *score) {
    Score flat = {.library = score->library};
    Merge merge = {&flat, true, true};
    Report report = {.most_kept = 1};
    StringBuilder midi = {};
    bool ok = true;
    for (int part = 0; ok && part < 2; part++)
        ok = merge_add(&merge, score, nullptr, &report);
    merge_finish(&merge, true);
    if (ok && merge.end_seconds < MOST_JOINED_SECONDS &&
        flat_take_clock(&flat, &merge.clock, &report))
        trial_require(
            score_write(&(ScoreWriter){&flat, SYNTAX_MIDI, .builder = &midi, .report = &report}),
            "a flat score's tempo map is sound", &report);
    builder_free(&midi);
    report_clear(&report);
    clock_free(&merge.clock);
    score_free(&flat);
}

void trial_finish(Score *score, bool was_read, Report *report) {
    trial_require(was_read == (report->errors == 0), "a failure, and nothing else, has an error",
                  report);
    for (Syntax syntax = 0; was_read && syntax < SYNTAX_MIDI; syntax++)
        convert(score, syntax);
    if (score->source && score_is_open(score, report) && is_small(score))
        play(score, report);
    if (report->errors == 0 && is_small(score))
        join(score);
    trial_require(!report->system_failed, "no input is a failure of the system", report);
    report_clear(report);
    score_free(score);
    library_free(score->library);
}

/* Bytes that are no text at all count as every format. */
static bool has_syntax(Text input, Syntax syntax) {
    if (syntax == SYNTAX_MIDI || is_midi_file(input))
        return syntax == SYNTAX_MIDI && is_midi_file(input);
    Arena arena = {};
    Report unheard = {};
    const Source *source = source_of_text(&arena, "input", input, &unheard);
    bool has = !source || score_syntax(source) == syntax;
    report_clear(&unheard);
    arena_free(&arena);
    return has;
}

void trial_read(Syntax syntax, Text input) {
    Library library = {};
    Score score = {.library = &library};
    Report report = {.most_kept = 20};
    Bytes bytes;
    if (!has_syntax(input, syntax) || !bytes_copy(input, &bytes, &report))
        return;
    trial_finish(&score, score_read_bytes(&score, "input", &bytes, &report), &report);
    free(bytes.items);
}
