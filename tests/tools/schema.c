/* `schema score` and `schema preset` print a JSON Schema, from the tables of parameters. Its keys
 * are in lower case, though phism takes any. tests/tools/agreement.py holds it to the program. */
#include "model/layers/layers.h"
#include "score/args.h"
#include "score/conductor.h"
#include "score/header.h"
#include "score/room.h"
#include "spelling.h"

#include <stdio.h>

static void print_words(const char *const *words) {
    for (; *words; words++)
        printf("\"%s\", ", *words);
}

/* Only events, voices, rooms and tempos take ranges. */
static bool takes_ranges;

static void print_choices(const char *const *choices) {
    printf("\"examples\": [");
    print_words(choices);
    printf("null], \"if\": ");
    print_caseless(choices);
    printf(", \"else\": {\"enum\": [");
    for (; *choices; choices++)
        if (is_digit(**choices))
            printf("%s, ", *choices);
    printf("null]}");
}

static void print_spelling(const Param *param) {
    Measure measure = strcmp(param->name, "note") == 0 ? MEASURE_PITCH : param->measure;
    if ((size_t)measure >= SPELLING_COUNT) {
        printf("\"pattern\": \"[0-9]\"");
        return;
    }
    printf("\"anyOf\": [{\"$ref\": \"#/$defs/%s%s\"}%s", spellings[measure].name,
           takes_ranges ? "-range" : "", param->choices ? ", " : "");
    if (param->choices)
        print_caseless(param->choices);
    printf("]");
}

static void print_value(const Param *param) {
    const char *unit = param_unit(param);
    printf("{\"description\": \"%s%s%s%s\", ", param->meaning, *unit ? " (" : "", unit,
           *unit ? ")" : "");
    if (param->flags & PARAM_SOUND) {
        printf("\"type\": [\"string\", \"null\"], \"examples\": [");
        print_words(param->choices);
        printf("\"response.wav\"]");
    } else if (param_is_word(param, 0)) {
        print_choices(param->choices);
    } else {
        bool is_whole = param->measure == MEASURE_WHOLE || param == &rate_param;
        printf("\"type\": [\"%s\", \"string\", \"null\"], \"minimum\": %.10g, \"maximum\": %.10g, ",
               is_whole ? "integer" : "number", param->least, param->most);
        print_spelling(param);
    }
    printf("}");
}

/* A null counts as left out. */
static void print_has(const char *key) {
    printf("{\"required\": [\"%s\"], \"properties\": {\"%s\": {\"not\": {\"type\": \"null\"}}}}",
           key, key);
}

/* `joiner` is "anyOf" or "oneOf". */
static void print_has_some(const char *joiner, const char *const *keys) {
    printf("{\"%s\": [", joiner);
    for (; *keys; keys++) {
        print_has(*keys);
        printf("%s", keys[1] ? ", " : "]}");
    }
}

#define WORDS(...) ((const char *const[]){__VA_ARGS__, nullptr})

static void print_one_at_most(const char *const *keys) {
    printf("{\"if\": ");
    print_has_some("anyOf", keys);
    printf(", \"then\": ");
    print_has_some("oneOf", keys);
    printf("}");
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
    if (list->has_array_rows) {
        printf("{\"type\": \"array\", \"minItems\": %zu, \"maxItems\": %zu, \"items\": {\"type\": "
               "[\"number\", \"string\"]}}}",
               list->row->param_count, list->row->param_count);
        return;
    }
    printf("{\"type\": \"object\", \"allOf\": [{}");
    for (const Param *param = entry; param < entry + list->row->param_count; param++)
        if (param->flags & PARAM_REQUIRED) {
            printf(", ");
            print_has_some(
                "oneOf", WORDS(param->name, strcmp(param->name, "frequency") ? nullptr : "pitch"));
        }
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

/* The schema cannot know a preset's layers, so NAME.KEY takes anything. */
#define LAYER_NAME "[A-Za-z_][-A-Za-z0-9_]*"
#define NAMED_KEYS "\"patternProperties\": {\"^" LAYER_NAME "[.][A-Za-z_]+$\": {}}, "

#define STROKE_KEY                                                                                 \
    "\"stroke\": {\"description\": \"one of the preset's strokes, or several with commas\", "      \
    "\"type\": [\"string\", \"null\"]}"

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
    printf(",\n      \"group\": {\"description\": \"the stem that it shares with other voices\", "
           "\"type\": [\"string\", \"number\", \"null\"]}");
    print_parameters(PARAM_PRESET);
    print_any_models("pitch", PARAM_PRESET);
}

