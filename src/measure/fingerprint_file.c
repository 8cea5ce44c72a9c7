/* Fingerprints as JSON: the format of golden/. */
#include "measure/fingerprint.h"

#include "base/maths.h"
#include "base/parse/json.h"
#include "base/parse/quantity.h"
#include "base/version.h"

#include <stdlib.h>

static void write_span(const Fingerprint *print, size_t index, StringBuilder *builder) {
    const Span *span = &print->spans.items[index];
    size_t step = index / print->channels;
    builder_printf(builder,
                   "%s\n    {\"time\": %.2f, \"channel\": %zu, \"peak_db\": %.1f, \"levels_db\": [",
                   index ? "," : "", (double)step * print->step_seconds,
                   index % print->channels + 1, db_of_power((double)span->peak * span->peak));
    for (size_t band = 0; band < BAND_COUNT; band++)
        builder_printf(builder, "%s%g", band ? ", " : "",
                       floor(10 * db_of_power(span->power[band]) + 0.5) / 10);
    builder_printf(builder, "]}");
}

void fingerprint_write(const Fingerprint *print, StringBuilder *builder) {
    builder_printf(
        builder,
        "{\n  \"version\": %d,\n  \"rate\": %d,\n  \"channels\": %zu,\n  \"frames\": %lld,\n"
        "  \"seconds\": %.4f,\n  \"sha256\": \"%s\",\n  \"peak_db\": %.2f,\n"
        "  \"rms_db\": %.2f,\n  \"centre_hz\": %.2f,\n  \"lines\": [",
        FINGERPRINT_VERSION, print->rate, print->channels, (long long)print->frames,
        (double)print->frames / print->rate, print->sha256, print->peak_db, print->rms_db,
        print->centre_hz);
    for (size_t i = 0; i < print->line_count; i++)
        builder_printf(builder,
                       "%s\n    {\"frequency\": %.2f, \"level_db\": %.1f, \"prominence_db\": %.1f}",
                       i ? "," : "", print->lines[i].frequency_hz, print->lines[i].level_db,
                       print->lines[i].prominence_db);
    builder_printf(builder, "%s],\n  \"step_seconds\": %g,\n  \"bands_hz\": [",
                   print->line_count ? "\n  " : "", print->step_seconds);
    for (size_t band = 0; band < BAND_COUNT; band++)
        builder_printf(builder, "%s%.0f", band ? ", " : "", band_centre_hz(band));
    builder_printf(builder, "],\n  \"spans\": [");
    for (size_t i = 0; i < print->spans.count; i++)
        write_span(print, i, builder);
    builder_printf(builder, "\n  ]\n}\n");
}

typedef struct {
    Arena *arena;
    Report *report;
} Reader;

static bool member(const Reader *reader, Json object, const char *name, Json *found) {
    if (!json_expect(object, JSON_OBJECT, "this part of a fingerprint", reader->report))
        return false;
    bool is_found = false;
    Json key, value;
    for (JsonWalk walk = json_walk(object); json_next(&walk, &key, &value);) {
        Word word;
        if (!json_word(key, reader->arena, &word, reader->report))
            return false;
        if (!text_is(word.text, name))
            continue;
        if (is_found)
            return report_twice(reader->report, word);
        *found = value;
        is_found = true;
    }
    if (!is_found)
        report_error(
            reader->report, object.place,
            "`%s` is missing, so this is no fingerprint; make one with `phism fingerprint`", name);
    return is_found;
}

static bool number_in(const Reader *reader, Json value, double least, double most, double *number) {
    Word word;
    Quantity quantity;
    if (!json_word(value, reader->arena, &word, reader->report))
        return false;
    bool ok = !quantity_parse(word.text, MEASURE_PLAIN, &quantity) && quantity.low >= least &&
              quantity.low <= most && quantity.low == quantity.high;
    if (ok)
        *number = quantity.low;
    else
        report_error(reader->report, word.place, "expected a number from %g to %g here", least,
                     most);
    return ok;
}

static bool number(const Reader *reader, Json object, const char *name, double least, double most,
                   double *result) {
    Json value;
    return member(reader, object, name, &value) && number_in(reader, value, least, most, result);
}

static bool level(const Reader *reader, Json object, const char *name, double *result) {
    return number(reader, object, name, -300, 300, result);
}

static bool array(const Reader *reader, Json object, const char *name, JsonWalk *walk) {
    Json value;
    if (!member(reader, object, name, &value) ||
        !json_expect(value, JSON_ARRAY, name, reader->report))
        return false;
    *walk = json_walk(value);
    return true;
}

