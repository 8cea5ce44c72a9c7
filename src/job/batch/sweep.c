#include "job/batch/sweep.h"

#include "job/level_options.h"
#include "score/header.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

typedef struct {
    Session *session;
    Arena *arena;
    const char *key;
    ARRAY(const char *) values;
} Sweep;

/* One of a run's three parts. */
typedef struct {
    double number;
    bool is_note;
    const char *unit;
} Bound;

static bool read_bound(const char *text, Bound *bound) {
    Quantity note;
    if (!quantity_parse(text_of(text), MEASURE_PITCH, &note) && note.unit == UNIT_NOTE) {
        *bound = (Bound){note.low, true, ""};
        return true;
    }
    char *unit;
    *bound = (Bound){strtod(text, &unit), false, nullptr};
    bound->unit = unit;
    return unit > text && isfinite(bound->number) && !strpbrk(unit, "0123456789.");
}

static bool add_value(Sweep *sweep, const char *text) {
    const char *value = arena_string(sweep->arena, text_of(text));
    return (value && ARRAY_PUSH(sweep->values, value)) || report_no_memory(&sweep->session->report);
}

static bool add_step(Sweep *sweep, Bound at) {
    static const char *const names[] = {"C",  "C#", "D",  "D#", "E",  "F",
                                        "F#", "G",  "G#", "A",  "A#", "B"};
    char text[64];
    double octave = floor(at.number / 12);
    if (at.is_note)
        snprintf(text, sizeof text, "%s%.0f", names[(int)(at.number - 12 * octave)], octave - 1);
    else
        snprintf(text, sizeof text, "%.12g%.16s", round(at.number * 1e12) / 1e12 + 0.0, at.unit);
    return add_value(sweep, text);
}

static bool share_a_unit(Bound bounds[3]) {
    for (size_t i = 1; i < 3 && !bounds[0].is_note; i++) {
        if (!*bounds[0].unit)
            bounds[0].unit = bounds[i].unit;
        if (*bounds[i].unit && !text_is(text_of(bounds[i].unit), bounds[0].unit))
            return false;
    }
    const Bound *step = &bounds[2];
    return bounds[0].is_note == bounds[1].is_note && !step->is_note &&
           (!bounds[0].is_note || (step->number == floor(step->number) &&
                                   (!*step->unit || text_is(text_of(step->unit), "st"))));
}

/* As in the shell, it may go down, and the step's sign does not matter. */
static bool add_run(Sweep *sweep, char *first, char *last, char *step) {
    Bound bounds[3];
    if (!read_bound(first, &bounds[0]) || !read_bound(last, &bounds[1]) ||
        !read_bound(step, &bounds[2]) || bounds[2].number == 0 || !share_a_unit(bounds))
        return usage_error(sweep->session,
                           "cannot use --sweep %s=%s..%s..%s; write FIRST..LAST..STEP in one unit, "
                           "as 0..1..0.25, or notes and whole semitones, as C3..C5..1",
                           sweep->key, first, last, step);
    double span = bounds[1].number - bounds[0].number, stride = copysign(bounds[2].number, span);
    double steps = floor(span / stride + 1e-9);
    if (steps + (double)sweep->values.count >= LIMIT_BATCH_FILES)
        return report_error(&sweep->session->report, NOWHERE,
                            "more than the limit of a million files in a batch; split it");
    for (size_t i = 0; i <= (size_t)steps; i++)
        if (!add_step(sweep, (Bound){bounds[0].number + (double)i * stride, bounds[0].is_note,
                                     bounds[0].unit}))
            return false;
    return true;
}

/* A path may have dots of its own. */
static bool add_entry(Sweep *sweep, char *entry, bool is_alone) {
    char *last = strstr(entry, ".."), *step = last ? strstr(last + 2, "..") : nullptr;
    if (!last || strstr(entry, "../"))
        return add_value(sweep, entry);
    if (step) {
        *last = *step = 0;
        return add_run(sweep, entry, last + 2, step + 2);
    }
    *last = 0;
    Bound low, high;
    bool is_range = read_bound(entry, &low) && read_bound(last + 2, &high);
    *last = '.';
    if (is_alone && is_range)
        report_advice(&sweep->session->report, NOWHERE,
                      "--sweep %s=%s draws one value at random; for a file at each step, write "
                      "%s=%s..%g",
                      sweep->key, entry, sweep->key, entry,
                      low.is_note ? 1 : fabs(high.number - low.number) / 4);
    return add_value(sweep, entry);
}

static bool add_entries(Sweep *sweep, char *list) {
    bool is_alone = !strchr(list, ',');
    for (char *entry = list, *next; entry; entry = next) {
        if ((next = strchr(entry, ',')))
            *next++ = 0;
        if (!add_entry(sweep, entry, is_alone))
            return false;
    }
    return true;
}

bool setting_read(BatchSetting *setting, Given given, Arena *arena, Session *session) {
    static const char *const options[] = {"rate", "bits", "channels", "room", "snr", nullptr};
    char *key = arena_string(arena, text_of(given.value));
    if (!key)
        return report_no_memory(&session->report);
    char *value = strchr(key, '=');
    if (!value || value == key || !value[1])
        return usage_error(session, "cannot use --%s %s; write %s", given.option->name, given.value,
                           given.option->value);
    *value++ = 0;
    bool is_swept = strcmp(given.option->name, "sweep") == 0;
    Sweep sweep = {session, arena, key};
    if (!(is_swept ? add_entries(&sweep, value) : add_value(&sweep, value)) ||
        !(arena_adopt(arena, (void *)sweep.values.items) || report_no_memory(&session->report))) {
        free((void *)sweep.values.items);
        return false;
    }
    int option = text_index(text_of(key), options);
    *setting = (BatchSetting){option < 0 ? key : options[option], sweep.values.items,
                              sweep.values.count, is_swept, option >= 0};
    return true;
}

bool setting_apply(const BatchSetting *setting, const char *value, const Session *session,
                   Library *library, Rendering *rendering, Report *report) {
    Word key = {text_of(setting->key), NOWHERE}, word = {text_of(value), NOWHERE};
    if (text_is(key.text, "room"))
        return overrides_take_room(session, value, library, &rendering->overrides, report);
    if (text_is(key.text, "bits"))
        return rendering_read_bits(rendering, value, report);
    if (!text_is(key.text, "snr")) {
        Header header = {};
        bool ok = header_read(&header, (Field){key, word}, report);
        header_override(&rendering->overrides, &header);
        return ok;
    }
    if (rendering->noise.kind == BACKGROUND_NONE)
        rendering->noise.kind = BACKGROUND_WHITE;
    return param_read(&snr_param, word, &rendering->snr_db, report);
}