static void print_layer(void) {
    printf("\n    \"layer\": {\"type\": \"object\", \"properties\": {\n"
           "      \"preset\": {\"type\": [\"string\", \"null\"]},\n"
           "      \"name\": {\"type\": [\"string\", \"null\"], \"pattern\": \"^" LAYER_NAME "$\"}");
    print_member(layer_delay_param.name, &layer_delay_param, 6);
    print_member(layer_follows_pitch_param.name, &layer_follows_pitch_param, 6);
    printf("},\n      \"allOf\": [{\"anyOf\": [{\"required\": [\"preset\"]}, {\"required\": "
           "[\"model\"]}, "
           "{\"required\": [\"extends\"]}]}, ");
    print_any_model();
    printf("]},");
}

static void print_version(void) {
    printf("{\"type\": [\"integer\", \"string\", \"null\"], \"minimum\": 1, \"maximum\": 1, "
           "\"pattern\": \"^ *1([.]0*)? *$\"}");
    static_assert(PRESET_VERSION == 1 && SCORE_VERSION == 1, "the pattern knows one version");
}

/* What a preset that extends none must give. */
static void print_own_lists(const Model *model) {
    printf("\"if\": ");
    print_has_some("anyOf", WORDS("extends", "preset"));
    printf(", \"else\": {\"allOf\": [");
    print_has(model == &layers_model ? "layers" : "model");
    for (size_t i = 0; i < model->schema.list_count; i++)
        if (model->schema.lists[i].least > 0) {
            printf(", ");
            print_has(model->schema.lists[i].name);
        }
    printf("]}");
}

