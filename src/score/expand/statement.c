#include "base/maths.h"
#include "score/expand/draw.h"
#include "score/time/resolve.h"

bool past_limit(const Expander *expander, const Statement *statement) {
    return report_error(expander->report, statement_place(expander->score, statement),
                        "this goes past the limit of 24 hours of sound");
}

/* A statement's steps: its repeats, times the marks of its pattern. */
typedef struct {
    Expander *expander;
    Key key;
    Moment origin;
    Sum time, every; /* the latter has no terms when it is not given */
    bool time_is_drawn, every_is_drawn;
    Text pattern;
    size_t first_hit, last_hit; /* in the pattern */
    uint64_t count;
    uint64_t gaps_drawn;
    double drawn_sum; /* of their lengths when `every` is plain, and else of their shares */
} Steps;

/* With a range, each gap is drawn by itself. */
static bool advance_by_gaps(Steps *steps, uint64_t step, Moment *moment) {
    const Expander *expander = steps->expander;
    const Term *term = steps->every.terms;
    bool is_plain = steps->every.count == 1 && term->kind <= TERM_FRAMES;
    for (; steps->every_is_drawn && steps->gaps_drawn < step; steps->gaps_drawn++) {
        double share = draw_share("every", key_for(steps->key, steps->gaps_drawn));
        steps->drawn_sum += is_plain ? lerp(term->low, term->high, share) : share;
    }
    if (is_plain && steps->every_is_drawn) {
        *moment = moment_after(&expander->clock, *moment, steps->drawn_sum, (Unit)term->kind);
        return true;
    }
    return step == 0 || sum_advance(&expander->clock, &steps->every, (double)step,
                                    steps->drawn_sum / (double)step, moment, expander->report);
}

static bool step_moment(Steps *steps, uint64_t step, Moment *moment) {
    const Expander *expander = steps->expander;
    double share = steps->time_is_drawn ? draw_share("time", key_for(steps->key, step)) : 0;
    *moment = steps->origin;
    return sum_advance(&expander->clock, &steps->time, 1, share, moment, expander->report) &&
           sum_check_moment(&expander->clock, &steps->time, *moment, expander->report) &&
           advance_by_gaps(steps, step, moment);
}

static Key key_of(const Expander *expander, const Scope *scope, const Statement *statement) {
    const Score *score = expander->score;
    if (scope->play)
        return key_for(scope->key, (uint64_t)(statement - score->steps.items) -
                                       score->voices.items[statement->voice].gesture.first);
    Key own = statement->plays_section
                  ? track_key(expander->timeline->seed, statement_name(score, statement))
                  : track_of(expander, statement)->key;
    Key key = key_for(key_for(own, KEY_EVENT_RANGES),
                      expander->ranks ? expander->ranks[statement - score->statements.items] : 0);
    return scope->is_section ? key_for(key, scope->key) : key;
}

static void start_steps(Expander *expander, const Scope *scope, const Statement *statement,
                        Steps *steps) {
    const Score *score = expander->score;
    const Arg *repeat = score_arg(score, statement->args, ARG_REPEAT);
    const Arg *pattern = score_arg(score, statement->args, ARG_PATTERN);
    const Arg *every = score_arg(score, statement->args, ARG_EVERY);
    steps->expander = expander;
    steps->key = key_of(expander, scope, statement);
    steps->origin = statement->is_relative ? scope->last_line : scope->origin;
    sum_of_arg(score, &score->args.items[statement->args.first], statement_time_kind(statement),
               &steps->time);
    steps->every.count = 0;
    if (every)
        sum_of_arg(score, every, TIME_LENGTH, &steps->every);
    steps->time_is_drawn = sum_has_range(&steps->time);
    steps->every_is_drawn = sum_has_range(&steps->every);
    steps->pattern = pattern ? score->patterns.items[(size_t)pattern->low] : text_of("X");
    steps->count =
        (uint64_t)(repeat ? draw(repeat, nullptr, steps->key) : 1) * steps->pattern.length;
    steps->first_hit = 0;
    steps->last_hit = steps->pattern.length - 1;
    while (steps->first_hit < steps->last_hit && steps->pattern.start[steps->first_hit] == '.')
        steps->first_hit++;
    while (steps->first_hit < steps->last_hit && steps->pattern.start[steps->last_hit] == '.')
        steps->last_hit--;
    steps->gaps_drawn = 0;
    steps->drawn_sum = 0;
}

