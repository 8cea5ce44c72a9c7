#include "score/conductor.h"
#include "score/format/json_members.h"
#include "score/format/read.h"
#include "score/format/read_files.h"
#include "score/header.h"
#include "score/room.h"
#include "score/section.h"

#include <stdlib.h>

static bool lacks(const char *name, Place place, const Fields *others, Report *report) {
    for (size_t i = 0; i < others->count; i++) {
        Word key = others->items[i].key;
        Hint hint = hint_for(key.text);
        hint_offer(&hint, name);
        if (hint_is_close(&hint))
            return report_error(report, key.place, "unknown key `%.*s`; %s", TEXT_ARG(key.text),
                                hint_sentence(&hint));
    }
    return report_error(report, place, "this has no `%s`; add it", name);
}

static bool read_event(Score *score, Json object, Report *report) {
    EventWords words;
    if (!read_json_event(score, object, &words, report))
        return false;
    const Word *parts[] = {&words.time, &words.voice, &words.action};
    for (size_t i = 0; i < COUNT_OF(parts); i++)
        if (!parts[i]->text.start)
            return lacks(json_event_keys[i], object.place, &words.fields, report);
    return score_add_event(score, &words, report);
}

static void read_events(Score *score, Json array, Report *report) {
    Json event;
    for (JsonWalk walk = json_walk(array);
         score_is_open(score, report) && json_next(&walk, nullptr, &event);)
        read_event(score, event, report);
}

/* A voice is its preset's name, or an object; one with no `preset` is named after its own. */
static bool read_voice(Score *score, Json key, Json value, Report *report) {
    static const char *const keys[] = {"preset", nullptr};
    Word name, preset = {};
    Word *const parts[] = {&preset};
    Fields fields;
    fields.count = 0;
    if (!json_word(key, &score->arena, &name, report))
        return false;
    bool ok = value.kind == JSON_OBJECT
                  ? read_json_members(score, value, keys, parts, &fields, report)
                  : json_word(value, &score->arena, &preset, report);
    if (!preset.text.start && !library_has(score->library, name.text))
        return lacks("preset", value.place, &fields, report);
    return score_add_voice(score, name, preset.text.start ? preset : name, &fields, report) && ok;
}

/* A value, or an object that has the value under the line's own word, with `at` and `over`. */
static bool read_conductor_line(Score *score, const char *keyword, Json value, Report *report) {
    bool is_mark = strcmp(keyword, "mark") == 0, is_metre = strcmp(keyword, "metre") == 0;
    const char *const keys[] = {keyword, is_mark ? "name" : is_metre ? "meter" : nullptr, nullptr};
    Word word, other = {};
    Word *const parts[] = {&word, &other};
    Fields rest;
    rest.count = 0;
    if (value.kind == JSON_OBJECT ? !read_json_members(score, value, keys, parts, &rest, report)
                                  : !json_word(value, &score->arena, &word, report))
        return false;
    if (!word.text.start == !other.text.start)
        return report_error(report, value.place, "write %s",
                            is_mark ? "a mark as {\"name\": \"chorus\", \"at\": \"9|1\"}"
                            : is_metre
                                ? "a change of metre as {\"metre\": \"7/8\", \"at\": \"9|1\"}"
                                : "a change of tempo as {\"tempo\": 120, \"at\": \"16b\"}");
    Field line = {{text_of(keyword), value.place}, word.text.start ? word : other};
    return score_add_conductor_line(score, line, &rest, report);
}

static void read_conductor_lines(Score *score, const char *keyword, Json lines, Report *report) {
    Json line;
    if (lines.kind == JSON_ARRAY)
        for (JsonWalk walk = json_walk(lines); json_next(&walk, nullptr, &line);)
            read_conductor_line(score, keyword, line, report);
    else if (lines.kind != JSON_NULL)
        read_conductor_line(score, keyword, lines, report);
}

