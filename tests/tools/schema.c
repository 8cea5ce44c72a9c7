/* `schema score` and `schema preset` print a JSON Schema, from the tables of parameters. It has the
 * usual spellings only: phism also takes keys and choices in any case. */
#include "model/layers/layers.h"
#include "score/args.h"
#include "score/conductor.h"
#include "score/header.h"

#include <stdio.h>

static void print_words(const char *const *words) {
    for (; *words; words++)
        printf("\"%s\", ", *words);
}

/* A string is a number with its unit, a note or a range, and each of those has a digit. */
static void print_value(const Param *param) {
    const char *unit = param_unit(param);
    printf("{\"description\": \"%s%s%s%s\", ", param->meaning, *unit ? " (" : "", unit,
           *unit ? ")" : "");
    if (param->flags & PARAM_SOUND) {
        printf("\"type\": [\"string\", \"null\"], \"examples\": [");
        print_words(param->choices);
        printf("\"response.wav\"]}");
    } else if (param_is_word(param, 0)) {
        printf("\"enum\": [");
        print_words(param->choices);
        printf("null]}");
    } else {
        printf("\"type\": [\"%s\", \"string\", \"null\"], \"minimum\": %.10g, \"maximum\": %.10g",
               param->measure == MEASURE_WHOLE ? "integer" : "number", param->least, param->most);
        printf(", \"pattern\": \"[0-9]%s%s\"", param->choices ? "|" : "",
               param->choices ? param->choices[0] : "");
        printf("}");
    }
}

static void print_member(const char *name, const Param *param, int indent) {
    printf(",\n%*s\"%s\": ", indent, "", name);
    print_value(param);
}

static void print_members(const Schema *schema, int indent);

static void print_list(const ListParam *list, int indent) {
    const Param *entry = list->row->params;
    const char *unit = list->is_plain ? measure_unit(entry->measure) : "";
    printf(",\n%*s\"%s\": {\"description\": \"%s%s%s%s\", \"type\": [\"array\", \"null\"], "
           "\"minItems\": %zu, \"maxItems\": %zu, \"items\": ",
           indent, "", list->name, list->meaning, *unit ? " (" : "", unit, *unit ? ")" : "",
           list->least, list->most);
    if (list->is_plain) {
        printf("{\"type\": \"%s\", \"minimum\": %.10g, \"maximum\": %.10g}}",
               entry->measure == MEASURE_WHOLE ? "integer" : "number", entry->least, entry->most);
        return;
    }
    printf("{\"type\": \"object\", \"required\": [");
    for (size_t i = 0, count = 0; i < list->row->param_count; i++)
        if (list->row->params[i].flags & PARAM_REQUIRED)
            printf("%s\"%s\"", count++ ? ", " : "", list->row->params[i].name);
    printf("], \"additionalProperties\": false, \"properties\": {");
    print_members(list->row, indent + 2);
    printf("}}}");
}

static void print_members(const Schema *schema, int indent) {
    for (size_t i = 0; i < schema->param_count; i++) {
        printf("%s\n%*s\"%s\": ", i > 0 ? "," : "", indent, "", schema->params[i].name);
        print_value(&schema->params[i]);
        if (strcmp(schema->params[i].name, "frequency") == 0)
            print_member("pitch", &schema->params[i], indent);
    }
    for (size_t i = 0; i < schema->list_count; i++)
        print_list(&schema->lists[i], indent);
}

static void print_parameters(unsigned barred);
static void print_any_models(const char *name, unsigned barred);

static void print_any_model(void) {
    printf("{\"anyOf\": [");
    for (const Model *const *model = models; *model; model++)
        printf("{\"$ref\": \"#/definitions/%s\"}%s", (*model)->name, model[1] ? ", " : "]}");
}

/* A layered preset takes its layers' keys, and the schema cannot look those up. */
static void print_layers_members(void) {
    printf("\n      \"layers\": {\"description\": \"what one gesture plays\", \"type\": "
           "[\"array\", \"null\"], "
           "\"minItems\": 1, \"maxItems\": %d, \"items\": {\"$ref\": \"#/definitions/layer\"}}",
           LIMIT_LAYERS);
    print_parameters(PARAM_PRESET);
    print_any_models("pitch", PARAM_PRESET);
}

