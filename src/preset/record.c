#include "preset/record.h"

#include "preset/number_table.h"

#include <math.h>

bool record_start(RecordReader *reader, const Record *parent) {
    const Schema *schema = reader->schema;
    double *values = arena_alloc(reader->arena, schema->param_count * sizeof *values);
    reader->given_params = arena_alloc(reader->arena, schema->param_count * sizeof(bool));
    if (!values || !reader->given_params)
        return report_no_memory(reader->report);
    for (size_t i = 0; i < schema->param_count; i++)
        values[i] = parent ? parent->values[i] : schema->params[i].fallback;
    *reader->record = parent ? *parent : (Record){};
    reader->record->values = values;
    return true;
}

static bool read_row(RecordReader *reader, Json object) {
    if (!json_expect(object, JSON_OBJECT, "each entry of this list", reader->report) ||
        !record_start(reader, nullptr))
        return false;
    bool ok = true;
    Json key, value;
    for (JsonWalk walk = json_walk(object); json_next(&walk, &key, &value);) {
        Word name;
        ok &= json_word(key, reader->arena, &name, reader->report) &&
              record_read_member(reader, name, value, nullptr);
    }
    return ok && record_finish(reader, object.place);
}

static bool read_array_row(RecordReader *reader, Json array) {
    const Schema *schema = reader->schema;
    if (array.kind != JSON_ARRAY || json_count(array) != schema->param_count)
        return report_error(
            reader->report, array.place,
            "each entry of this list must be an array of %zu values, from `%s` to `%s`",
            schema->param_count, schema->params[0].name,
            schema->params[schema->param_count - 1].name);
    bool ok = record_start(reader, nullptr);
    Json value;
    Word word;
    JsonWalk walk = json_walk(array);
    for (size_t i = 0; ok && json_next(&walk, nullptr, &value); i++)
        ok =
            json_word(value, reader->arena, &word, reader->report) &&
            param_read_number(&schema->params[i], word, &reader->record->values[i], reader->report);
    return ok;
}

static bool read_list(RecordReader *reader, const ListParam *spec, Json array, List *list) {
    if (!json_expect(array, JSON_ARRAY, spec->name, reader->report))
        return false;
    if (spec->is_plain)
        return number_table_read(spec, array, reader->arena, list, reader->report);
    size_t count = json_count(array);
    Json item;
    if (count < spec->least || count > spec->most)
        return report_error(reader->report, array.place, "%s has %zu entries; give %zu to %zu",
                            spec->name, count, spec->least, spec->most);
    Record *rows = arena_alloc(reader->arena, count * sizeof *rows);
    if (!rows)
        return report_no_memory(reader->report);
    *list = (List){rows, count};
    bool ok = true;
    for (JsonWalk walk = json_walk(array); json_next(&walk, nullptr, &item);) {
        RecordReader row = {spec->row, rows++, reader->arena, reader->report, reader->clip_cache};
        ok &= spec->has_array_rows ? read_array_row(&row, item) : read_row(&row, item);
    }
    return ok;
}

static bool unknown_key(const RecordReader *reader, Word key, const char *const *other_keys) {
    Hint hint = hint_for(key.text);
    schema_offer(reader->schema, &hint);
    for (size_t i = 0; i < reader->schema->list_count; i++)
        hint_offer(&hint, reader->schema->lists[i].name);
    if (other_keys)
        hint_offer_all(&hint, other_keys);
    return report_error(reader->report, key.place, "unknown key `%.*s`; %s", TEXT_ARG(key.text),
                        hint_sentence(&hint));
}

bool record_read_member(RecordReader *reader, Word key, Json value, const char *const *other_keys) {
    int param = schema_find(reader->schema, key.text);
    int list = schema_find_list(reader->schema, key.text);
    if (param < 0 && list < 0)
        return unknown_key(reader, key, other_keys);
    if (value.kind == JSON_NULL)
        return true;
    if (param >= 0 ? reader->given_params[param] : reader->given_lists >> list & 1U)
        return report_twice(reader->report, key);
    if (list >= 0) {
        reader->given_lists |= 1U << list;
        return read_list(reader, &reader->schema->lists[list], value, &reader->record->lists[list]);
    }
    reader->given_params[param] = true;
    Word word;
    const Param *spec = &reader->schema->params[param];
    double *number = &reader->record->values[param];
    return json_word(value, reader->arena, &word, reader->report) &&
           (spec->flags & PARAM_SOUND
                ? clip_cache_read(reader->clip_cache, spec, word, number, reader->report)
                : param_read_number(spec, word, number, reader->report));
}

/* What was inherited about the first list goes when that list is replaced. */
static void forget_old_first_list(RecordReader *reader) {
    const Schema *schema = reader->schema;
    for (size_t i = 0; i < schema->param_count; i++)
        if (isnan(schema->params[i].fallback) && !reader->given_params[i])
            reader->record->values[i] = NAN;
    for (size_t i = 0; i < schema->list_count; i++)
        if (schema->lists[i].refines_first && !(reader->given_lists >> i & 1U))
            reader->record->lists[i] = (List){};
}

bool record_finish(RecordReader *reader, Place place) {
    const Schema *schema = reader->schema;
    if (reader->given_lists & 1U)
        forget_old_first_list(reader);
    bool ok = true;
    for (size_t i = 0; i < schema->param_count; i++)
        if (schema->params[i].flags & PARAM_REQUIRED && isnan(reader->record->values[i]))
            ok = report_error(reader->report, place, "`%s` is missing here; add it (%s)",
                              schema->params[i].name, schema->params[i].meaning);
    for (size_t i = 0; i < schema->list_count; i++)
        if (reader->record->lists[i].count < schema->lists[i].least)
            ok = report_error(reader->report, place, "`%s` is missing here; add that list",
                              schema->lists[i].name);
    return ok;
}
