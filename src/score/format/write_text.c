#include "score/format/write_text.h"

#include "base/decode.h"
#include "base/maths.h"
#include "score/room.h"

#include <limits.h>
#include <stdlib.h>

static bool is_json(const ScoreWriter *writer) {
    return writer->syntax == SYNTAX_JSON || writer->syntax == SYNTAX_JSON_LINES;
}

static bool cannot_hold(const ScoreWriter *writer, const char *name) {
    return report_error(writer->report, NOWHERE, "%s cannot hold the name `%s`; write JSON",
                        writer->syntax == SYNTAX_CSV ? "a cue list" : "a text score", name);
}

bool score_check_name(const ScoreWriter *writer, const char *name) {
    for (Text rest = text_of(name); rest.length > 0; rest = text_after(rest, 1))
        if (control_length(rest))
            return cannot_hold(writer, name);
    return true;
}

static bool write_word(const ScoreWriter *writer, const char *word) {
    if (is_json(writer)) {
        builder_json_string(writer->builder, word);
        return true;
    }
    bool is_fragile = needs_straight_quotes(text_of(word));
    bool is_plain = *word && !is_fragile && !strchr("#'\"", *word) && !strpbrk(word, " \t=");
    const char *quote = is_plain ? "" : strchr(word, '"') && !is_fragile ? "'" : "\"";
    if (*quote && strchr(word, *quote))
        return cannot_hold(writer, word);
    builder_printf(writer->builder, "%s%s%s", quote, word, quote);
    return score_check_name(writer, word);
}

static bool write_path(const ScoreWriter *writer, const char *path) {
    char absolute[PATH_MAX];
    return write_word(writer, writer->absolute_paths && realpath(path, absolute) ? absolute : path);
}

static bool has_name(double note) {
    return note == floor(note);
}

static void write_end(StringBuilder *builder, double number, Unit unit, bool is_hz) {
    static const char *const names[] = {"C",  "C#", "D",  "D#", "E",  "F",
                                        "F#", "G",  "G#", "A",  "A#", "B"};
    if (unit == UNIT_NOTE) {
        builder_printf(builder, "%s%d", names[(int)number % 12], (int)number / 12 - 1);
        return;
    }
    builder_number(builder, number);
    builder_printf(builder, "%s",
                   unit == UNIT_BEATS    ? "b"
                   : unit == UNIT_FRAMES ? "smp"
                   : is_hz               ? "Hz"
                                         : "");
}

/* In JSON, all but a plain number is a string. */
static void write_quantity(const ScoreWriter *writer, Quantity quantity, bool is_relative,
                           bool is_pitch) {
    bool is_string = is_relative || quantity.unit != UNIT_BASE || quantity.low != quantity.high;
    const char *quote = is_json(writer) && is_string ? "\"" : "";
    builder_printf(writer->builder, "%s%s", quote, is_relative ? "+" : "");
    if (quantity.low != quantity.high) {
        write_end(writer->builder, quantity.low, quantity.unit, false);
        builder_printf(writer->builder, "..");
    }
    write_end(writer->builder, quantity.high, quantity.unit,
              is_pitch && writer->syntax == SYNTAX_TEXT);
    builder_printf(writer->builder, "%s", quote);
}

static void write_time(const ScoreWriter *writer, Time time, bool is_relative) {
    if (time.quantity.unit != UNIT_SPELLED) {
        write_quantity(writer, time.quantity, is_relative, false);
        return;
    }
    StringBuilder *builder = writer->builder;
    builder_printf(builder, "%s", is_json(writer) ? "\"" : "");
    for (size_t i = 0; i < time.word.text.length; i++)
        if (!strchr(" \t", time.word.text.start[i]))
            builder_add(builder, (Text){time.word.text.start + i, 1});
    builder_printf(builder, "%s", is_json(writer) ? "\"" : "");
}

static void write_key(const ScoreWriter *writer, const char *key) {
    builder_printf(writer->builder, is_json(writer) ? ", \"%s\": " : " %s=", key);
}