static void print_preset_schema(void) {
    printf("  \"type\": \"object\",\n  \"properties\": {\n    \"version\": ");
    print_version();
    printf(",\n    \"model\": {\"examples\": [");
    for (const Model *const *model = models; *model; model++)
        printf("\"%s\", ", (*model)->name);
    printf("null]},\n"
           "    \"extends\": {\"type\": [\"string\", \"null\"]},\n"
           "    \"description\": {\"type\": [\"string\", \"number\", \"boolean\", \"null\"]},\n"
           "    \"source\": {\"$ref\": \"#/properties/description\"},\n"
           "    \"licence\": {\"type\": [\"string\", \"null\"]},\n"
           "    \"credit\": {\"type\": [\"string\", \"null\"]},\n"
           "    \"prefer\": {\"$ref\": \"#/properties/description\"},\n"
           "    \"tags\": {\"type\": [\"array\", \"null\"], \"items\": {\"type\": \"string\"}},\n"
           "    \"main\": {\"type\": [\"array\", \"null\"], \"maxItems\": 8, \"items\": {\"type\": "
           "\"string\"}},\n"
           "    \"stroke\": {\"type\": [\"string\", \"null\"]},\n"
           "    \"strokes\": {\"type\": [\"object\", \"null\"], \"propertyNames\": {\"pattern\": "
           "\"^" LAYER_NAME "$\"}, "
           "\"additionalProperties\": {\"type\": \"object\"}},\n"
           "    \"preset\": false, \"name\": false, \"delay\": false, \"follows_pitch\": false,\n"
           "    \"gesture\": {\"type\": [\"string\", \"object\", \"array\", \"null\"]}},\n"
           "  \"allOf\": [\n    ");
    print_has_some("anyOf", WORDS("model", "extends"));
    printf(",\n    ");
    print_one_at_most(WORDS("frequency", "pitch"));
    printf(",\n    ");
    print_any_model();
    printf("],\n  \"definitions\": {");
    print_layer();
    for (const Model *const *model = models; *model; model++) {
        printf("\n    \"%s\": {", (*model)->name);
        print_own_lists(*model);
        printf(",\n      %s\"additionalProperties\": false, \"properties\": {\n      \"model\": {",
               *model == &layers_model ? NAMED_KEYS : "");
        print_choices(WORDS((*model)->name));
        printf("}, \"$schema\": {}, \"version\": {}, \"extends\": {}, \"description\": {}, "
               "\"source\": {}, \"tags\": {}, \"main\": {}, \"gesture\": {}, \"preset\": {}, "
               "\"licence\": {}, \"credit\": {}, \"prefer\": {}, "
               "\"stroke\": {}, \"strokes\": {}, \"name\": {}, \"delay\": {}, "
               "\"follows_pitch\": {},");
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
               : nullptr;
}

/* A score does not say which model a preset has, so a key takes what any model takes for it. */
static void print_any_models(const char *name, unsigned barred) {
    printf(",\n      \"%s\": {\"anyOf\": [", name);
    const Param *last = nullptr;
    for (const Model *const *model = models; *model; model++) {
        const Param *param = param_named(*model, name, barred);
        if (!param || (last && last->least == param->least && last->most == param->most &&
                       last->choices == param->choices && last->measure == param->measure))
            continue;
        printf("%s", last ? ", " : "");
        print_value(last = param);
    }
    printf("]}");
}

static const Param *first_named(const char *name, unsigned barred) {
    const Param *param = nullptr;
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

static void print_if_action(const char *const *actions) {
    printf(",\n      {\"if\": {\"properties\": {\"action\": ");
    print_caseless(actions);
    printf("}}, \"then\": ");
}

static void print_barred(const char *const *actions, const char *const *keys) {
    print_if_action(actions);
    printf("{\"not\": ");
    print_has_some("anyOf", keys);
    printf("}}");
}

static void print_needs(const char *const *actions, const char *key, const char *const *others) {
    print_if_action(actions);
    printf("{\"if\": ");
    print_has(key);
    printf(", \"then\": ");
    print_has_some("anyOf", others);
    printf("}}");
}

/* Which keys go together, and with which action. */
static void print_event_rules(void) {
    printf("    \"event-rules\": {\"allOf\": [\n      ");
    print_has("time");
    printf(", ");
    print_has("action");
    printf(",\n      ");
    print_one_at_most(WORDS("amount", other_amounts[0], other_amounts[1], other_amounts[2]));
    printf(",\n      ");
    print_one_at_most(WORDS("frequency", "pitch", "note"));
    print_barred(
        WORDS("shake", "strike", "scrape", "walk", "drop", "roll", "slide", "break", "damp"),
        WORDS("hold", "curve"));
    print_barred(
        WORDS("shake", "scrape", "breath", "walk", "drop", "roll", "slide", "break", "set", "damp"),
        WORDS("roll"));
    print_barred(WORDS("drop", "break"), WORDS("over"));
    print_barred(WORDS("breath"), WORDS("curve"));
    print_barred(WORDS("set"),
                 WORDS("amount", other_amounts[0], other_amounts[1], other_amounts[2]));
    print_needs(WORDS("strike"), "roll", WORDS("over"));
    print_barred(WORDS("damp"), WORDS("stroke"));
    print_needs(WORDS("strike"), "over", WORDS("roll", "stroke"));
    print_needs(action_names, "every", WORDS("repeat", "pattern"));
    print_needs(action_names, "amount_end", WORDS("repeat", "pattern", "roll", "stroke"));
    print_barred(WORDS("breath", "set", "damp"), WORDS("flam", "accent"));
    print_needs(action_names, "pattern", WORDS("every"));
    print_if_action(action_names);
    printf("{\"anyOf\": [{\"properties\": {\"repeat\": {\"maximum\": 1}}}, ");
    print_has("every");
    printf("]}}");
    print_if_action(WORDS("set"));
    printf("{\"minProperties\": 4}}]},\n");
}

static void print_event(void) {
    takes_ranges = true;
    print_event_rules();
    printf("    \"event\": {\"type\": \"object\", \"required\": [\"time\", \"voice\", \"action\"], "
           "\"allOf\": [{\"$ref\": \"#/definitions/event-rules\"}], " NAMED_KEYS
           "\"additionalProperties\": false, \"properties\": {\n"
           "      \"comment\": {}, \"voice\": {\"type\": [\"string\", \"number\"]},\n"
           "      \"pattern\": {\"type\": [\"string\", \"integer\", \"null\"], \"pattern\": "
           "\"^[Xxo1-9.]+$\"},\n"
           "      " STROKE_KEY ",\n"
           "      \"action\": {");
    const char *actions[ACTION_PLAY + 2] = {};
    for (Action action = 0; action <= ACTION_PLAY; action++)
        actions[action] = action_name(action);
    print_choices(actions);
    printf("}");
    for (size_t key = ARG_TIME; key < ARG_PATTERN; key++)
        print_member(arg_param(nullptr, key)->name, arg_param(nullptr, key), 6);
    for (const char *const *name = other_amounts; *name; name++)
        print_member(*name, arg_param(nullptr, ARG_AMOUNT), 6);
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
    Param time = *arg_param(nullptr, ARG_TIME);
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
    print_member("at", arg_param(nullptr, ARG_TIME), 6);
    printf("}},\n");
}

static void print_song_definitions(void) {
    print_timed_line("metre", "meter", "^[0-9]+/(1|2|4|8|16|32|64|128)$");
    print_timed_line("mark", "name", ".");
    Param length = *arg_param(nullptr, ARG_TIME);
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
           "      \"$schema\": {}, \"comment\": {}, \"version\": ");
    print_version();
    printf(",\n      \"seed\": {\"type\": [\"integer\", \"string\", \"null\"], \"minimum\": 0, "
           "\"maximum\": 18446744073709551615, \"pattern\": \"^ "
           "*[0-9]+([.]0*|([.][0-9]*)?[eE][-+]?[0-9]+)? *$\"}");
    Param duration = *arg_param(nullptr, ARG_TIME);
    duration.meaning = "the sound's exact length";
    duration.least = 0.5 / LIMIT_HIGHEST_RATE;
    print_member("duration", &duration, 6);
    print_member("rate", &rate_param, 6);
    print_member("channels", &channels_param, 6);
    printf(",\n      \"tempo\": {\"if\": {\"type\": \"array\"}, \"then\": {\"items\": {\"$ref\": "
           "\"#/definitions/tempo\"}}, \"else\": {\"$ref\": \"#/definitions/tempo\"}},\n"
           "      \"room\": {\"type\": [\"string\", \"object\", \"null\"], "
           "\"additionalProperties\": false, \"properties\": {\"comment\": {}, "
           "\"name\": {\"type\": [\"string\", \"null\"]}, \"file\": {\"type\": [\"string\", "
           "\"null\"]}");
    takes_ranges = true;
    for (size_t key = 0; key < ROOM_KEY_COUNT; key++)
        print_member(room_key_params[key].name, &room_key_params[key], 8);
    printf("}, \"if\": {\"type\": \"object\"}, \"then\": ");
    print_has_some("oneOf", WORDS("name", "file"));
    printf("}");
    takes_ranges = false;
    print_song_members();
    printf(",\n      \"voices\": {\"type\": [\"object\", \"null\"], \"maxProperties\": %d, "
           "\"additionalProperties\": {\"$ref\": \"#/definitions/voice\"}},\n"
           "      \"events\": {\"type\": [\"array\", \"null\"], \"items\": {\"$ref\": "
           "\"#/definitions/event\"}}}},\n"
           "    \"tempo\": {\"anyOf\": [",
           LIMIT_VOICES);
    takes_ranges = true;
    print_value(&tempo_param);
    printf(", {\"type\": \"object\", \"allOf\": [");
    print_has("tempo");
    printf("], \"additionalProperties\": false, "
           "\"properties\": {\"comment\": {}");
    print_member("tempo", &tempo_param, 6);
    takes_ranges = false;
    print_member("at", arg_param(nullptr, ARG_TIME), 6);
    print_member("over", arg_param(nullptr, ARG_OVER), 6);
    printf("}}]},\n");
    print_song_definitions();
    print_event();
    printf("    \"voice\": {\"type\": [\"string\", \"object\"], \"additionalProperties\": "
           "false, " NAMED_KEYS
           "\"properties\": {\n      \"comment\": {}, \"preset\": {\"type\": [\"string\", "
           "\"null\"]}");
    printf(",\n      " STROKE_KEY);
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
    print_spellings(strcmp(words[1], "score") == 0);
    (strcmp(words[1], "score") == 0 ? print_score_schema : print_preset_schema)();
    printf("}\n");
    return fflush(stdout) != 0;
}