static void print_layer(void) {
    printf("\n    \"layer\": {\"type\": \"object\", \"properties\": {\n"
           "      \"preset\": {\"type\": [\"string\", \"null\"]}");
    print_member(layer_delay_param.name, &layer_delay_param, 6);
    print_member(layer_follows_pitch_param.name, &layer_follows_pitch_param, 6);
    printf("},\n      \"allOf\": [{\"anyOf\": [{\"required\": [\"preset\"]}, {\"required\": "
           "[\"model\"]}, "
           "{\"required\": [\"extends\"]}]}, ");
    print_any_model();
    printf("]},");
}

static void print_preset_schema(void) {
    printf("  \"type\": \"object\",\n  \"properties\": {\n"
           "    \"version\": {\"enum\": [%d, \"%d\", null]},\n    \"model\": {\"enum\": [",
           PRESET_VERSION, PRESET_VERSION);
    for (const Model *const *model = models; *model; model++)
        printf("\"%s\", ", (*model)->name);
    printf("null]},\n"
           "    \"extends\": {\"type\": [\"string\", \"null\"]},\n"
           "    \"description\": {\"type\": [\"string\", \"null\"]},\n"
           "    \"source\": {\"type\": [\"string\", \"null\"]},\n"
           "    \"tags\": {\"type\": [\"array\", \"null\"], \"items\": {\"type\": \"string\"}},\n"
           "    \"preset\": false, \"delay\": false, \"follows_pitch\": false,\n"
           "    \"gesture\": {\"type\": [\"string\", \"object\", \"array\", \"null\"]}},\n"
           "  \"allOf\": [\n"
           "    {\"anyOf\": [{\"required\": [\"model\"]}, {\"required\": [\"extends\"]}]},\n"
           "    ");
    print_any_model();
    printf("],\n  \"definitions\": {");
    print_layer();
    for (const Model *const *model = models; *model; model++) {
        printf(
            "\n    \"%s\": {\"additionalProperties\": false, \"properties\": {\n"
            "      \"model\": {\"enum\": [\"%s\", null]}, \"$schema\": {}, \"version\": {}, "
            "\"extends\": {}, \"description\": {}, \"source\": {}, \"tags\": {}, \"gesture\": {}, "
            "\"preset\": {}, \"delay\": {}, \"follows_pitch\": {},",
            (*model)->name, (*model)->name);
        if (*model == &layers_model)
            print_layers_members();
        else
            print_members(&(*model)->schema, 6);
        printf("}}%s", model[1] ? "," : "}\n");
    }
}

static const Param *param_named(const Model *model, const char *name, unsigned barred) {
    int index = schema_find(&model->schema, text_of(name));
    return index >= 0 && !(model->schema.params[index].flags & barred)
               ? &model->schema.params[index]
               : NULL;
}

/* A score does not say which model a preset has, so a key takes what any model takes for it. */
static void print_any_models(const char *name, unsigned barred) {
    printf(",\n      \"%s\": {\"anyOf\": [", name);
    const Param *last = NULL;
    for (const Model *const *model = models; *model; model++) {
        const Param *param = param_named(*model, name, barred);
        if (!param || (last && last->least == param->least && last->most == param->most &&
                       last->choices == param->choices))
            continue;
        printf("%s", last ? ", " : "");
        print_value(last = param);
    }
    printf("]}");
}

static const Param *first_named(const char *name, unsigned barred) {
    const Param *param = NULL;
    for (const Model *const *model = models; !param && *model; model++)
        param = param_named(*model, name, barred);
    return param;
}

static void print_new_names(const Schema *schema, unsigned barred) {
    for (size_t i = 0; i < schema->param_count; i++) {
        const Param *first = first_named(schema->params[i].name, barred);
        if (first && first == &schema->params[i])
            print_any_models(first->name, barred);
    }
}

static void print_parameters(unsigned barred) {
    for (const Model *const *model = models; *model; model++)
        print_new_names(&(*model)->schema, barred);
}

