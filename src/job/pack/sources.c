#include "job/pack/sources.h"

#include "base/order.h"
#include "job/pack/corrections.h"
#include "model/layers/layers.h"

#include <search.h>
#include <sha2.h>
#include <stdio.h>
#include <stdlib.h>

void sources_add_reads(StringBuilder *reads, const ReadLog *log, Digests *digests) {
    if (!log)
        builder_printf(reads, "\"unknown:an input\": \"\"\n");
    for (size_t i = 0; log && i < log->reads.count; i++) {
        StringBuilder label = {};
        digests_add_label(digests, log->reads.items[i], &label);
        const char *digest =
            label.has_failed ? nullptr : digests_find(digests, builder_text(&label));
        builder_json_string(reads, builder_text(&label).start);
        builder_printf(reads, ": \"%s\"\n", digest ? digest : "");
        reads->has_failed |= !digest;
        builder_free(&label);
    }
}

/* Sorted, each once, and with commas between. */
static void add_lines(StringBuilder *json, Text lines) {
    ARRAY(Text) all = {};
    for (const char *at = lines.start, *end; (end = strchr(at, '\n')); at = end + 1)
        json->has_failed |= !ARRAY_PUSH(all, ((Text){at, (size_t)(end - at)}));
    if (all.count > 1)
        qsort(all.items, all.count, sizeof(Text), by_bytes);
    for (size_t i = 0; i < all.count; i++)
        if (i == 0 || by_bytes(&all.items[i - 1], &all.items[i]) != 0) {
            builder_add(json, text_of(i > 0 ? ", " : ""));
            builder_add(json, all.items[i]);
        }
    free(all.items);
}

static void add_models(StringBuilder *uses, const Model *model) {
    builder_printf(uses, "\"model:%s\"\n", model->name);
    for (size_t i = 0; model->layers && i < model->layers->count; i++)
        add_models(uses, model->layers->items[i].instrument->model);
}

static void add_uses(StringBuilder *uses, const BatchTake *take) {
    bool has_action[ACTION_COUNT] = {};
    for (size_t t = 0; t < take->timeline->tracks.count; t++) {
        const Track *track = &take->timeline->tracks.items[t];
        add_models(uses, track->instrument->model);
        for (size_t i = 0; i < track->events.count; i++)
            has_action[track->events.items[i].action] = true;
    }
    for (size_t action = 0; action < ACTION_COUNT; action++)
        if (has_action[action])
            builder_printf(uses, "\"action:%s\"\n", action_names[action]);
    const GivenOptions *options = &take->session->options;
    for (size_t i = 0; i < options->count; i++)
        if (option_shapes_the_sound(options->items[i].option, take->is_preset))
            builder_printf(uses, "\"option:%s\"\n", options->items[i].option->name);
    for (size_t i = 0; i < take->plan->setting_count; i++)
        if (take->plan->settings[i].is_option)
            builder_printf(uses, "\"option:%s\"\n", take->plan->settings[i].key);
    if (take->timeline->room.value != 0)
        builder_printf(uses, "\"option:room\"\n");
    builder_printf(uses, "\"format:%s\"\n", format_names[take->plan->rendering.format]);
}

void sources_describe(const BatchTake *take, Text reads, StringBuilder *json) {
    StringBuilder uses = {};
    Credits credits = {};
    add_uses(&uses, take);
    credits_add_heard(&credits, take->score, take->timeline);
    builder_printf(json, "{\"reads\": {");
    add_lines(json, reads);
    builder_printf(json, "}, \"uses\": [");
    add_lines(json, builder_text(&uses));
    builder_printf(json, "], \"credits\": [");
    for (size_t i = 0; i < credits.list.count; i++) {
        Credit credit = credits.list.items[i];
        const char *const parts[] = {credit.preset, credit.licence, credit.text};
        for (size_t p = 0; p < COUNT_OF(parts); p++) {
            builder_printf(json, "%s", p > 0 ? ", " : i > 0 ? ", [" : "[");
            builder_json_string(json, parts[p]);
        }
        builder_printf(json, "]");
    }
    builder_printf(json, "]}");
    json->has_failed |= uses.has_failed || credits.has_failed;
    builder_free(&uses);
    credits_free(&credits);
}

static int by_id(const void *a, const void *b) {
    return strcmp(((const Sources *)a)->id, ((const Sources *)b)->id);
}

static Sources with_id(Text id) {
    Sources sources = {};
    if (id.length > 0)
        memcpy(sources.id, id.start, smaller(id.length, DIGEST_DIGITS));
    return sources;
}

Sources *sources_find(SourceTable *table, Text id) {
    Sources wanted = with_id(id);
    if (!table->last_found || by_id(table->last_found, &wanted) != 0) {
        Sources *const *found = tfind(&wanted, &table->by_id, by_id);
        table->last_found = found ? *found : nullptr;
    }
    return table->last_found;
}