static void write_pitch(const ScoreWriter *writer, Quantity pitch, bool is_bare) {
    double note = pitch.unit == UNIT_NOTE ? 0 : floor(note_of_hz(pitch.low) + 0.5);
    if (pitch.unit == UNIT_BASE && !writer->pitches_in_hz && pitch.low == pitch.high && note >= 0 &&
        hz_of_note(note) == pitch.low)
        pitch = (Quantity){note, note, UNIT_NOTE};
    bool is_numbered = pitch.unit == UNIT_NOTE && !(has_name(pitch.low) && has_name(pitch.high));
    if (is_bare && !is_numbered)
        builder_printf(writer->builder, " ");
    else
        write_key(writer, is_numbered ? "note" : "pitch");
    pitch.unit = is_numbered ? UNIT_BASE : pitch.unit;
    write_quantity(writer, pitch, false, !is_numbered);
}

static void write_chord(const ScoreWriter *writer, const Arg *first, size_t count, bool is_bare) {
    if (is_bare)
        builder_printf(writer->builder, " ");
    else
        write_key(writer, "pitch");
    const char *quote = is_json(writer) ? "\"" : "";
    for (const Arg *note = first; note < first + count; note++) {
        builder_printf(writer->builder, "%s", note == first ? quote : ",");
        if (note->low != note->high) {
            write_end(writer->builder, note->low, note->unit, false);
            builder_printf(writer->builder, "..");
        }
        write_end(writer->builder, note->high, note->unit, true);
    }
    builder_printf(writer->builder, "%s", quote);
}

static bool write_choice(const ScoreWriter *writer, const Param *param, double value) {
    const Clip *clip = value == OTHERWISE ? nullptr : score_clip(writer->score, value);
    return clip ? write_path(writer, clip->path)
                : write_word(writer, param->choices[value == OTHERWISE ? 0 : (size_t)value]);
}

static bool write_arg(const ScoreWriter *writer, const Model *model, const Arg *arg,
                      bool may_be_bare) {
    const Param *param = arg_param(model, arg->key);
    Quantity quantity = {arg->low, arg->high, arg->unit};
    if (arg->key == PARAM_FREQUENCY) {
        write_pitch(writer, quantity, may_be_bare);
        return true;
    }
    if (arg->key == ARG_AMOUNT && may_be_bare)
        builder_printf(writer->builder, " ");
    else
        write_key(writer, param->name);
    if (arg->key == ARG_PATTERN) {
        const char *quote = is_json(writer) ? "\"" : "";
        builder_printf(writer->builder, "%s", quote);
        builder_add(writer->builder, writer->score->patterns.items[(size_t)arg->low]);
        builder_printf(writer->builder, "%s", quote);
        return true;
    }
    if (param_is_word(param, arg->low))
        return write_choice(writer, param, arg->low);
    write_time(writer, arg_time(writer->score, arg), false);
    return true;
}

/* The pitch comes first, and the amount next. */
static bool write_args(const ScoreWriter *writer, const Model *model, Args args, bool may_be_bare) {
    size_t notes = statement_notes(writer->score, &(Statement){args});
    if (notes > 1)
        write_chord(writer, score_arg(writer->score, args, PARAM_FREQUENCY), notes, may_be_bare);
    bool ok = true;
    for (int turn = notes > 1; turn < 3; turn++)
        for (size_t i = args.first; i < args.first + args.count; i++) {
            const Arg *arg = &writer->score->args.items[i];
            if (arg->key != ARG_TIME && arg->key != ARG_SECTION && arg->key != ARG_STROKE &&
                turn == (arg->key == PARAM_FREQUENCY ? 0
                         : arg->key == ARG_AMOUNT    ? 1
                                                     : 2))
                ok = ok && write_arg(writer, model, arg, may_be_bare);
        }
    return ok;
}

static void write_strokes(const ScoreWriter *writer, const ScoreVoice *voice, Args args) {
    const Arg *first = score_arg(writer->score, args, ARG_STROKE);
    if (!first)
        return;
    const char *quote = is_json(writer) ? "\"" : "";
    write_key(writer, "stroke");
    for (size_t i = 0, count = score_arg_count(writer->score, args, ARG_STROKE); i < count; i++)
        builder_printf(writer->builder, "%s%s", i ? "," : quote,
                       stroke_name(&voice->preset->instrument, (size_t)first[i].low));
    builder_printf(writer->builder, "%s", quote);
}