static void print_event(void) {
    printf("    \"event\": {\"type\": \"object\", \"required\": [\"time\", \"voice\", \"action\"], "
           "\"additionalProperties\": false, \"properties\": {\n"
           "      \"comment\": {}, \"voice\": {\"type\": \"string\"},\n"
           "      \"pattern\": {\"type\": [\"string\", \"null\"], \"pattern\": \"^[Xx.]+$\"},\n"
           "      \"action\": {\"enum\": [");
    for (const char *const *name = action_names; *name; name++)
        printf("\"%s\", ", *name);
    printf("\"%s\"]}", action_name(ACTION_PLAY));
    for (size_t key = ARG_TIME; key < ARG_PATTERN; key++)
        print_member(arg_param(NULL, key)->name, arg_param(NULL, key), 6);
    for (const char *const *name = other_amounts; *name; name++)
        print_member(*name, arg_param(NULL, ARG_AMOUNT), 6);
    print_parameters(PARAM_FIXED | PARAM_PRESET);
    printf(",\n      \"pitch\": {\"if\": {\"type\": \"array\"}, \"then\": {\"description\": \"a "
           "chord\", "
           "\"minItems\": 1, \"items\": {\"$ref\": \"#/definitions/voice/properties/pitch\"}}, "
           "\"else\": {\"$ref\": \"#/definitions/voice/properties/pitch\"}}");
    print_member("note", &note_param, 6);
    printf("}},\n");
}

static void print_one_or_many(const char *key, const char *definition) {
    printf(",\n      \"%s\": {\"if\": {\"type\": \"array\"}, \"then\": {\"items\": {\"$ref\": "
           "\"#/definitions/%s\"}}, \"else\": {\"$ref\": \"#/definitions/%s\"}}",
           key, definition, definition);
}

static void print_song_members(void) {
    Param time = *arg_param(NULL, ARG_TIME);
    time.meaning = "where the music ends, with its closing rest";
    print_member("length", &time, 6);
    time.meaning = "the timecode of time 0";
    print_member("start", &time, 6);
    printf(",\n      \"fps\": {\"description\": \"the picture's rate\", \"enum\": [");
    for (const FrameRate *rate = frame_rates; rate->name; rate++)
        printf("\"%s\", %s%s", rate->name, rate->drops ? "" : rate->name, rate->drops ? "" : ", ");
    printf("null]}");
    print_one_or_many("metre", "metre");
    print_one_or_many("meter", "metre");
    print_one_or_many("marks", "mark");
    print_one_or_many("mark", "mark");
    printf(",\n      \"include\": {\"description\": \"other scores' files\", \"type\": "
           "[\"string\", \"array\", "
           "\"null\"], \"items\": {\"type\": \"string\"}},\n"
           "      \"sections\": {\"type\": [\"object\", \"null\"], \"additionalProperties\": "
           "{\"$ref\": \"#/definitions/section\"}},\n"
           "      \"section\": {\"$ref\": \"#/definitions/document/properties/sections\"}");
}

/* A line whose value, in an object, goes under one of two keys. */
static void print_timed_line(const char *name, const char *other_key, const char *pattern) {
    const char *const keys[] = {name, other_key};
    printf("    \"%s\": {\"type\": [\"string\", \"object\", \"null\"], \"pattern\": \"%s\", "
           "\"if\": {\"type\": \"object\"}, \"then\": {\"oneOf\": [{\"required\": [\"%s\"]}, "
           "{\"required\": [\"%s\"]}]}, \"additionalProperties\": false, "
           "\"properties\": {\"comment\": {}",
           name, pattern, name, other_key);
    for (size_t i = 0; i < COUNT_OF(keys); i++)
        printf(", \"%s\": {\"type\": \"string\", \"pattern\": \"%s\"}", keys[i], pattern);
    print_member("at", arg_param(NULL, ARG_TIME), 6);
    printf("}},\n");
}

static void print_song_definitions(void) {
    print_timed_line("metre", "meter", "^[0-9]+/(1|2|4|8|16|32|64|128)$");
    print_timed_line("mark", "name", ".");
    Param length = *arg_param(NULL, ARG_TIME);
    length.meaning = "from its start to its end";
    printf("    \"section\": {\"description\": \"its file, its events, or an object with either\", "
           "\"type\": [\"string\", \"array\", \"object\"], \"items\": {\"$ref\": "
           "\"#/definitions/event\"}, "
           "\"additionalProperties\": false, \"properties\": {\"comment\": {}, \"file\": "
           "{\"type\": [\"string\", \"null\"]},\n"
           "      \"events\": {\"type\": [\"array\", \"null\"], \"items\": {\"$ref\": "
           "\"#/definitions/event\"}}");
    print_member("length", &length, 6);
    printf("}},\n");
}