/* Whatever is drawn, the steps end no sooner than this. */
static bool check_end(const Steps *steps, const Statement *statement) {
    const Expander *expander = steps->expander;
    const Clock *clock = &expander->clock;
    Moment end = steps->origin;
    double gap;
    return sum_advance(clock, &steps->time, 1, 0, &end, expander->report) &&
           sum_seconds(clock, &steps->every, 0, end, &gap, expander->report) &&
           sum_advance(clock, &steps->every, (double)(steps->count - 1), 0, &end,
                       expander->report) &&
           (moment_frame(clock, end) <= last_frame_allowed(expander) ||
            past_limit(expander, statement));
}

/* A pattern that is repeated grows from one repeat to the next, and one that is not by its steps.
 */
static double progress_of(const Steps *steps, uint64_t step) {
    Text pattern = steps->pattern;
    uint64_t last_repeat = steps->count / pattern.length - 1, repeat = step / pattern.length;
    if (last_repeat > 0)
        return (double)repeat / (double)last_repeat;
    return steps->last_hit > steps->first_hit
               ? (double)(step - steps->first_hit) / (double)(steps->last_hit - steps->first_hit)
               : 0;
}

static bool is_played(const Arg *chance, Key key) {
    return !chance || draw_share("is played", key) < draw(chance, nullptr, key);
}

static Stroke stroke_of(const Steps *steps, Scope *scope, const Statement *statement,
                        uint64_t step) {
    const Arg *chance = score_arg(steps->expander->score, statement->args, ARG_CHANCE);
    char mark = steps->pattern.start[step % steps->pattern.length];
    Key key = key_for(steps->key, step);
    return (Stroke){scope,
                    statement,
                    key,
                    .strength = mark == '.' ? 1 : pattern_strength(mark),
                    .progress = progress_of(steps, step),
                    .is_silent = scope->is_silent || mark == '.' || !is_played(chance, key)};
}

static bool is_rest(const Steps *steps, uint64_t step) {
    return steps->pattern.start[step % steps->pattern.length] == '.';
}

/* A stroke that chance leaves out still counts for the length of its section. */
static bool add_strokes(Steps *steps, Scope *scope, const Statement *statement) {
    Expander *expander = steps->expander;
    for (uint64_t step = 0, turn = 0; step < steps->count; step++) {
        if (is_rest(steps, step))
            continue;
        Stroke stroke = stroke_of(steps, scope, statement, step);
        stroke.turn = turn++;
        if (!step_moment(steps, step, &stroke.moment) || !expand_stroke(expander, stroke))
            return false;
        if (scope->is_section)
            scope_reach(scope, moment_beats(&expander->clock, stroke.moment));
    }
    return true;
}

/* Without `every`, each playing starts where the one before ends. */
static bool add_sections(Steps *steps, Scope *scope, const Statement *statement) {
    Expander *expander = steps->expander;
    Timeline *timeline = expander->timeline;
    bool is_chain = steps->every.count == 0;
    Moment end = scope->last_line;
    for (uint64_t step = 0; step < steps->count; step++) {
        if (is_rest(steps, step) && !is_chain)
            continue;
        Stroke play = stroke_of(steps, scope, statement, step);
        play.moment = end;
        if (!(is_chain || step_moment(steps, step, &play.moment)) ||
            !expand_section(expander, &play, &end))
            return false;
        /* An end on a bar line belongs to the bar before it. */
        scope_reach(scope, moment_beats(&expander->clock, end) - 1000 * BEAT_SLACK);
        if (!scope->is_section)
            timeline->sections_end_seconds =
                fmax(timeline->sections_end_seconds, moment_seconds(&expander->clock, end));
    }
    return true;
}

bool expand_statement(Expander *expander, Scope *scope, const Statement *statement) {
    Steps steps;
    start_steps(expander, scope, statement, &steps);
    if (!step_moment(&steps, 0, &scope->last_line) || !check_end(&steps, statement))
        return false;
    if (statement->plays_section)
        return add_sections(&steps, scope, statement);
    bool is_known = expander->is_survey && !scope->play && !scope->is_section &&
                    !score_arg(expander->score, statement->args, ARG_ROLL);
    return is_known || add_strokes(&steps, scope, statement);
}