static bool read_span(const Reader *reader, Json object, Span *span) {
    JsonWalk walk;
    double db;
    if (!level(reader, object, "peak_db", &db) || !array(reader, object, "levels_db", &walk))
        return false;
    span->peak = (float)amplitude_of_db(db);
    size_t count = 0;
    for (Json value; json_next(&walk, nullptr, &value); count++) {
        if (!number_in(reader, value, -300, 300, &db))
            return false;
        span->power[smaller(count, BAND_COUNT - 1)] = (float)amplitude_of_db(2 * db);
    }
    return count == BAND_COUNT ||
           report_error(reader->report, object.place, "this span has %zu levels; it needs %d",
                        count, BAND_COUNT);
}

static bool read_lists(const Reader *reader, Json whole, Fingerprint *print) {
    JsonWalk lines, spans;
    Json item;
    if (!array(reader, whole, "lines", &lines) || !array(reader, whole, "spans", &spans))
        return false;
    while (json_next(&lines, nullptr, &item)) {
        if (print->line_count == MOST_LINES)
            return report_error(reader->report, item.place, "more than %d lines", MOST_LINES);
        Line *line = &print->lines[print->line_count++];
        if (!number(reader, item, "frequency", 0.01, 1e6, &line->frequency_hz) ||
            !level(reader, item, "level_db", &line->level_db) ||
            !level(reader, item, "prominence_db", &line->prominence_db))
            return false;
    }
    while (json_next(&spans, nullptr, &item)) {
        Span span = {};
        if (!read_span(reader, item, &span))
            return false;
        if (!ARRAY_PUSH(print->spans, span))
            return report_no_memory(reader->report);
    }
    return (print->spans.count > 0 && print->spans.count % print->channels == 0) ||
           report_error(reader->report, whole.place, "`spans` lacks a channel or is empty");
}

static bool read_fingerprint(const Reader *reader, const Source *source, Fingerprint *print) {
    Json whole, value;
    Word version, hash;
    double rate, channels, frames;
    if (!json_parse_source(source, &whole, reader->report) ||
        !member(reader, whole, "version", &value) ||
        !json_word(value, reader->arena, &version, reader->report) ||
        !version_check(version, "fingerprint", FINGERPRINT_VERSION, reader->report) ||
        !member(reader, whole, "sha256", &value) ||
        !json_word(value, reader->arena, &hash, reader->report) ||
        !number(reader, whole, "rate", 1, 1e7, &rate) ||
        !number(reader, whole, "channels", 1, MOST_CHANNELS, &channels) ||
        !number(reader, whole, "frames", 0, 1e15, &frames))
        return false;
    memcpy(print->sha256, hash.text.start, smaller(hash.text.length, HASH_TEXT_SIZE - 1));
    print->rate = (int)rate;
    print->channels = (size_t)channels;
    print->frames = (int64_t)frames;
    return level(reader, whole, "peak_db", &print->peak_db) &&
           level(reader, whole, "rms_db", &print->rms_db) &&
           number(reader, whole, "centre_hz", 0, 1e6, &print->centre_hz) &&
           number(reader, whole, "step_seconds", 0.001, 1e6, &print->step_seconds) &&
           read_lists(reader, whole, print);
}

static bool load_json(Fingerprint *print, const char *name, Bytes bytes, Report *report) {
    if (bytes.count == 0 || !memchr(bytes.items, '{', smaller(bytes.count, 64)))
        return report_error(report, NOWHERE, "%s is neither a sound file nor a fingerprint", name);
    Arena arena = {};
    Reader reader = {&arena, report};
    const Source *source = source_of_text(&arena, name, (Text){bytes.items, bytes.count}, report);
    bool ok = source && read_fingerprint(&reader, source, print);
    report->last.place = NOWHERE;
    arena_free(&arena);
    return ok;
}

bool fingerprint_open(Fingerprint *print, const char *path, SoundReader **reader, Report *report) {
    *print = (Fingerprint){};
    SoundInfo info;
    Bytes other = {};
    size_t errors = report->errors;
    *reader = sound_reader_open(path, NOWHERE, &info, &other, report);
    bool ok = *reader
                  ? fingerprint_measure(print, *reader, &info, report)
                  : report->errors == errors && load_json(print, source_name(path), other, report);
    free(other.items);
    return ok;
}

bool fingerprint_load(Fingerprint *print, const char *path, Report *report) {
    SoundReader *reader;
    bool ok = fingerprint_open(print, path, &reader, report);
    if (reader)
        sound_reader_close(reader);
    return ok;
}
