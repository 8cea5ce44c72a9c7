#include "score/time/resolve.h"

#include "base/maths.h"

static bool check_fps(const Clock *clock, Word word, Report *report) {
    return clock->fps ||
           report_error(report, word.place,
                        "`%.*s` needs the picture's rate; add a line such as `fps 25`, or --fps",
                        TEXT_ARG(word.text));
}

bool timecode_resolve(const Clock *clock, Timecode timecode, Word word, double *pictures,
                      Report *report) {
    if (!check_fps(clock, word, report))
        return false;
    const char *problem = timecode_count(timecode, clock->fps, pictures);
    return !problem || report_error(report, word.place, "there is no frame `%.*s` at %s fps; %s",
                                    TEXT_ARG(word.text), clock->fps->name, problem);
}

/* One that is more than half a day before the start has run past midnight. */
static bool since_start(const Clock *clock, const Sum *sum, double *pictures, Report *report) {
    double day = pictures_a_day(clock->fps, sum->terms[0].timecode.drops);
    *pictures -= clock->start_pictures;
    *pictures += *pictures < -day / 2 ? day : 0;
    return *pictures > -1e-6 ||
           report_error(report, sum->word.place,
                        "`%.*s` is before the score's `start`; move one of them",
                        TEXT_ARG(sum->word.text));
}

static bool position_beats(const Clock *clock, const Sum *sum, const Term *term, double origin,
                           double *beats, Report *report) {
    double to_bar = bars_length(clock, origin, term->low - 1);
    Metre metre = clock_metre(clock, origin + to_bar)->metre;
    *beats = to_bar + (term->beat - 1) * 4 / metre.note;
    return term->beat < metre.count + 1 ||
           report_error(report, sum->word.place,
                        "bar %.0f is in %d/%d, so it has no beat %g; count on in the next bar",
                        term->low, metre.count, metre.note, term->beat);
}

/* A term as a plain length that starts at `moment`. */
static bool term_length(const Clock *clock, const Sum *sum, const Term *term, double times,
                        double share, Moment moment, Quantity *length, Report *report) {
    bool is_anchor = sum->kind == TIME_POINT && term == sum->terms;
    double number = term->high > term->low ? lerp(term->low, term->high, share) : term->low;
    times *= term->sign;
    length->unit = is_musical(term)            ? UNIT_BEATS
                   : term->kind == TERM_FRAMES ? UNIT_FRAMES
                                               : UNIT_BASE;
    switch (term->kind) {
    case TERM_BARS:
        length->low = bars_length(clock, moment_beats(clock, moment), times * number);
        return true;
    case TERM_POSITION:
        if (!position_beats(clock, sum, term, is_anchor ? moment_beats(clock, moment) : 0, &number,
                            report))
            return false;
        break;
    case TERM_TIMECODE:
    case TERM_PICTURES:
        if (term->kind == TERM_PICTURES
                ? !check_fps(clock, sum->word, report)
                : !timecode_resolve(clock, term->timecode, sum->word, &number, report) ||
                      (is_anchor && !since_start(clock, sum, &number, report)))
            return false;
        length->low = seconds_of_pictures(clock->fps, times * number);
        return true;
    default:
        break;
    }
    length->low = times * number;
    return true;
}

bool sum_advance(const Clock *clock, const Sum *sum, double times, double share, Moment *moment,
                 Report *report) {
    for (const Term *term = sum->terms; term < sum->terms + sum->count; term++) {
        Quantity length;
        if (!term_length(clock, sum, term, times, share, *moment, &length, report))
            return false;
        *moment = moment_after(clock, *moment, length.low, length.unit);
    }
    return true;
}

/* Adding lengths, and not taking one moment from another, keeps the result free of the start. */
bool sum_seconds(const Clock *clock, const Sum *sum, double share, Moment start, double *seconds,
                 Report *report) {
    *seconds = 0;
    for (const Term *term = sum->terms; term < sum->terms + sum->count; term++) {
        Quantity length;
        if (!term_length(clock, sum, term, 1, share, start, &length, report))
            return false;
        *seconds += length_seconds(clock, start, length.low, length.unit);
        start = moment_after(clock, start, length.low, length.unit);
    }
    bool is_negative = *seconds < -1e-9;
    *seconds = fmax(*seconds, 0);
    return !is_negative ||
           report_error(report, sum->word.place, "`%.*s` comes to less than 0; a length cannot",
                        TEXT_ARG(sum->word.text));
}

bool sum_frames(const Clock *clock, const Sum *sum, double share, Moment start, int64_t *frames,
                Report *report) {
    const Term *first = sum->terms;
    double seconds;
    if (sum->count == 1 && first->kind == TERM_FRAMES)
        *frames = nearest_frame(lerp(first->low, first->high, share));
    else if (sum_seconds(clock, sum, share, start, &seconds, report))
        *frames = nearest_frame(seconds * clock->rate);
    else
        return false;
    return true;
}

bool sum_check_moment(const Clock *clock, const Sum *sum, Moment moment, Report *report) {
    return !moment_is_early(clock, moment) ||
           report_error(report, sum->word.place, "`%.*s` is %g s before the start; move it later",
                        TEXT_ARG(sum->word.text), -moment_seconds(clock, moment));
}

bool time_resolve(const Clock *clock, const Time *time, TimeKind kind, Moment *moment,
                  Report *report) {
    Sum sum;
    sum_of_time(time, kind, &sum);
    *moment = (Moment){};
    return sum_advance(clock, &sum, 1, 0, moment, report) &&
           sum_check_moment(clock, &sum, *moment, report);
}