Sources *sources_keep_stored(SourceTable *table, Text id, Json json) {
    Sources *sources = sources_find(table, id);
    if (sources || !(sources = arena_alloc(&table->arena, sizeof *sources)))
        return sources;
    *sources = with_id(id);
    sources->json = json;
    return tsearch(sources, &table->by_id, by_id) ? sources : nullptr;
}

/* A stored record of this id may have been edited, so the new one takes its place. */
Sources *sources_keep_new(SourceTable *table, Text json) {
    char digits[SHA256_DIGEST_STRING_LENGTH];
    Text id = {SHA256Data((const uint8_t *)json.start, json.length, digits), DIGEST_DIGITS};
    Sources *sources = sources_keep_stored(table, id, (Json){});
    if (!sources ||
        (sources->json.kind == JSON_OBJECT && is_same_text(json, json_spelling(sources->json))))
        return sources;
    Source *source = arena_alloc(&table->arena, sizeof *source);
    if (!source || !(source->text.start = arena_string(&table->arena, json)))
        return nullptr;
    source->name = "<sources>";
    source->text.length = json.length;
    sources->json = (Json){JSON_OBJECT, {source, 0}, json.length};
    sources->era = 0;
    return sources;
}

/* Empty for what is no string. */
static Text text_in(SourceTable *table, Json value) {
    Report unheard = {.most_kept = 1};
    Word word;
    bool ok = value.kind == JSON_STRING && json_word(value, &table->arena, &word, &unheard);
    report_clear(&unheard);
    return ok ? word.text : text_of("");
}

/* False when the record has no such member. */
static bool walk_member(SourceTable *table, const Sources *sources, const char *name, JsonKind kind,
                        JsonWalk *inner) {
    Json key, value;
    if (sources->json.kind != JSON_OBJECT)
        return false;
    for (JsonWalk walk = json_walk(sources->json); json_next(&walk, &key, &value);)
        if (value.kind == kind && text_is(text_in(table, key), name)) {
            *inner = json_walk(value);
            return true;
        }
    return false;
}

static const char *describe_change(SourceTable *table, Text label) {
    const char *colon = memchr(label.start, ':', label.length);
    Text kind = {label.start, colon ? (size_t)(colon - label.start) + 1 : 0};
    char text[300];
    snprintf(text, sizeof text, "%s%.*s has changed",
             text_is(kind, "preset:") || text_is(kind, "built-in:") ? "the preset " : "",
             TEXT_ARG(text_after(label, kind.length)));
    const char *kept = arena_string(&table->arena, text_of(text));
    return kept ? kept : "an input has changed";
}

const char *sources_change(SourceTable *table, Sources *sources, Digests *digests) {
    if (sources->era == digests->era + 1)
        return sources->change;
    sources->era = digests->era + 1;
    JsonWalk walk;
    if (!walk_member(table, sources, "reads", JSON_OBJECT, &walk))
        return sources->change = "the manifest lacks its sources";
    sources->change = nullptr;
    for (Json key, value; json_next(&walk, &key, &value);) {
        Text label = text_in(table, key);
        const char *digest = digests_find(digests, label);
        if (!sources->change && (!digest || !*digest || !text_is(text_in(table, value), digest)))
            sources->change = describe_change(table, label);
    }
    return sources->change;
}

void sources_each_read(SourceTable *table, const Sources *sources,
                       void (*visit)(void *context, Text label), void *context) {
    JsonWalk walk;
    if (walk_member(table, sources, "reads", JSON_OBJECT, &walk))
        for (Json key, value; json_next(&walk, &key, &value);)
            visit(context, text_in(table, key));
}

bool sources_are_corrected(SourceTable *table, const Sources *sources, Text release) {
    bool is_corrected = corrected_since(corrections, release, text_of(""));
    JsonWalk walk;
    Json key, value;
    if (walk_member(table, sources, "reads", JSON_OBJECT, &walk))
        while (json_next(&walk, &key, &value))
            is_corrected |= corrected_since(corrections, release, text_in(table, key));
    if (walk_member(table, sources, "uses", JSON_ARRAY, &walk))
        while (json_next(&walk, nullptr, &value))
            is_corrected |= corrected_since(corrections, release, text_in(table, value));
    return is_corrected;
}

void sources_add_credits(SourceTable *table, const Sources *sources, Credits *credits) {
    JsonWalk walk;
    if (!walk_member(table, sources, "credits", JSON_ARRAY, &walk))
        return;
    for (Json list, part; json_next(&walk, nullptr, &list);) {
        const char *parts[3] = {};
        if (list.kind != JSON_ARRAY || json_count(list) != COUNT_OF(parts))
            continue;
        JsonWalk inner = json_walk(list);
        for (size_t p = 0; json_next(&inner, nullptr, &part); p++)
            credits->has_failed |=
                !(parts[p] = arena_string(&credits->arena, text_in(table, part)));
        if (!credits->has_failed)
            credits_add(credits, (Credit){parts[0], parts[1], parts[2]});
    }
}

void source_table_free(SourceTable *table) {
    while (table->by_id)
        tdelete(*(const Sources **)table->by_id, &table->by_id, by_id);
    arena_free(&table->arena);
}