static bool write_event_args(const ScoreWriter *writer, const Statement *statement,
                             bool may_be_bare) {
    const Score *score = writer->score;
    bool ok = write_args(writer, statement_model(score, statement), statement->args, may_be_bare);
    if (!statement->plays_section)
        write_strokes(writer, &score->voices.items[statement->voice], statement->args);
    return ok;
}

static bool write_group(const ScoreWriter *writer, const char *key, const char *name) {
    if (name)
        write_key(writer, key);
    return !name || write_word(writer, name);
}

static bool write_preset(const ScoreWriter *writer, const ScoreVoice *voice) {
    bool ok = (voice_names_file(voice) ? write_path(writer, voice->preset->path)
                                       : write_word(writer, voice->preset->name)) &&
              write_args(writer, voice->preset->instrument.model, voice->args, false);
    write_strokes(writer, voice, voice->args);
    return ok && write_group(writer, "choke", voice->choke) &&
           write_group(writer, "group", voice->group);
}

static void write_start(const ScoreWriter *writer, const Statement *statement) {
    const Arg *time = &writer->score->args.items[statement->args.first];
    write_time(writer, arg_time(writer->score, time), statement->is_relative);
}

bool score_write_voice_keys(const ScoreWriter *writer, const ScoreVoice *voice) {
    write_key(writer, "preset");
    return write_preset(writer, voice);
}

bool score_write_statement_keys(const ScoreWriter *writer, const Statement *statement) {
    builder_printf(writer->builder, "action=%s time=", action_name(statement->action));
    write_start(writer, statement);
    return write_event_args(writer, statement, false);
}

bool score_write_voice(const ScoreWriter *writer, const ScoreVoice *voice) {
    StringBuilder *builder = writer->builder;
    builder_printf(builder, "%s", is_json(writer) ? "" : "voice ");
    bool ok = write_word(writer, voice->name);
    builder_printf(builder, "%s", is_json(writer) ? ": {\"preset\": " : " ");
    ok = ok && write_preset(writer, voice);
    builder_printf(builder, "%s", is_json(writer) ? "}" : "\n");
    return ok;
}

bool score_write_statement(const ScoreWriter *writer, const Statement *statement) {
    StringBuilder *builder = writer->builder;
    builder_printf(builder, "%s", is_json(writer) ? "{\"time\": " : "");
    write_start(writer, statement);
    builder_printf(builder, "%s", is_json(writer) ? ", \"voice\": " : " ");
    bool ok = write_word(writer, statement_name(writer->score, statement));
    builder_printf(builder, is_json(writer) ? ", \"action\": \"%s\"" : " %s",
                   action_name(statement->action));
    ok = ok &&
         write_event_args(writer, statement, !is_json(writer) && statement->action != ACTION_SET);
    builder_printf(builder, "%s", is_json(writer) ? "}" : "\n");
    return ok;
}

/* What comes before an entry of the header, or an item in one. */
static void write_break(const ScoreWriter *writer, bool is_first, int indent) {
    if (writer->syntax == SYNTAX_JSON)
        builder_printf(writer->builder, "%s\n%*s", is_first ? "" : ",", indent, "");
    else if (writer->syntax == SYNTAX_JSON_LINES && !is_first)
        builder_printf(writer->builder, ", ");
}

static void write_heading(const ScoreWriter *writer, const char *key) {
    write_break(writer, false, 2);
    builder_printf(writer->builder, is_json(writer) ? "\"%s\": " : "\n%s ", key);
}

static void write_time_line(const ScoreWriter *writer, const char *key, bool is_given,
                            const Time *time) {
    if (!is_given)
        return;
    write_heading(writer, key);
    write_time(writer, *time, false);
}

