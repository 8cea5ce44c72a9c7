#include "score/header.h"

#include "base/version.h"
#include "score/args.h"
#include "score/room.h"
#include "score/time/resolve.h"

const char *const header_keys[] = {"version", "rate",  "channels", "seed", "duration",
                                   "fps",     "start", "length",   nullptr};

enum { VERSION, RATE, CHANNELS, SEED, DURATION, FPS, START, LENGTH };

const Param rate_param = {"rate", MEASURE_HERTZ,    LIMIT_LOWEST_RATE, LIMIT_HIGHEST_RATE,
                          0,      "frames a second"};
const Param channels_param = {"channels", MEASURE_WHOLE, 1, 2, 0, "mono or stereo"};

static bool read_rate(Header *header, Word word, Report *report) {
    double rate;
    if (!param_read_number(&rate_param, word, &rate, report))
        return false;
    header->rate = (int)(rate + 0.5);
    return (rate - header->rate < 1e-6 && header->rate - rate < 1e-6) ||
           report_error(report, word.place, "the rate must be a whole number of Hz, such as 48000");
}

static bool read_start(Header *header, Word word, Report *report) {
    Timecode timecode;
    header->has_start = time_read_fixed(word, "start", TIME_LENGTH, &header->start, report);
    if (!header->has_start)
        return false;
    header->has_start =
        header->start.quantity.unit == UNIT_BASE || timecode_parse(word.text, &timecode);
    return header->has_start ||
           report_error(report, word.place, "write the start as a timecode, such as 01:00:00:00");
}

static bool is_given(const Header *header, int key) {
    const bool given[] = {header->has_version, header->rate > 0,     header->channels > 0,
                          header->has_seed,    header->has_duration, header->fps,
                          header->has_start,   header->has_length};
    return given[key];
}

bool header_read(Header *header, Field field, Report *report) {
    int key = text_index(field.key.text, header_keys);
    Word word = field.value;
    if (is_given(header, key))
        return report_twice(report, field.key);
    double channels = 0;
    switch (key) {
    case VERSION:
        header->has_version = true;
        return version_check(word, "score", SCORE_VERSION, report);
    case RATE:
        return read_rate(header, word, report);
    case CHANNELS:
        if (!param_read_number(&channels_param, word, &channels, report))
            return false;
        header->channels = (size_t)channels;
        return true;
    case SEED:
        header->has_seed = true;
        return whole_number_parse(word.text, &header->seed) ||
               report_error(report, word.place,
                            "cannot read `%.*s` as seed; write a whole number from 0 to 2^64 - 1",
                            TEXT_ARG(word.text));
    case FPS:
        header->fps = frame_rate_read(word, report);
        return header->fps;
    case START:
        return read_start(header, word, report);
    case LENGTH:
        header->has_length = time_read_fixed(word, "length", TIME_LENGTH, &header->length, report);
        return header->has_length;
    default:
        header->has_duration = true;
        if (time_read_fixed(word, "duration", TIME_LENGTH, &header->duration, report))
            return true;
        header->duration = time_of(LIMIT_SECONDS, UNIT_BASE, word.place); /* it cuts nothing off */
        return false;
    }
}

static bool is_same_time(const Time *a, const Time *b) {
    return a->quantity.unit == b->quantity.unit && a->quantity.low == b->quantity.low &&
           (a->quantity.unit != UNIT_SPELLED || text_equal(a->word.text, b->word.text));
}

/* An included file may say again what the score says. */
static bool read_repeated(const Header *header, Field field, Report *report) {
    Header own = {};
    if (!header_read(&own, field, report))
        return false;
    const bool agrees[] = {true,
                           own.rate == header->rate,
                           own.channels == header->channels,
                           own.seed == header->seed,
                           is_same_time(&own.duration, &header->duration),
                           own.fps == header->fps,
                           is_same_time(&own.start, &header->start),
                           is_same_time(&own.length, &header->length)};
    return agrees[text_index(field.key.text, header_keys)] ||
           report_error(report, field.key.place, "the score has another `%.*s` already; keep one",
                        TEXT_ARG(field.key.text));
}

bool score_read_header(Score *score, Field field, Report *report) {
    bool ok = score->reading.depth > 0 &&
                      is_given(&score->header, text_index(field.key.text, header_keys))
                  ? read_repeated(&score->header, field, report)
                  : header_read(&score->header, field, report);
    score->is_abandoned |= !ok && text_is(field.key.text, "version");
    return ok;
}

bool header_duration_seconds(const Header *header, int rate, double *seconds, Report *report) {
    Clock clock;
    Sum sum;
    sum_of_time(&header->duration, TIME_LENGTH, &sum);
    bool ok = clock_init(&clock, rate) || report_no_memory(report);
    clock.fps = header->fps;
    ok = ok && sum_seconds(&clock, &sum, 0, (Moment){}, seconds, report);
    clock_free(&clock);
    return ok;
}

void header_override(Header *header, const Header *overrides) {
    header->loops |= overrides->loops;
    room_override(&header->room, &overrides->room);
    if (overrides->rate > 0)
        header->rate = overrides->rate;
    if (overrides->channels > 0)
        header->channels = overrides->channels;
    if (overrides->has_seed) {
        header->has_seed = true;
        header->seed = overrides->seed;
    }
    if (overrides->has_duration) {
        header->has_duration = true;
        header->duration = overrides->duration;
    }
    if (overrides->fps)
        header->fps = overrides->fps;
}