static void print_score_schema(void) {
    printf("  \"if\": {\"type\": \"array\"},\n"
           "  \"then\": {\"items\": {\"$ref\": \"#/definitions/event\"}},\n"
           "  \"else\": {\"if\": {\"required\": [\"action\"]}, \"then\": {\"$ref\": "
           "\"#/definitions/event\"}, \"else\": {\"$ref\": \"#/definitions/document\"}},\n"
           "  \"definitions\": {\n"
           "    \"document\": {\"type\": \"object\", \"additionalProperties\": false, "
           "\"properties\": {\n"
           "      \"$schema\": {}, \"comment\": {}, \"version\": {\"enum\": [%d, \"%d\", null]},\n"
           "      \"seed\": {\"type\": [\"integer\", \"string\", \"null\"], \"minimum\": 0, "
           "\"pattern\": \"^[0-9]+$\"}",
           SCORE_VERSION, SCORE_VERSION);
    Param duration = *arg_param(NULL, ARG_TIME);
    duration.meaning = "the sound's exact length";
    print_member("duration", &duration, 6);
    print_member("rate", &rate_param, 6);
    print_member("channels", &channels_param, 6);
    printf(",\n      \"tempo\": {\"if\": {\"type\": \"array\"}, \"then\": {\"items\": {\"$ref\": "
           "\"#/definitions/tempo\"}}, \"else\": {\"$ref\": \"#/definitions/tempo\"}},\n"
           "      \"room\": {\"type\": [\"string\", \"object\", \"null\"], "
           "\"additionalProperties\": false, \"properties\": {\"comment\": {}, "
           "\"name\": {\"type\": \"string\"}, \"file\": {\"type\": \"string\"}");
    print_member("mix", &mix_param, 8);
    printf("}}");
    print_song_members();
    printf(",\n      \"voices\": {\"type\": [\"object\", \"null\"], \"maxProperties\": %d, "
           "\"additionalProperties\": {\"$ref\": \"#/definitions/voice\"}},\n"
           "      \"events\": {\"type\": [\"array\", \"null\"], \"items\": {\"$ref\": "
           "\"#/definitions/event\"}}}},\n"
           "    \"tempo\": {\"anyOf\": [",
           LIMIT_VOICES);
    print_value(&tempo_param);
    printf(", {\"type\": \"object\", \"required\": [\"tempo\"], \"additionalProperties\": false, "
           "\"properties\": {\"comment\": {}");
    print_member("tempo", &tempo_param, 6);
    print_member("at", arg_param(NULL, ARG_TIME), 6);
    print_member("over", arg_param(NULL, ARG_OVER), 6);
    printf("}}]},\n");
    print_song_definitions();
    print_event();
    printf("    \"voice\": {\"type\": [\"string\", \"object\"], \"additionalProperties\": false, "
           "\"properties\": {\n      \"comment\": {}, \"preset\": {\"type\": [\"string\", "
           "\"null\"]}");
    printf(",\n      \"choke\": {\"description\": \"the group of voices that damp each other\", "
           "\"type\": [\"string\", \"number\", \"null\"]}");
    print_parameters(PARAM_PRESET);
    print_any_models("pitch", PARAM_PRESET);
    print_member("note", &note_param, 6);
    printf("}}}\n");
}

int main(int count, char **words) {
    if (count != 2 || (strcmp(words[1], "score") != 0 && strcmp(words[1], "preset") != 0))
        return 2;
    printf("{\n  \"$schema\": \"http://json-schema.org/draft-07/schema#\",\n"
           "  \"$comment\": \"`make manual` writes this file.\",\n  \"title\": \"A phism %s\",\n",
           words[1]);
    (strcmp(words[1], "score") == 0 ? print_score_schema : print_preset_schema)();
    printf("}\n");
    return fflush(stdout) != 0;
}
