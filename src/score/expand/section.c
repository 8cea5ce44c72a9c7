#include "score/expand/draw.h"
#include "score/time/resolve.h"

#include <math.h>

static bool expand_members(Expander *expander, const Section *section, Scope *scope) {
    const Score *score = expander->score;
    const Section *body = section_body(score, section);
    bool ok = true;
    for (size_t i = 0; ok && i < body->members.count; i++)
        ok = expand_statement(expander, scope, &score->statements.items[body->members.items[i]]);
    return ok;
}

/* Its bars count from its own start. */
static bool find_end(const Expander *expander, const Section *section, const Scope *scope,
                     Moment *end) {
    const Clock *clock = &expander->clock;
    *end = scope->origin;
    if (section->has_length) {
        Sum length;
        double seconds;
        sum_of_time(&section->length, TIME_LENGTH, &length);
        return sum_seconds(clock, &length, 0, *end, &seconds, expander->report) &&
               sum_advance(clock, &length, 1, 0, end, expander->report);
    }
    double start = moment_beats(clock, *end);
    double bars =
        floor(clock_bars(clock, scope->last_beats) - clock_bars(clock, start) + BEAT_SLACK) + 1;
    *end = moment_after(clock, *end, bars_length(clock, start, bars), UNIT_BEATS);
    return true;
}

bool expand_section(Expander *expander, const Stroke *play, Moment *end) {
    const Score *score = expander->score;
    const Clock *clock = &expander->clock;
    const Section *section = statement_section(score, play->statement);
    const Arg *transpose = score_arg(score, play->statement->args, PARAM_TRANSPOSE);
    Scope scope = {stroke_amount(expander, play),
                   play->moment,
                   play->moment,
                   play->key,
                   .is_section = true,
                   .is_silent = play->is_silent,
                   .semitones =
                       play->scope->semitones +
                       (transpose ? draw(transpose, section_instrument.model, play->key) : 0),
                   .last_beats = moment_beats(clock, play->moment)};
    if (moment_frame(clock, play->moment) > last_frame_allowed(expander))
        return past_limit(expander, play->statement);
    size_t first_message = expander->report->messages.count;
    bool ok =
        ((play->is_silent && section->has_length) || expand_members(expander, section, &scope)) &&
        find_end(expander, section, &scope, end);
    report_add_context(expander->report, first_message, expander->report->messages.count,
                       "played at", statement_place(score, play->statement));
    return ok;
}
