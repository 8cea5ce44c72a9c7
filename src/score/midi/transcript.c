#include "score/midi/transcript.h"

#include "score/format/line.h"

#include <math.h>

enum { TIME_DECIMALS = 9 };

typedef struct {
    size_t start, end;
} Span;

/* Where a line's parts are in the text. */
typedef struct {
    Span time, voice, preset, action, keys[MOST_MIDI_VALUES], values[MOST_MIDI_VALUES];
} Spans;

static Span spell_word(StringBuilder *text, const char *before, const char *word) {
    builder_add(text, text_of(before));
    size_t start = text->bytes.count;
    builder_add(text, text_of(word));
    return (Span){start, text->bytes.count};
}

static Span spell_number(StringBuilder *text, const char *before, double number, int decimals) {
    builder_add(text, text_of(before));
    size_t start = text->bytes.count;
    builder_printf(text, "%.*f", decimals, number);
    return (Span){start, text->bytes.count};
}

static Spans spell_line(StringBuilder *text, const MidiLine *line, bool has_time) {
    Spans spans = {};
    if (line->preset) {
        spans.voice = spell_word(text, "voice ", line->voice);
        spans.preset = spell_word(text, " \"", line->preset);
        builder_add(text, text_of("\""));
    } else {
        if (has_time)
            spans.time = spell_number(text, "", line->seconds, TIME_DECIMALS);
        spans.voice = spell_word(text, has_time ? " " : "", line->voice);
        spans.action = spell_word(text, " ", action_names[line->action]);
    }
    for (size_t i = 0; i < line->count; i++) {
        MidiValue value = line->values[i];
        bool is_bare = !value.key || strcmp(value.key, "amount") == 0;
        spans.keys[i] = spell_word(text, " ", is_bare ? "" : value.key);
        spans.values[i] = value.key
                              ? spell_number(text, is_bare ? "" : "=", value.number, value.decimals)
                              : spell_word(text, "", value.words);
    }
    builder_printf(text, "\n");
    return spans;
}

void transcript_write_live(const Transcript *transcript, StringBuilder *text) {
    for (size_t i = 0; i < transcript->count; i++)
        spell_line(text, &transcript->items[i], false);
}

/* The very number that its spelling stands for. Scaling can round onto a tie, and then the
 * product's exact remainder says on which side it was. */
static double rounded(double number, int decimals) {
    double scale = 1;
    while (decimals-- > 0)
        scale *= 10;
    double scaled = number * scale, whole = nearbyint(scaled);
    double remainder = fabs(scaled - whole) == 0.5 ? fma(number, scale, -scaled) : 0;
    whole = remainder == 0 ? whole : floor(scaled) + (remainder > 0);
    return whole == 0 ? 0 : whole / scale;
}

static Word word_at(const Source *source, Span span) {
    return (Word){{source->text.start + span.start, span.end - span.start}, {source, span.start}};
}

/* `action` is nullptr for a voice. */
static bool add_values(Score *score, Args *args, const Instrument *instrument, const Action *action,
                       const MidiLine *line, const Spans *spans, Report *report) {
    bool ok = true;
    for (size_t i = 0; i < line->count; i++) {
        MidiValue value = line->values[i];
        Place place = {score->source, spans->values[i].start};
        Fields fields;
        if (value.key)
            ok &= args_add_number(score, args, instrument, action,
                                  (Word){text_of(value.key), {score->source, spans->keys[i].start}},
                                  rounded(value.number, value.decimals), place, report);
        else
            ok &= line_split((Word){text_of(value.words), place}, &fields, report) &&
                  args_read(score, args, instrument, action, &fields, report);
    }
    return ok;
}

static void add_voice(Score *score, const MidiLine *line, const Spans *spans, Report *report) {
    Fields none;
    none.count = 0;
    if (!score_add_voice(score, word_at(score->source, spans->voice),
                         word_at(score->source, spans->preset), &none, report))
        return;
    ScoreVoice *voice = &score->voices.items[score->voices.count - 1];
    add_values(score, &voice->args, &voice->preset->instrument, nullptr, line, spans, report);
}

static void add_event(Score *score, const MidiLine *line, const Spans *spans, Report *report) {
    Word time_word = word_at(score->source, spans->time);
    Place action_place = {score->source, spans->action.start};
    Quantity time = quantity_of(rounded(line->seconds, TIME_DECIMALS));
    bool ok = time_check(time_word, "time", time, report);
    int index = score_find_voice(score, text_of(line->voice));
    const ScoreVoice *voice = index < 0 ? nullptr : &score->voices.items[index];
    if (!voice || !voice->preset || !voice_check_action(voice, line->action, action_place, report))
        return;
    Statement statement = {.voice = (uint16_t)index, .action = (uint8_t)line->action};
    ok &= args_add(score, &statement.args, ARG_TIME, time, time_word.place, report) &&
          add_values(score, &statement.args, &voice->preset->instrument, &line->action, line, spans,
                     report);
    if (ok)
        score_push_statement(score, statement, action_place, report);
}

void transcript_build(const Transcript *transcript, const char *name, Score *score,
                      Report *report) {
    Source *source = arena_alloc(&score->arena, sizeof *source);
    if (!source || !(source->name = arena_string(&score->arena, text_of(name)))) {
        report_no_memory(report);
        return;
    }
    score->source = source;
    StringBuilder text = {};
    for (size_t i = 0; i < transcript->count && score_is_open(score, report); i++) {
        const MidiLine *line = &transcript->items[i];
        Spans spans = spell_line(&text, line, true);
        if (text.has_failed)
            break;
        source->text = builder_text(&text);
        (line->preset ? add_voice : add_event)(score, line, &spans, report);
    }
    if (text.has_failed || !arena_adopt(&score->arena, text.bytes.items)) {
        builder_free(&text);
        source->text = text_of("");
        report_no_memory(report);
    }
}
