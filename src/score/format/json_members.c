#include "score/format/json_members.h"

#include "base/string_builder.h"

/* A list of pitches, as the chord that a text score would write. */
static bool join_chord(Score *score, Json list, Word *chord, Report *report) {
    StringBuilder text = {};
    Json item;
    Word note;
    bool ok = true;
    for (JsonWalk walk = json_walk(list); ok && json_next(&walk, nullptr, &item);)
        if ((ok = json_word(item, &score->arena, &note, report)))
            builder_printf(&text, "%s%.*s%s", text.bytes.count ? "," : "", TEXT_ARG(note.text),
                           item.kind == JSON_LITERAL ? "Hz" : "");
    *chord =
        (Word){{arena_string(&score->arena, builder_text(&text)), text.bytes.count}, list.place};
    ok = ok && ((chord->text.start && !text.has_failed) || report_no_memory(report));
    builder_free(&text);
    return ok;
}

bool read_json_members(Score *score, Json object, const char *const *keys, Word *const *words,
                       Fields *rest, Report *report) {
    for (size_t i = 0; keys[i]; i++)
        *words[i] = (Word){.place = object.place};
    rest->count = 0;
    bool ok = true;
    Json key, value;
    for (JsonWalk walk = json_walk(object); json_next(&walk, &key, &value);) {
        Field field = {};
        if (!json_word(key, &score->arena, &field.key, report))
            return false;
        if (value.kind == JSON_NULL || text_is(field.key.text, "comment"))
            continue;
        int index = text_index(field.key.text, keys);
        if (value.kind == JSON_ARRAY && text_is(field.key.text, "pitch")
                ? !join_chord(score, value, &field.value, report)
                : !json_word(value, &score->arena, &field.value, report))
            ok = false;
        else if (index >= 0 && words[index]->text.start)
            ok = report_twice(report, field.key);
        else if (index >= 0)
            *words[index] = field.value;
        else if (!fields_add(rest, field, report))
            return false;
    }
    return ok;
}

const char *const json_event_keys[] = {"time", "voice", "action", nullptr};

bool read_json_event(Score *score, Json object, EventWords *words, Report *report) {
    Word *const parts[] = {&words->time, &words->voice, &words->action};
    return json_expect(object, JSON_OBJECT, "an event", report) &&
           read_json_members(score, object, json_event_keys, parts, &words->fields, report);
}