/* A tempo, a metre or a mark is a line of text, and in JSON an item of a list or a lone value. */
typedef struct {
    const char *key, *list_key, *value_key;
    size_t count;
    bool is_lone;
} Lines;

static void open_line(const ScoreWriter *writer, const Lines *lines, size_t index) {
    if (index == 0 || !is_json(writer))
        write_heading(writer, is_json(writer) ? lines->list_key : lines->key);
    if (is_json(writer) && !lines->is_lone)
        builder_printf(writer->builder, "%s{\"%s\": ", index == 0 ? "[" : ", ", lines->value_key);
}

static void close_line(const ScoreWriter *writer, const Lines *lines, size_t index, const Time *at,
                       const Time *over) {
    if (at) {
        write_key(writer, "at");
        write_time(writer, *at, false);
    }
    if (over) {
        write_key(writer, "over");
        write_time(writer, *over, false);
    }
    if (is_json(writer) && !lines->is_lone)
        builder_printf(writer->builder, "%s", index + 1 < lines->count ? "}" : "}]");
}

static const Time *unless_zero(const Time *time) {
    return time_is_zero(time) ? nullptr : time;
}

static void write_tempos(const ScoreWriter *writer) {
    const TempoChange *changes = writer->score->tempos.items;
    Lines lines = {"tempo", "tempo", "tempo", writer->score->tempos.count};
    lines.is_lone = lines.count == 1 && time_is_zero(&changes->at) && time_is_zero(&changes->over);
    for (size_t i = 0; i < lines.count; i++) {
        open_line(writer, &lines, i);
        double slowest = changes[i].beats_a_minute;
        write_quantity(writer, (Quantity){slowest, fmax(changes[i].fastest, slowest)}, false,
                       false);
        close_line(writer, &lines, i, unless_zero(&changes[i].at), unless_zero(&changes[i].over));
    }
}

static void write_metres(const ScoreWriter *writer) {
    const MetreChange *changes = writer->score->metres.items;
    Lines lines = {"metre", "metre", "metre", writer->score->metres.count};
    lines.is_lone = lines.count == 1 && time_is_zero(&changes->at);
    for (size_t i = 0; i < lines.count; i++) {
        open_line(writer, &lines, i);
        builder_printf(writer->builder, is_json(writer) ? "\"%d/%d\"" : "%d/%d",
                       changes[i].metre.count, changes[i].metre.note);
        close_line(writer, &lines, i, unless_zero(&changes[i].at), nullptr);
    }
}

static bool write_marks(const ScoreWriter *writer) {
    const ScoreMark *marks = writer->score->marks.items;
    Lines lines = {"mark", "marks", "name", writer->score->marks.count};
    for (size_t i = 0; i < lines.count; i++) {
        open_line(writer, &lines, i);
        if (!write_word(writer, marks[i].name))
            return false;
        close_line(writer, &lines, i, &marks[i].at, nullptr);
    }
    return true;
}

static bool write_room(const ScoreWriter *writer) {
    const RoomLine *room = &writer->score->header.room;
    if (!room->is_named)
        return true;
    write_heading(writer, "room");
    builder_printf(writer->builder, "%s", is_json(writer) ? "{\"name\": " : "");
    bool ok = write_choice(writer, &room_param, room->value);
    for (size_t key = 0; key < ROOM_KEY_COUNT; key++)
        if (room->is_given[key]) {
            write_key(writer, room_key_params[key].name);
            write_quantity(writer, room->keys[key], false, false);
        }
    builder_printf(writer->builder, "%s", is_json(writer) ? "}" : "");
    return ok;
}

