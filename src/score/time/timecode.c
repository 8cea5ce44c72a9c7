#include "score/time/timecode.h"

#include "base/hint.h"
#include "base/parse/quantity.h"

#include <math.h>

const FrameRate frame_rates[] = {
    {"23.976", 24, true}, {"24", 24}, {"25", 25}, {"29.97", 30, true}, {"29.97df", 30, true, true},
    {"30", 30},           {"48", 48}, {"50", 50}, {"59.94", 60, true}, {"59.94df", 60, true, true},
    {"60", 60},           {0}};

static bool take_ending(Text *text, const char *ending) {
    bool has = text_ends_with(*text, ending);
    if (has)
        *text = text_trim((Text){text->start, text->length - strlen(ending)});
    return has;
}

/* Editors write 23.98 and 23.976023976 for the same rate. */
const FrameRate *frame_rate_read(Word word, Report *report) {
    Text text = word.text;
    bool drops = !take_ending(&text, "ndf") && take_ending(&text, "df");
    take_ending(&text, "fps");
    Quantity number;
    bool is_number = !quantity_parse(text, MEASURE_DECIBELS, &number) &&
                     number.low == number.high && is_digit(text.start[text.length - 1]);
    Hint hint = hint_for(word.text);
    for (const FrameRate *rate = frame_rates; rate->name; rate++) {
        if (is_number && rate->drops == drops &&
            fabs(number.low - 1 / seconds_of_pictures(rate, 1)) < 0.005)
            return rate;
        hint_offer(&hint, rate->name);
    }
    report_error(report, word.place, "cannot use `%.*s` as fps; use one of: %s",
                 TEXT_ARG(word.text), hint.list);
    return nullptr;
}

double seconds_of_pictures(const FrameRate *rate, double pictures) {
    return pictures * (rate->is_slow ? 1001 : 1000) / (1000 * rate->nominal);
}

/* Premiere Pro writes drop-frame with semicolons throughout. */
bool timecode_parse(Text text, Timecode *timecode) {
    int parts[4] = {};
    size_t part = 0, digits = 0;
    bool drops = false;
    for (size_t i = 0; i < text.length; i++) {
        char c = text.start[i];
        if (is_digit(c) && digits < 3) {
            parts[part] = 10 * parts[part] + (c - '0');
            digits++;
        } else if ((c == ':' || c == ';') && digits > 0 && part + 1 < COUNT_OF(parts)) {
            drops = c == ';';
            part++;
            digits = 0;
        } else {
            return false;
        }
    }
    *timecode = (Timecode){parts[0], parts[1], parts[2], parts[3], drops};
    return part + 1 == COUNT_OF(parts) && digits > 0;
}

/* SMPTE ST 12-1: drop-frame leaves out the first two numbers of each minute, or four at 59.94, but
 * not of every tenth minute. */
static int dropped_a_minute(const FrameRate *rate, bool drops) {
    return drops || rate->drops ? rate->nominal / 15 : 0;
}

static double count_to_minute(const FrameRate *rate, bool drops, int minutes) {
    int short_minutes = minutes - minutes / 10;
    return 60 * rate->nominal * minutes - dropped_a_minute(rate, drops) * short_minutes;
}

const char *timecode_count(Timecode timecode, const FrameRate *rate, double *pictures) {
    if (timecode.hours > 23 || timecode.minutes > 59 || timecode.seconds > 59)
        return "a timecode ends at 23:59:59";
    if (timecode.frames >= rate->nominal)
        return "a second has fewer frames, which count from 00";
    if (timecode.drops && !(rate->is_slow && rate->nominal % 30 == 0))
        return "`;` means drop-frame, which only 29.97 and 59.94 have";
    if (timecode.minutes % 10 > 0 && timecode.seconds == 0 &&
        timecode.frames < dropped_a_minute(rate, timecode.drops))
        return rate->nominal == 30 ? "drop-frame starts this minute at frame 02"
                                   : "drop-frame starts this minute at frame 04";
    *pictures = count_to_minute(rate, timecode.drops, 60 * timecode.hours + timecode.minutes) +
                timecode.seconds * rate->nominal + timecode.frames;
    return nullptr;
}

double pictures_a_day(const FrameRate *rate, bool drops) {
    return count_to_minute(rate, drops, 24 * 60);
}