static bool read_room(Score *score, Json value, Report *report) {
    static const char *const keys[] = {"name", "file", nullptr};
    Word name, file = {};
    Word *const parts[] = {&name, &file};
    Fields rest;
    rest.count = 0;
    if (value.kind == JSON_OBJECT ? !read_json_members(score, value, keys, parts, &rest, report)
                                  : !json_word(value, &score->arena, &name, report))
        return false;
    size_t known = 0;
    while (known < rest.count && room_key_find(rest.items[known].key.text) >= 0)
        known++;
    if (known < rest.count || !name.text.start == !file.text.start)
        return report_error(
            report, known < rest.count ? rest.items[known].key.place : value.place,
            "write a room as {\"name\": \"hall\", \"mix\": 0.2}, or with a "
            "\"file\" in place of the name; it may also have \"size\", \"decay\" and \"damping\"");
    return room_read(&score->header.room, score->library, name.text.start ? &name : &file, &rest,
                     report);
}

static void read_includes(Score *score, Json paths, Report *report) {
    Json path = paths;
    Word word;
    if (paths.kind == JSON_ARRAY) {
        for (JsonWalk walk = json_walk(paths); json_next(&walk, nullptr, &path);)
            if (json_word(path, &score->arena, &word, report))
                score_add_include(score, word, report);
    } else if (paths.kind != JSON_NULL && json_word(path, &score->arena, &word, report)) {
        score_add_include(score, word, report);
    }
}

enum { SECTION_EVENTS, SECTION_FILE, SECTION_LENGTH, SECTION_COMMENT, SECTION_KEY_COUNT };

static bool sort_section_members(Score *score, Json object, Json *members, Report *report) {
    static const char *const keys[] = {"events", "file", "length", "comment", nullptr};
    Json key, value;
    Word name;
    for (JsonWalk walk = json_walk(object); json_next(&walk, &key, &value);) {
        if (!json_word(key, &score->arena, &name, report))
            return false;
        int index = text_index(name.text, keys);
        if (index < 0)
            return report_error(
                report, name.place,
                "unknown key `%.*s`; a section has `events` or `file`, and perhaps `length`",
                TEXT_ARG(name.text));
        if (members[index].kind != JSON_NULL)
            return report_twice(report, name);
        members[index] = value;
    }
    return members[SECTION_EVENTS].kind == JSON_NULL || members[SECTION_FILE].kind == JSON_NULL ||
           report_error(report, members[SECTION_FILE].place,
                        "a section has `events` or a `file`; keep one");
}

/* A section is its events, its file, or an object with either. Gives its events. */
static Json declare_section(Score *score, Word name, Json value, Report *report) {
    Json members[SECTION_KEY_COUNT] = {};
    Word file, length;
    if (value.kind == JSON_OBJECT)
        sort_section_members(score, value, members, report);
    else
        members[value.kind == JSON_ARRAY ? SECTION_EVENTS : SECTION_FILE] = value;
    bool has_file = members[SECTION_FILE].kind != JSON_NULL &&
                    json_word(members[SECTION_FILE], &score->arena, &file, report);
    bool has_length = members[SECTION_LENGTH].kind != JSON_NULL &&
                      json_word(members[SECTION_LENGTH], &score->arena, &length, report);
    score_add_section(score, name, has_file ? &file : nullptr, has_length ? &length : nullptr,
                      report);
    return members[SECTION_EVENTS];
}

/* All are declared, and the files are read, before any events are. */
static void read_sections_and_files(Score *score, Json sections, Report *report) {
    size_t first = score->sections.count, outer = score->reading.open_section;
    ARRAY(Json) events = {};
    Json key, value;
    Word name;
    if (sections.kind != JSON_NULL && json_expect(sections, JSON_OBJECT, "`sections`", report))
        for (JsonWalk walk = json_walk(sections);
             score_is_open(score, report) && json_next(&walk, &key, &value);)
            if (json_word(key, &score->arena, &name, report) &&
                !ARRAY_PUSH(events, declare_section(score, name, value, report)))
                report_no_memory(report);
    score_read_named_files(score, first, report);
    for (size_t i = 0; i < events.count && score_is_open(score, report); i++) {
        score_enter_section(score, first + i + 1, report);
        if (events.items[i].kind != JSON_NULL &&
            json_expect(events.items[i], JSON_ARRAY, "`events`", report))
            read_events(score, events.items[i], report);
    }
    score_enter_section(score, outer, report);
    free(events.items);
}