bool score_write_header(const ScoreWriter *writer) {
    const Header *header = &writer->score->header;
    StringBuilder *builder = writer->builder;
    builder_printf(builder, "%s", is_json(writer) ? "{" : "");
    write_break(writer, true, 2);
    builder_printf(builder, is_json(writer) ? "\"version\": %d" : "version %d", SCORE_VERSION);
    const char *const keys[] = {"rate", "channels", "seed"};
    const uint64_t numbers[] = {(uint64_t)header->rate, header->channels, header->seed};
    for (size_t i = 0; i < COUNT_OF(keys); i++)
        if (numbers[i] > 0) {
            /* Other programs would round a larger number. */
            const char *quote = is_json(writer) && numbers[i] >> 53 ? "\"" : "";
            write_heading(writer, keys[i]);
            builder_printf(builder, "%s%llu%s", quote, (unsigned long long)numbers[i], quote);
        }
    write_time_line(writer, "duration", header->has_duration, &header->duration);
    write_tempos(writer);
    bool ok = write_room(writer);
    write_metres(writer);
    write_time_line(writer, "length", header->has_length, &header->length);
    if (header->fps) {
        const char *quote = is_json(writer) && header->fps->drops ? "\"" : "";
        write_heading(writer, "fps");
        builder_printf(builder, "%s%s%s", quote, header->fps->name, quote);
    }
    write_time_line(writer, "start", header->has_start, &header->start);
    return ok && write_marks(writer);
}

void score_write_section_keys(const ScoreWriter *writer, const Section *section) {
    if (!section->has_length)
        return;
    write_key(writer, "length");
    write_time(writer, section->length, false);
}

/* One that came from a file is written out, so that the result stands alone. */
static bool write_section(const ScoreWriter *writer, const Section *section) {
    StringBuilder *builder = writer->builder;
    builder_printf(builder, "%s", is_json(writer) ? "" : "section ");
    bool ok = write_word(writer, section->name);
    if (is_json(writer)) {
        builder_printf(builder, ": {\"events\": [");
    } else {
        score_write_section_keys(writer, section);
        builder_printf(builder, "\n");
    }
    const Section *body = section_body(writer->score, section);
    for (size_t i = 0; ok && i < body->members.count; i++) {
        write_break(writer, i == 0, 6);
        ok =
            score_write_statement(writer, &writer->score->statements.items[body->members.items[i]]);
    }
    builder_printf(builder, "%s", is_json(writer) ? "]" : "end\n");
    if (is_json(writer)) {
        score_write_section_keys(writer, section);
        builder_printf(builder, "}");
    }
    return ok;
}

static void close_object(const ScoreWriter *writer) {
    builder_printf(writer->builder, "%s",
                   writer->syntax == SYNTAX_JSON ? "\n  }"
                   : is_json(writer)             ? "}"
                                                 : "");
}

static bool write_sections(const ScoreWriter *writer) {
    const Score *score = writer->score;
    if (score->sections.count == 0)
        return true;
    if (is_json(writer)) {
        write_heading(writer, "sections");
        builder_printf(writer->builder, "{");
    }
    bool ok = true;
    for (size_t i = 0; ok && i < score->sections.count; i++) {
        write_break(writer, i == 0, 4);
        ok = write_section(writer, &score->sections.items[i]);
    }
    close_object(writer);
    return ok;
}

bool score_write_text(const ScoreWriter *writer) {
    const Score *score = writer->score;
    StringBuilder *builder = writer->builder;
    bool ok = score_write_header(writer), is_document = writer->syntax == SYNTAX_JSON;
    if (is_json(writer))
        write_heading(writer, "voices");
    builder_printf(builder, "%s", is_json(writer) ? "{" : "\n");
    for (size_t i = 0; ok && i < score->voices.count; i++) {
        write_break(writer, i == 0, 4);
        ok = score_write_voice(writer, &score->voices.items[i]);
    }
    close_object(writer);
    ok = ok && write_sections(writer);
    builder_printf(builder, "%s",
                   is_document       ? ",\n  \"events\": ["
                   : is_json(writer) ? "}\n"
                                     : "");
    for (size_t i = 0, written = 0; ok && i < score->statements.count; i++) {
        if (score->statements.items[i].is_in_section)
            continue;
        if (is_document)
            write_break(writer, written++ == 0, 4);
        ok = score_write_statement(writer, &score->statements.items[i]);
        builder_printf(builder, "%s", writer->syntax == SYNTAX_JSON_LINES ? "\n" : "");
    }
    builder_printf(builder, "%s", is_document ? "\n  ]\n}\n" : "");
    return ok;
}
