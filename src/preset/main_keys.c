#include "preset/main_keys.h"

#include "model/layers/layers.h"
#include "model/parts/keyboard.h"

bool main_keys_read(Json array, Arena *arena, Preset *preset, Report *report) {
    if (array.kind == JSON_NULL)
        return true;
    if (!json_expect(array, JSON_ARRAY, "`main`", report))
        return false;
    size_t count = json_count(array);
    if (count > MOST_MAIN_KEYS)
        return report_error(report, array.place, "`main` has %zu keys; give up to %d", count,
                            MOST_MAIN_KEYS);
    const char **names = arena_alloc(arena, (count + 1) * sizeof *names);
    if (!(preset->main = names))
        return report_no_memory(report);
    const Schema *schema = &preset->instrument.model->schema;
    Json item;
    for (JsonWalk walk = json_walk(array); json_next(&walk, nullptr, &item);) {
        Word name;
        if (!json_expect(item, JSON_STRING, "a main key", report) ||
            !json_word(item, arena, &name, report))
            return false;
        int param = schema_find(schema, name.text);
        if (param < 0) {
            Hint hint = hint_for(name.text);
            schema_offer(schema, &hint);
            return report_error(report, name.place, "unknown key `%.*s`; %s", TEXT_ARG(name.text),
                                hint_sentence(&hint));
        }
        *names++ = schema->params[param].name;
    }
    return true;
}

bool main_keys_have(const MainKeys *keys, size_t param) {
    for (size_t i = 0; i < keys->count; i++)
        if (keys->params[i] == param)
            return true;
    return false;
}

static void add(MainKeys *keys, const Schema *schema, const char *name) {
    int param = schema_find(schema, text_of(name));
    if (param >= 0 && keys->count < MOST_MAIN_KEYS && !main_keys_have(keys, (size_t)param))
        keys->params[keys->count++] = (size_t)param;
}

MainKeys main_keys_of(const Preset *preset) {
    const Model *model = preset->instrument.model;
    MainKeys keys = {};
    for (const char *const *name = preset->main ? preset->main : model->main; name && *name; name++)
        if (preset->main || strcmp(*name, "position") != 0 || has_positions(&preset->instrument))
            add(&keys, &model->schema, *name);
    for (size_t l = 0; !preset->main && model->layers && l < model->layers->count; l++) {
        MainKeys own = main_keys_of(&preset->layers[l]);
        const Param *params = preset->layers[l].instrument.model->schema.params;
        for (size_t i = 0; i < smaller(own.count, MOST_MAIN_KEYS / 2); i++)
            add(&keys, &model->schema, params[own.params[i]].name);
    }
    return keys;
}