enum { TEMPO, METRE, MARKS, ROOM, INCLUDE, VOICES, SECTIONS, EVENTS, COMMENT, SCHEMA, PART_COUNT };

static const char *const part_keys[] = {"tempo",   "metre",   "marks",    "room",
                                        "include", "voices",  "sections", "events",
                                        "comment", "$schema", nullptr};

/* A text score's word for a part serves as well. */
static int find_part(Text key) {
    return text_is(key, "meter")     ? METRE
           : text_is(key, "mark")    ? MARKS
           : text_is(key, "section") ? SECTIONS
                                     : text_index(key, part_keys);
}

static bool unknown_part(Word key, Report *report) {
    if (text_is(key.text, "model") || text_is(key.text, "extends"))
        return report_error(report, key.place,
                            "this is a preset, not a score; play it with `phism sound`");
    Hint hint = hint_for(key.text);
    hint_offer_all(&hint, header_keys);
    for (size_t i = 0; i < COMMENT; i++)
        hint_offer(&hint, part_keys[i]);
    return report_error(report, key.place, "unknown key `%.*s`; %s", TEXT_ARG(key.text),
                        hint_sentence(&hint));
}

static void read_parts(Score *score, const Json parts[PART_COUNT], Report *report) {
    Json key, value;
    read_conductor_lines(score, "tempo", parts[TEMPO], report);
    read_conductor_lines(score, "metre", parts[METRE], report);
    read_conductor_lines(score, "mark", parts[MARKS], report);
    if (parts[ROOM].kind != JSON_NULL)
        read_room(score, parts[ROOM], report);
    if (parts[VOICES].kind != JSON_NULL &&
        json_expect(parts[VOICES], JSON_OBJECT, "`voices`", report))
        for (JsonWalk walk = json_walk(parts[VOICES]);
             score_is_open(score, report) && json_next(&walk, &key, &value);)
            read_voice(score, key, value, report);
    read_includes(score, parts[INCLUDE], report);
    read_sections_and_files(score, parts[SECTIONS], report);
    if (parts[EVENTS].kind != JSON_NULL &&
        json_expect(parts[EVENTS], JSON_ARRAY, "`events`", report))
        read_events(score, parts[EVENTS], report);
}

static void read_header(Score *score, Json object, Report *report) {
    Json parts[PART_COUNT] = {}, key, value;
    for (JsonWalk walk = json_walk(object);
         score_is_open(score, report) && json_next(&walk, &key, &value);) {
        Field field = {};
        if (!json_word(key, &score->arena, &field.key, report) || value.kind == JSON_NULL)
            continue;
        int part = find_part(field.key.text);
        if (part >= 0 && parts[part].kind != JSON_NULL)
            report_twice(report, field.key);
        else if (part >= 0)
            parts[part] = value;
        else if (text_index(field.key.text, header_keys) < 0)
            unknown_part(field.key, report);
        else if (json_word(value, &score->arena, &field.value, report))
            score_read_header(score, field, report);
    }
    if (score_is_open(score, report))
        read_parts(score, parts, report);
}

static bool is_header(Score *score, Json object, Report *report) {
    Json key, value;
    Word name;
    for (JsonWalk walk = json_walk(object); json_next(&walk, &key, &value);)
        if (json_word(key, &score->arena, &name, report) &&
            text_index(name.text, json_event_keys) >= 0)
            return false;
    return true;
}

/* A document is the case of JSON Lines that has one value. */
void read_json_score(Score *score, const Source *source, Report *report) {
    Place next = json_skip_space((Place){source, 0});
    for (bool is_first = true; next.offset < source->text.length && score_is_open(score, report);
         is_first = false) {
        Json value;
        if (!json_parse(next, &value, report)) {
            if (is_first)
                return;
            value.end = next.offset + strcspn(source->text.start + next.offset, "\n");
        } else if (value.kind == JSON_ARRAY) {
            read_events(score, value, report);
        } else if (is_first && is_header(score, value, report)) {
            read_header(score, value, report);
        } else {
            read_event(score, value, report);
        }
        next = json_skip_space((Place){source, value.end});
    }
}
